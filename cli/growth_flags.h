// The flags that `grow` and `paint` share.
#pragma once

#include <vector>

#include "arguments.h"
#include "command.h"
#include "effects/growth_options.h"

namespace morphogen::cli {

/// What --help gives as the defaults that differ between the two.
struct GrowthDefaults {
  std::string starts;
  std::string mutation;
  std::string speed;
  std::string impasto;
};

std::vector<Flag> with_growth_flags(std::vector<Flag> own, const GrowthDefaults& defaults,
                                    bool reads_picture);
void read_growth_options(const Arguments& arguments, GrowthOptions& options);

}  // namespace morphogen::cli

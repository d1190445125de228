#pragma once

#include <map>
#include <string>
#include <vector>

#include "delivery/job.h"
#include "image/inker.h"
#include "io/decoded.h"
#include "io/recipes/recipe.h"
#include "pipeline/context.h"

namespace morphogen::inline delivery {

/// The version of a part's `[part]` table.
inline constexpr int kPartFormat = 1;

/// That table, for the job's shard.
std::map<std::string, std::string> describe_part(const Job& job);

/// All the parts of one picture, in order.
struct Parts {
  Recipe recipe;
  std::vector<std::string> paths;
  std::string compression;  ///< That of --compression, if they were given one.
};

/// Takes them in any order. Throws an Error if one is missing, repeated or of another job.
Parts gather_parts(const std::vector<std::string>& paths);

/// How the parts were drawn, as their recipe says.
struct PartForm {
  int planes = 1;
  bool two_level = false;
  Inks inks;
};

/// Joins them as a stream, into what one run would have written.
void merge_parts(const Parts& parts, const PartForm& form, const std::string& output,
                 TiffCompression compression, const Context& context);

}  // namespace morphogen::inline delivery

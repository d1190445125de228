#pragma once

#include <string>
#include <vector>

#include "core/notice.h"
#include "io/decoded.h"
#include "pipeline/context.h"

namespace morphogen::inline api {

/// Joins the parts of a picture or of a video, given in any order.
void merge_files(const std::vector<std::string>& parts, const std::string& output,
                 TiffCompression compression, const Context& context);

}  // namespace morphogen::inline api

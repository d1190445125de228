#pragma once

#include <string>
#include <vector>

#include "core/notice.h"
#include "pipeline/run.h"

namespace morphogen {

/// Joins the parts of a picture or of a video, given in any order.
void merge_files(const std::vector<std::string>& parts, const std::string& output,
                 const Notice& notice, const Run& run);

}  // namespace morphogen

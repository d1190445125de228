#pragma once

#include <memory>
#include <string>

#include "core/picture.h"

namespace morphogen {

/// Outlines in physical units: one closed path for each patch of ink, with its holes.
std::unique_ptr<RowSink> write_svg(const std::string& path);

}  // namespace morphogen

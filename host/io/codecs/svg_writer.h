#pragma once

#include <memory>

#include "image/picture.h"
#include "io/output_file.h"

namespace morphogen {

/// Outlines in physical units: a closed path for each patch of ink, with its holes.
std::unique_ptr<RowSink> write_svg(OutputFile& file);

}  // namespace morphogen

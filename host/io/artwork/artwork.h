#pragma once

#include <memory>

#include "image/picture.h"
#include "io/decoded.h"
#include "io/output_file.h"

namespace morphogen {

/// For an SVG, or else a PDF. Marks become paths; a PDF also takes a painting, as a raster.
std::unique_ptr<RowSink> write_artwork(OutputFile& file, const Encoding& encoding, bool svg);

}  // namespace morphogen

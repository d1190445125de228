#pragma once

#include <memory>

#include "core/os/output_file.h"
#include "image/picture.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// For an SVG, or else a PDF. Marks become paths; a PDF also takes a painting, as a raster.
std::unique_ptr<RowSink> write_artwork(OutputFile& file, const Encoding& encoding, bool svg);

}  // namespace morphogen::inline io

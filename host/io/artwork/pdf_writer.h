#pragma once

#include "core/os/output_file.h"
#include "io/artwork/tracing_sink.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// Each ink is a separation that overprints.
std::unique_ptr<PathWriter> pdf_paths(OutputFile& file, const Encoding& encoding);

/// A page that is one picture.
std::unique_ptr<RowSink> write_pdf_raster(OutputFile& file, const Encoding& encoding);

}  // namespace morphogen::inline io

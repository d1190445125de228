#pragma once

#include "io/artwork/tracing_sink.h"
#include "io/decoded.h"
#include "io/output_file.h"

namespace morphogen {

/// Each ink is a separation that overprints.
std::unique_ptr<PathWriter> pdf_paths(OutputFile& file, const Encoding& encoding);

/// A page that is one picture.
std::unique_ptr<RowSink> write_pdf_raster(OutputFile& file, const Encoding& encoding);

}  // namespace morphogen

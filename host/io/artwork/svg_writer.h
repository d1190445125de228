#pragma once

#include "core/os/output_file.h"
#include "io/artwork/tracing_sink.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// With a layer for each ink.
std::unique_ptr<PathWriter> svg_paths(OutputFile& file, const Encoding& encoding);

}  // namespace morphogen::inline io

#pragma once

#include "io/artwork/tracing_sink.h"
#include "io/decoded.h"
#include "io/output_file.h"

namespace morphogen {

/// With a layer for each ink.
std::unique_ptr<PathWriter> svg_paths(OutputFile& file, const Encoding& encoding);

}  // namespace morphogen

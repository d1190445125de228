#pragma once

#include "core/os/output_file.h"
#include "io/artwork/tracing_sink.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// With a layer for each ink.
std::unique_ptr<PathWriter> svg_paths(OutputFile& file, const Encoding& encoding);

/// The recipe in the first bytes of an SVG that morphogen wrote; otherwise empty.
std::string recipe_in_svg(std::string_view head);

}  // namespace morphogen::inline io

#pragma once

#include <memory>
#include <string>

#include "core/os/input_file.h"
#include "core/os/output_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// Baseline or progressive; grey, colour or CMYK.
Decoded read_jpeg(InputFile file);

/// Takes 8-bit grey or RGB.
std::unique_ptr<RowSink> write_jpeg(OutputFile& file, const Encoding& encoding);

}  // namespace morphogen::inline io

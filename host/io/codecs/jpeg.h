#pragma once

#include <memory>
#include <string>

#include "io/decoded.h"
#include "io/input_file.h"
#include "io/output_file.h"

namespace morphogen {

/// Baseline or progressive; grey, colour or CMYK.
Decoded read_jpeg(InputFile file);

/// Takes 8-bit grey or RGB.
std::unique_ptr<RowSink> write_jpeg(OutputFile& file, const Encoding& encoding);

}  // namespace morphogen

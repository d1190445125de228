#pragma once

#include <memory>
#include <string>

#include "core/os/output_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

std::unique_ptr<RowSink> write_png(OutputFile& file, const Encoding& encoding);

}  // namespace morphogen::inline io

#pragma once

#include <memory>
#include <string>

#include "io/decoded.h"
#include "io/output_file.h"

namespace morphogen {

std::unique_ptr<RowSink> write_png(OutputFile& file, const Encoding& encoding);

}  // namespace morphogen

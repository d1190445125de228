#pragma once

#include <memory>
#include <string>

#include "io/decoded.h"

namespace morphogen {

std::unique_ptr<RowSink> write_png(const std::string& path, const Encoding& encoding);

}  // namespace morphogen

#pragma once

#include <memory>
#include <string>

#include "core/picture.h"

namespace morphogen {

std::unique_ptr<RowSink> write_png(const std::string& path);

}  // namespace morphogen

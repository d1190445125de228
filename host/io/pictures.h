// Opening and creating pictures in any of the formats.
#pragma once

#include <memory>
#include <string>

#include "core/picture.h"

namespace morphogen {

/// The format is recognised by the file's content.
std::unique_ptr<RowSource> open_picture(const std::string& path);

/// The extension, in any letter case, picks the format.
std::unique_ptr<RowSink> create_picture(const std::string& path);

}  // namespace morphogen

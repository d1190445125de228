#pragma once

#include <memory>
#include <string>

#include "core/os/output_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// Black and white is CCITT Group 4, min-is-white; all else is LZW.
std::unique_ptr<RowSink> write_tiff(OutputFile& file, const Encoding& encoding);

/// Whether the file could pass a plain TIFF's 4 GB, if it compressed as badly as is possible.
bool needs_big_tiff(const PictureFormat& format);

}  // namespace morphogen::inline io

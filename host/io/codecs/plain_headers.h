// What the headers of BMP, Targa and JPEG 2000 say that their decoders do not pass on, or get
// wrong.
#pragma once

#include "core/os/input_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// Adds a BMP's profile and resolution.
void describe_bmp(const InputFile& file, Decoded& decoded);

/// `format` is the name that `recognise` gave. ffmpeg reads such a file rightly.
bool is_misread_by_openimageio(const InputFile& file, std::string_view format);

}  // namespace morphogen::inline io

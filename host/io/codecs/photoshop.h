#pragma once

#include <functional>

#include "core/os/input_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// A Photoshop file's merged picture. The file's own header says what its channels mean, since no
/// decoder tells all of that. The pixels come from `by_library`, which gives no rows if it cannot
/// read them, or else from `by_ffmpeg`.
Decoded read_photoshop(const InputFile& file,
                       const std::function<Decoded(const InputFile&)>& by_library,
                       const std::function<Decoded()>& by_ffmpeg, const Decoding& decoding);

}  // namespace morphogen::inline io

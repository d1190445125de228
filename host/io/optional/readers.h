// Formats whose libraries take longer to load than a small picture takes to render. They are in
// modules of their own, and each may be left out of a build.
#pragma once

#include "core/os/input_file.h"
#include "io/decoded.h"
#include "io/formats.h"

namespace morphogen::inline io {

inline constexpr const char* kFormatsModule = "libmorphogen_formats.so";
Decoded read_heic(InputFile file, const Decoding& decoding);
Decoded read_avif(InputFile file, const Decoding& decoding);
Decoded read_webp(InputFile file, const Decoding& decoding);
Decoded read_exr(InputFile file, const Decoding& decoding);
Decoded read_jxl(InputFile file, const Decoding& decoding);

/// OpenImageIO is slower still, so it has a module to itself. Its reader gives no rows for a file
/// that it cannot open.
inline constexpr const char* kOpenImageIoModule = "libmorphogen_openimageio.so";

using PictureReader = Decoded (*)(InputFile, const Decoding&);

struct FormatsModule {
  /// C++ objects cross this boundary, so the program takes only a module of its own version.
  const char* version;
  /// Null for a format that was left out.
  PictureReader (*reader_of)(FileKind kind);
};

/// The module's code, with that of its libraries' decoders.
inline constexpr int64_t kFormatsModuleBytes = int64_t{24} << 20;

extern "C" __attribute__((visibility("default"))) const FormatsModule* morphogen_formats_module();

}  // namespace morphogen::inline io

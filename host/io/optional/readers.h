// HEIC, AVIF, WebP and OpenEXR. Their libraries take longer to load than a small picture takes to
// render, so they are in a module of their own, and each may be left out of a build.
#pragma once

#include "io/decoded.h"
#include "io/formats.h"
#include "io/input_file.h"

namespace morphogen {

Decoded read_heic(InputFile file);
Decoded read_avif(InputFile file);
Decoded read_webp(InputFile file);
Decoded read_exr(InputFile file);

using PictureReader = Decoded (*)(InputFile);

struct FormatsModule {
  /// C++ objects cross this boundary, so the program takes only a module of its own version.
  const char* version;
  /// Null for a format that was left out.
  PictureReader (*reader_of)(FileKind kind);
};

/// The module's code, with that of its libraries' decoders.
inline constexpr int64_t kFormatsModuleBytes = int64_t{24} << 20;

extern "C" __attribute__((visibility("default"))) const FormatsModule* morphogen_formats_module();

}  // namespace morphogen

#pragma once

#include <cstdint>
#include <string_view>

#include "core/os/input_file.h"

namespace morphogen::inline io {

enum class FileKind : uint8_t {
  png,
  jpeg,
  tiff,
  gif,
  heic,
  avif,
  webp,
  exr,
  jxl,
  photoshop,
  svg,
  other_picture,   ///< Another that OpenImageIO reads.
  ffmpeg_picture,  ///< A still that only ffmpeg decodes.
  y4m,
  video,
  refused,  ///< A picture that is not read.
  unknown,  ///< Unless ffmpeg knows it.
};

struct Recognised {
  FileKind kind = FileKind::unknown;
  std::string_view name{};
  std::string_view converter{};  ///< A command that converts it to something that is always read.
  std::string_view extension{};  ///< By which OpenImageIO knows it.
};

/// By a file's first bytes. Camera raw files look like TIFFs, Motion JPEG like a JPEG and Targa
/// like nothing, and an SVG may begin in many ways; so for those the name counts too.
Recognised recognise(const InputFile& file);

/// Whether it is a PNG with more than one frame. One in a pipe never is.
bool is_moving_png(const InputFile& file);

}  // namespace morphogen::inline io

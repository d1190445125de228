// Opening and creating pictures in any of the formats.
#pragma once

#include <memory>
#include <string>

#include "core/picture.h"
#include "io/colour.h"
#include "io/decoded.h"
#include "io/input_file.h"

namespace morphogen {

struct Decoding {
  std::string scratch{};  ///< The folder for an interlaced or turned picture that is large.
  bool cmyk = false;      ///< Otherwise it comes as sRGB.
  Profile press{};
  bool ignore_profile = false;
};

/// The format is recognised by the file's content. The picture comes upright.
std::unique_ptr<RowSource> open_picture(InputFile file, const Decoding& decoding = {});
std::unique_ptr<RowSource> open_picture(const std::string& path, const Decoding& decoding = {});

/// The recipe in a picture, or nothing.
std::string recipe_in(InputFile file);
Profile profile_in(InputFile file);

/// Throws a UsageError unless the name has the extension of a picture that can be written.
void require_picture_extension(const std::string& path);

/// The extension, in any letter case, picks the format.
std::unique_ptr<RowSink> create_picture(const std::string& path, const Encoding& encoding = {});

/// With its dot, in lower case.
std::string extension_of(const std::string& path);

}  // namespace morphogen

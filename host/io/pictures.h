// Opening and creating pictures in any of the formats.
#pragma once

#include <memory>
#include <string>

#include "image/picture.h"
#include "io/colour.h"
#include "io/decoded.h"
#include "io/input_file.h"
#include "io/output_file.h"

namespace morphogen {

struct Decoding {
  std::string scratch{};  ///< The folder for an interlaced or turned picture that is large.
  bool cmyk = false;      ///< Otherwise it comes as sRGB.
  Profile press{};
  bool ignore_profile = false;
};

/// The format is recognised by the file's content.
Decoded decode_picture(InputFile file, const Decoding& decoding = {});
/// Upright, and in the colours that were asked for.
std::unique_ptr<RowSource> as_shown(Decoded decoded, const Decoding& decoding);

/// Both of those, for a still.
std::unique_ptr<RowSource> open_picture(InputFile file, const Decoding& decoding = {});
std::unique_ptr<RowSource> open_picture(const std::string& path, const Decoding& decoding = {});

/// Whether the name has the extension of a picture that can be written.
bool names_picture(const std::string& path);
/// Throws a UsageError unless it has.
void require_picture_extension(const std::string& path);

/// The extension, in any letter case, picks the format. The file appears when `outputs` are
/// committed, and they must outlive the sink.
std::unique_ptr<RowSink> create_picture(const std::string& path, OutputSet& outputs,
                                        const Encoding& encoding = {});

/// With its dot, in lower case.
std::string extension_of(const std::string& path);

}  // namespace morphogen

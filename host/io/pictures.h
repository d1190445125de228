// Opening and creating pictures in any of the formats.
#pragma once

#include <memory>
#include <string>

#include "core/os/input_file.h"
#include "core/os/output_file.h"
#include "image/picture.h"
#include "io/shown.h"

namespace morphogen::inline io {

/// The format is recognised by the file's content.
Decoded decode_picture(InputFile file, const Decoding& decoding = {});
/// Says so, if the file has more pages than the one that is read.
void report_other_pages(const std::string& path, int pages, const Notice& notice);

/// A still, decoded and `as_shown`.
std::unique_ptr<RowSource> open_picture(InputFile file, const Decoding& decoding = {});
std::unique_ptr<RowSource> open_picture(const std::string& path, const Decoding& decoding = {});

/// Whether the name has the extension of a picture that can be written.
bool names_picture(const std::string& path);
/// Throws a UsageError unless it has.
void require_picture_extension(const std::string& path);

/// Whether it is the name of an SVG or a PDF.
bool names_artwork(const std::string& path);

/// The extension, in any letter case, picks the format. The file appears when `outputs` are
/// committed, and they must outlive the sink.
std::unique_ptr<RowSink> create_picture(const std::string& path, OutputSet& outputs,
                                        const Encoding& encoding = {});

/// With its dot, in lower case.
std::string extension_of(const std::string& path);

/// The name with `suffix` before its extension.
std::string with_suffix(const std::string& path, const std::string& suffix);

}  // namespace morphogen::inline io

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "image/picture.h"

namespace morphogen::inline io {

/// Without spot inks, the plates are those of CMYK.
struct PlateCount {
  int spots = 0;
  bool underbase = false;
};

/// What each file's name adds to the picture's: -1 and so on for spot inks, after -0 for an
/// underbase; or -c, -m, -y and -k. Last comes nothing, for all the inks together; except with
/// CMYK, unless it is a TIFF or a PDF.
std::vector<std::string> separation_suffixes(const std::string& path, PlateCount count);

/// Writes those files, in that order. A plate is grey, and black where the ink goes.
std::unique_ptr<RowSink> write_separations(std::vector<std::unique_ptr<RowSink>> files);

}  // namespace morphogen::inline io

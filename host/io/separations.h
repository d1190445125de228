#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/os/output_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// Without spot inks, the plates are those of CMYK.
struct PlateCount {
  int spots = 0;
  bool underbase = false;
};

/// The plates' names: for print.tif, print-1.tif and so on for spot inks, after print-0.tif for an
/// underbase; or print-c.tif, print-m.tif, print-y.tif and print-k.tif. Last comes the name itself,
/// for all the inks together; except with CMYK, unless it is a TIFF or a PDF.
std::vector<std::string> separation_names(const std::string& path, PlateCount count);

/// Writes those files. A plate is grey, and black where the ink goes.
std::unique_ptr<RowSink> write_separations(const std::string& path, PlateCount count,
                                           OutputSet& outputs, const Encoding& encoding);

}  // namespace morphogen::inline io

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/os/output_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// The plates' names: for print.tif, print-1.tif and so on for `spots` spot inks, or without any
/// print-c.tif, print-m.tif, print-y.tif and print-k.tif. Last comes the name itself, for all the
/// inks together; except with CMYK, unless it is a TIFF or a PDF.
std::vector<std::string> separation_names(const std::string& path, int spots);

/// Writes those files. A plate is grey, and black where the ink goes.
std::unique_ptr<RowSink> write_separations(const std::string& path, int spots, OutputSet& outputs,
                                           const Encoding& encoding);

}  // namespace morphogen::inline io

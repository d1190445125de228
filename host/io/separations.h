#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/decoded.h"
#include "io/output_file.h"

namespace morphogen {

/// The plates' names: print-c.tif, print-m.tif, print-y.tif and print-k.tif for print.tif. A TIFF
/// of that name gets all four inks too, and comes last.
std::vector<std::string> separation_names(const std::string& path);

/// Writes those files for a CMYK picture. A plate is grey, and black where the ink goes.
std::unique_ptr<RowSink> write_separations(const std::string& path, OutputSet& outputs,
                                           const Encoding& encoding);

}  // namespace morphogen

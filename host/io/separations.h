#pragma once

#include <memory>
#include <string>

#include "io/decoded.h"

namespace morphogen {

/// Writes a grey plate for each ink of a CMYK picture, black where the ink goes: print-c.tif,
/// print-m.tif, print-y.tif and print-k.tif for print.tif. A TIFF of that name gets all four too.
std::unique_ptr<RowSink> write_separations(const std::string& path, const Encoding& encoding);

}  // namespace morphogen

#pragma once

#include <memory>

#include "image/picture.h"

namespace morphogen::preview {

/// Passes on one of a picture's inks, as grey that is black where the ink goes.
std::unique_ptr<RowSink> plate_into(std::unique_ptr<RowSink> sink, int ink);

}  // namespace morphogen::preview

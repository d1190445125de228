#pragma once

#include <vector>

#include "image/picture.h"

namespace morphogen::inline image {

/// What `chief_colours` takes, beside the source and a row of it.
inline constexpr int64_t kChiefColoursBytes = int64_t{2} << 20;

/// At most `count` colours that stand for the opaque pixels of a picture. One that has no more than
/// that, such as a strip of swatches, gives its own.
std::vector<Colour> chief_colours(RowSource& source, int count);

}  // namespace morphogen::inline image

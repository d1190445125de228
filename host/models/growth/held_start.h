#pragma once

#include "models/growth/growth_options.h"

namespace morphogen::inline models {

/// White on a start's living pixels.
Field shapes_of(const StartPicture& start);
/// Their red, green and blue as tones, which go on a little beyond them.
std::vector<Field> colours_of(const StartPicture& start);

}  // namespace morphogen::inline models

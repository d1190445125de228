// The forms of a FIELD, and of the other values that direct a picture. docs/directing.md lists
// them.
#pragma once

#include "api/maps.h"
#include "effect/options.h"
#include "image/layout.h"

namespace morphogen::inline api {

Field parse_field(const std::string& text, MapReader& maps);
/// A FIELD, or circles or rays about a point.
Field parse_angle(const std::string& text, MapReader& maps);
/// A FIELD, or a picture alone, which runs from 0 to 1.
Field parse_mask(const std::string& text, MapReader& maps);

RelativePoint parse_point(const std::string& text);
Levels parse_levels(const std::string& text);
std::array<InputLength, 4> parse_crop(const std::string& text);
std::array<double, 3> parse_weights(const std::string& text);

}  // namespace morphogen::inline api

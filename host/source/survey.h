// What is learnt of a picture before it is rendered, from a small grey copy. None of it depends on
// the size of the output, so a proof and its print learn the same.
#pragma once

#include <array>

#include "effect/options.h"
#include "pipeline/context.h"

namespace morphogen::inline source {

/// The most pixels in the small copy, and the memory that surveying one takes.
inline constexpr int64_t kSurveyPixels = int64_t{640} * 640;
inline constexpr int64_t kSurveyBytes = int64_t{16} << 20;

/// The side of a square of the same area.
inline double side_of(Size size) {
  return std::sqrt(static_cast<double>(size.area()));
}

/// The same for a window on a map.
double shown_side(const ToneMap& map, const Window& window);

/// The tone that this share of a map's window is darker than.
int percentile(const ToneMap& map, const Window& window, double share);

/// Stretches the window's tones to black and white, and lifts them if most are then dark.
Levels automatic_levels(const ToneMap& grey, const Window& window);

/// These have the picture's size. Their blurs follow the size of the window.
ToneMap surround_of(const ToneMap& grey, const Window& window, const Context& context);
ToneMap busyness_of(const ToneMap& grey, const Window& window, const Context& context);

/// The product of masks, as a map of this size that lies on the output. Its black stands for
/// `floor`.
ToneMap product_map(const std::vector<Field>& masks, double floor, Size size,
                    const Context& context);

/// A guide's maps run from minus this to plus this. Marks follow it wholly where the two make a
/// vector of length 1 or more.
inline constexpr double kStrongestGuide = 1.99;
/// The direction of a guide's strokes, as the cosine and the sine of twice their angle.
std::array<ToneMap, 2> directions_of(const ToneMap& guide, const Context& context);

}  // namespace morphogen::inline source

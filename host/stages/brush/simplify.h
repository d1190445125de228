// What a painter makes of a photograph before painting it.
#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// The median of nine values that lie `step` apart. A few in turn merge shapes as a wide median
/// does.
struct Median {
  static constexpr const char* kName = "median";

  Plane in;
  int step;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in, around(step, step));
  }

  static MORPHOGEN_HD int16_t middle_of(int16_t a, int16_t b, int16_t c) {
    return max(min(a, b), min(max(a, b), c));
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    int16_t greatest_low = INT16_MIN;
    int16_t least_high = INT16_MAX;
    int16_t middles[3];
    MORPHOGEN_UNROLLED
    for (int row = 0; row < 3; ++row) {
      const auto at = [&](int by) { return in.folded(x + by, y + (row - 1) * step); };
      const int16_t left = at(-step);
      const int16_t own = at(0);
      const int16_t right = at(step);
      greatest_low = max(greatest_low, min(min(left, own), right));
      least_high = min(least_high, max(max(left, own), right));
      middles[row] = middle_of(left, own, right);
    }
    out.at(x, y) =
        middle_of(greatest_low, middle_of(middles[0], middles[1], middles[2]), least_high);
  }
};

/// Puts the accents back on a picture's merged shapes, gathers its lightness into a few values, and
/// makes its lights warm and its darks cool.
struct ChooseColours {
  static constexpr const char* kName = "choose colours";

  Plane own[3];
  Plane merged[3];
  Plane care;
  /// With little care, what differs from the merged shapes by this much is an accent. With more,
  /// fainter things are.
  int faintest;
  int boldness;   ///< Q14.
  int values;     ///< How many.
  int gathering;  ///< The furthest that a luma moves towards the nearest of them.
  Plane out[3];
  Plane texture;  ///< The luma that has been left out.

  void declare(Ports& ports) {
    ports.writes(texture);
    for (int c = 0; c < 3; ++c) {
      ports.writes(out[c]);
      ports.reads_each(own[c], merged[c]);
    }
    ports.reads(care);
  }

  static MORPHOGEN_HD int luma_of(const int* rgb) {
    return (5 * rgb[0] + 9 * rgb[1] + 2 * rgb[2]) >> 4;
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    int apart[3];
    int contrast = 0;
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) {
      apart[c] = own[c].at(x, y) - merged[c].at(x, y);
      contrast = max(contrast, magnitude(apart[c]));
    }
    const int neglect = kQ14 * 23 / 20 - care.at(x, y);
    const int least = mul14(mul14(neglect, neglect), faintest) - kWhite / 12;
    const int dropped = kQ14 - clamp(12 * (contrast - least), 0, kQ14);
    int colour[3];
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) colour[c] = own[c].at(x, y) - mul14(apart[c], dropped);
    texture.at(x, y) = static_cast<int16_t>(mul14(luma_of(apart), dropped));

    const int luma = luma_of(colour);
    const int strength =
        max(max(colour[0], colour[1]), colour[2]) - min(min(colour[0], colour[1]), colour[2]);
    // A dark that has a colour of its own keeps it, and white stays white.
    const int cool = mul14(max(kWhite * 2 / 5 - luma, 0), max(kQ14 - 7 * strength, 0)) * 13 >> 7;
    const int warm =
        clamp(min(luma - kWhite * 2 / 5, 2 * (kWhite * 15 / 16 - luma)) * 9 >> 7, 0, kWhite);
    const int tints[3] = {(12 * warm - 5 * cool) >> 4, -cool >> 4, cool - 2 * warm};
    // Black is lifted, and the darks with it; and then comes a soft staircase.
    const int dark = kWhite - luma;
    const int lift = mul14(mul14(mul14(dark, dark), dark), kWhite * 2 / 25 + (luma * 7 >> 4));
    const int lifted = luma + mul14(lift, boldness);
    const int value = lifted - mul14(sine_of(values * (4 * lifted + (lifted >> 6))), gathering);
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c)
      out[c].at(x, y) = static_cast<int16_t>(clamp(
          value + colour[c] - luma + mul14(((colour[c] - luma) * 3 >> 4) + 2 * tints[c], boldness),
          0, kWhite));
  }
};

}  // namespace morphogen::stage

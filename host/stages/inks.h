// From a picture's tones to those of each ink. An ink's tone is white where there is none of it.
#pragma once

#include "core/fixed.h"
#include "stages/setup.h"

namespace morphogen::stage {

inline constexpr int kMostInks = 8;

/// Looks up one ink's tone in a cube of colours, between the corners of a tetrahedron. Each tone of
/// the picture has first been turned into a place along the cube's side.
struct SeparateInk {
  static constexpr const char* kName = "separate ink";
  /// A place counts the cube's nodes, with this many bits after the point.
  static constexpr int kPlaceBits = 9;
  static constexpr int kSide = 25;
  Plane red;
  Plane green;
  Plane blue;
  const int16_t* cube;  ///< Blue changes fastest. It may go beyond black and white.
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(red, green, blue);
    ports.table(cube, kSide * kSide * kSide);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    constexpr int kOne = 1 << kPlaceBits;
    constexpr int kRed = kSide * kSide;
    int first = 0;
    const auto beyond = [&](int place, int stride) {
      const int node = min(place >> kPlaceBits, kSide - 2);
      first += node * stride;
      return place - node * kOne;
    };
    const int r = beyond(red.at(x, y), kRed);
    const int g = beyond(green.at(x, y), kSide);
    const int b = beyond(blue.at(x, y), 1);
    const int most = max(r, max(g, b));
    const int least = min(r, min(g, b));
    const int middle = r + g + b - most - least;
    const int last = first + kRed + kSide + 1;
    const int second = first + (r == most ? kRed : g == most ? kSide : 1);
    const int third = last - (b == least ? 1 : g == least ? kSide : kRed);
    const int sum = cube[first] * (kOne - most) + cube[second] * (most - middle) +
                    cube[third] * (middle - least) + cube[last] * least;
    out.at(x, y) = static_cast<int16_t>(clamp((sum + kOne / 2) >> kPlaceBits, 0, kWhite));
  }
};

/// Scales inks down alike, wherever together they would pass a limit.
struct LimitInks {
  static constexpr const char* kName = "limit inks";
  Plane inks[kMostInks];  ///< Those that are not needed are absent.
  Plane spared;           ///< An ink that counts but is not changed, or absent.
  int limit;              ///< kWhite for each hundred per cent.

  void declare(Ports& ports) {
    for (Plane& ink : inks) ports.updates(ink);
    ports.reads(spared);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    int total = 0;
    MORPHOGEN_UNROLLED
    for (const Plane& ink : inks) total += ink ? kWhite - ink.at(x, y) : 0;
    const int room = max(limit - (spared ? kWhite - spared.at(x, y) : 0), 0);
    if (total <= room) return;
    MORPHOGEN_UNROLLED
    for (const Plane& ink : inks) {
      if (ink) ink.at(x, y) = static_cast<int16_t>(kWhite - (kWhite - ink.at(x, y)) * room / total);
    }
  }
};

}  // namespace morphogen::stage

// A smooth pattern's colours and lit relief.
#pragma once

#include "core/fixed.h"
#include "stages/neighbours.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// A weighted sum of two planes, and a constant.
struct Combine {
  static constexpr const char* kName = "combine";
  static constexpr int kBits = 12;

  Plane first;
  Plane second;
  int first_weight;  ///< Q12, as is the next.
  int second_weight;
  int offset;
  int low;
  int high;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(first, second);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int sum = first.at(x, y) * first_weight + second.at(x, y) * second_weight;
    out.at(x, y) =
        static_cast<int16_t>(clamp(offset + ((sum + (1 << (kBits - 1))) >> kBits), low, high));
  }
};

/// A slope is kept as a tone: flat ground is mid-grey, and a slope of 1 is this much more.
inline constexpr int kFlat = kWhite / 2;
inline constexpr int kSlopeOne = 1024;

/// Adds to a slope how fast some heights fall in one direction.
struct AddSlope {
  static constexpr const char* kName = "add slope";
  static constexpr int kBorder = 1;
  static constexpr int kBits = 10;

  Plane heights;
  Plane slope;
  int per_column;  ///< Q10, of the difference between the neighbours on each side.
  int per_row;
  Plane out;

  [[nodiscard]] int rows() const { return heights.height; }

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(heights, around(1, 1));
    ports.reads(slope);
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    const int fall = (read(heights, x - 1, y) - read(heights, x + 1, y)) * per_column +
                     (read(heights, x, y - 1) - read(heights, x, y + 1)) * per_row;
    out.at(x, y) = static_cast<int16_t>(clamp(slope.at(x, y) + (fall >> kBits), 0, int{kWhite}));
  }
};

/// The light on a glossy surface, of these slopes towards it and across it. Flat ground keeps just
/// its colour. All is Q12.
struct Gloss {
  static constexpr int kOne = 1 << 12;
  static constexpr int kGainBits = 8;
  static constexpr int kSteepest = 22000;
  /// The light is 50° up. This is its cotangent; and then the direction half way to the eye.
  static constexpr int kLightTilt = 3437;
  static constexpr int kHalfWayAcross = 1401;
  static constexpr int kHalfWayUp = 3849;
  static constexpr int kAmbient = kOne * 3 / 10;
  /// Flat ground would have this much of the shine, in Q14; and the shine's strength, out of 65535.
  static constexpr int kFlatShine = 2270;
  static constexpr int kShine = 19000;

  /// The slopes are kept as tones, and `steepness` is a factor on them.
  MORPHOGEN_HD Gloss(int towards, int aside, int steepness) {
    const auto steep = [steepness](int slope) {
      return clamp((slope - kFlat) * steepness * (kOne / kSlopeOne) >> kGainBits, -kSteepest,
                   int{kSteepest});
    };
    const int facing = steep(towards);
    const int across = steep(aside);
    const int length = root(kOne * kOne + facing * facing + across * across);
    const int diffuse = max(quotient(facing * kLightTilt + kOne * kOne, length), 0);
    int shine = max(quotient((facing * kHalfWayAcross + kOne * kHalfWayUp) * 4, length), 0);
    MORPHOGEN_UNROLLED
    for (int i = 0; i < 5; ++i) shine = mul14(shine, shine);
    gain = kAmbient + (diffuse * (kOne - kAmbient) >> 12);
    white = mul14(max(shine - kFlatShine, 0), kShine);
  }

  /// Of a level out of 65535.
  [[nodiscard]] MORPHOGEN_HD int lit(int level) const {
    return min((level * gain >> 12) + white, 65535);
  }

  int gain;
  int white;
};

/// Lights the tones of red, green and blue, and puts them in turn at 16 bits.
struct LightColours {
  static constexpr const char* kName = "light colours";

  Plane tones[3];
  Plane towards;
  Plane aside;
  RingBuffer<uint16_t> colours;

  [[nodiscard]] int columns() const { return towards.width; }

  void declare(Ports& ports) {
    ports.writes(colours, {Span::kAnywhere});
    ports.reads_each(tones[0], tones[1], tones[2], towards, aside);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Gloss gloss(towards.at(x, y), aside.at(x, y), 1 << Gloss::kGainBits);
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c)
      colours.at(3 * x + c, y) =
          static_cast<uint16_t>(gloss.lit((257 * tones[c].at(x, y) + 32) >> 6));
  }
};

/// Gives each pixel the colour of its tone, and lights it.
template <class Sample>
struct Shade {
  static constexpr const char* kName = "shade";
  static constexpr int kEntryShift = 2;
  static constexpr int kEntries = (kWhite >> kEntryShift) + 1;

  Plane tones;
  Plane towards;  ///< The slope that faces the light;
  Plane aside;    ///< and that across it.
  /// For each tone, red and green in 15 bits each; and blue, with a gain on the slopes.
  const int32_t* red_green;
  const int32_t* blue_gain;
  RingBuffer<Sample> out[3];

  void declare(Ports& ports) {
    for (RingBuffer<Sample>& plane : out) ports.writes(plane);
    ports.reads_each(tones, towards, aside);
    ports.table(red_green, kEntries);
    ports.table(blue_gain, kEntries);
    ports.expects(tones, 0, kWhite);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int entry = tones.at(x, y) >> kEntryShift;
    const int first = red_green[entry];
    const int second = blue_gain[entry];
    const Gloss gloss(towards.at(x, y), aside.at(x, y), second >> 16);
    const auto lit = [&](int colour) {
      const int level = gloss.lit(2 * colour + (colour >> 14));
      return static_cast<Sample>(sizeof(Sample) == 2 ? level : (level * 255 + 32895) >> 16);
    };
    out[0].at(x, y) = lit(first & 65535);
    out[1].at(x, y) = lit(first >> 16);
    out[2].at(x, y) = lit(second & 65535);
  }
};

}  // namespace morphogen::stage

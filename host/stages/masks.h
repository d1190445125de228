// What a mask does to finished pixels, and a guide to the direction of marks.
#pragma once

#include "stages/inks.h"
#include "stages/tones.h"
#include "stages/waves.h"

namespace morphogen::stage {

/// Marks thin out as a mask falls, and are left whole down to 1/32. What is left is then cut off.
MORPHOGEN_HD inline int uncut_share(int mask) {
  return min(32 * mask, kQ14);
}

/// Leaves white outside a mask. At depth 1, x counts bytes.
struct CutToMask {
  static constexpr const char* kName = "cut to mask";

  Plane mask;
  int depth;
  BytePlane pixels;

  [[nodiscard]] int columns() const { return depth > 1 ? mask.width : divide_up(mask.width, 8); }

  void declare(Ports& ports) {
    ports.updates(pixels);
    ports.reads(mask, {{depth > 1 ? 0 : Span::kAnywhere}});
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    if (depth == 1) {
      for (int bit = 0; bit < 8 && 8 * x + bit < mask.width; ++bit)
        pixels.at(x, y) |= 2 * uncut_share(mask.at(8 * x + bit, y)) < kQ14 ? 128 >> bit : 0;
      return;
    }
    const int least = mul14((1 << depth) - 1, kQ14 - uncut_share(mask.at(x, y)));
    if (depth == 8) pixels.at(x, y) = static_cast<uint8_t>(max<int>(pixels.at(x, y), least));
    if (depth == 8) return;
    uint16_t& deep = reinterpret_cast<uint16_t*>(pixels.row(y))[x];
    deep = static_cast<uint16_t>(max<int>(deep, least));
  }
};

/// Adds the ink of other drawn pixels. x counts samples, or at depth 1 bytes.
struct Darken {
  static constexpr const char* kName = "darken";

  BytePlane other;
  int depth;
  BytePlane pixels;

  [[nodiscard]] int columns() const {
    return depth > 1 ? pixels.width : divide_up(pixels.width, 8);
  }

  void declare(Ports& ports) {
    ports.updates(pixels);
    ports.reads(other);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    if (depth == 16) {
      uint16_t& deep = reinterpret_cast<uint16_t*>(pixels.row(y))[x];
      deep = min(deep, reinterpret_cast<const uint16_t*>(other.row(y))[x]);
      return;
    }
    uint8_t& own = pixels.at(x, y);
    own = depth == 1 ? own & other.at(x, y) : min(own, other.at(x, y));
  }
};

/// One channel of inks that are printed on a ground, which turns from paper to the source as the
/// mask falls. By the mask's square, the ground makes up for the ink that is thinned out.
struct PrintOverSource {
  static constexpr const char* kName = "print over source";

  Plane source;
  Plane mask;
  int paper;
  RingBuffer<uint16_t> inks[kMostInks];  ///< White where there is none. The rest are absent.
  int layers[kMostInks];                 ///< As tones; see `Inking::layer`.
  bool opaque[kMostInks];
  int depth;
  BytePlane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(source, mask);
    for (auto& ink : inks) ports.reads(ink);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int shown = mask.at(x, y);
    int tone = source.at(x, y) + share_of(paper - source.at(x, y), share_of(shown, shown));
    MORPHOGEN_UNROLLED
    for (int i = 0; i < kMostInks; ++i) {
      if (!inks[i]) continue;
      const int amount = mul14((65537 - inks[i].at(x, y)) >> 2, uncut_share(shown));
      tone += mul14((opaque[i] ? layers[i] : share_of(tone, layers[i])) - tone, amount);
    }
    if (depth == 8) out.at(x, y) = static_cast<uint8_t>((tone + 32) >> 6);
    if (depth == 16)
      reinterpret_cast<uint16_t*>(out.row(y))[x] = static_cast<uint16_t>((257 * tone + 32) >> 6);
  }
};

/// Turns a direction towards a guide's, wholly where the guide's vector is kWaveOne long or more.
struct FollowGuide {
  static constexpr const char* kName = "follow guide";

  Plane own;
  ComplexPlane guide;
  Plane phase;

  void declare(Ports& ports) {
    ports.writes(phase);
    ports.reads(own);
    guide.is_read(ports);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Complex pull = guide.at(x, y);
    const int left = max(kWaveOne - rough_length(pull.real, pull.imaginary), 0);
    const Complex sum = pull + (Complex::at_turn(own.at(x, y)) * left >> kQ14Bits);
    phase.at(x, y) = static_cast<int16_t>(turn_of(sum.real, sum.imaginary));
  }
};

}  // namespace morphogen::stage

// How wide the lines of a wave are at each cell. A width is the white share of the way from one
// line to the next.
#pragma once

#include "stages/resample.h"
#include "stages/waves.h"

namespace morphogen::stage {

inline constexpr int kWidthBits = 13;
inline constexpr int kAllWhite = 1 << kWidthBits;

/// A wave on cells or pixels: its real part, and its `WaveSlope`.
struct Lines {
  Plane crest;
  Plane right;
  Plane down;

  void is_read(Ports& ports, const Reach& reach = {}) {
    ports.reads(crest, reach);
    ports.reads(right, reach);
    ports.reads(down, reach);
  }
};

inline constexpr int kLowWave = kWaveOne / 2;

/// The square of a wave's imaginary part. Where the wave is low it is kept from zero, which rounds
/// off the lines' ends and the corners of their forks.
MORPHOGEN_HD inline int squared_flank(int crest, int right, int down) {
  const int squared = right * right + down * down;
  const int rounding = max(kLowWave * kLowWave - squared - crest * crest, 0) * 3 >> (kWaveBits + 1);
  return squared + rounding * rounding;
}

/// Smooths tones along the lines and not across them, so that a line swells gradually.
struct SmoothAlong {
  static constexpr const char* kName = "smooth along";
  static constexpr int kBorder = 1;
  Plane in;
  ComplexPlane direction;  ///< From `DirectionVector`.
  Plane out;

  [[nodiscard]] int rows() const { return out.height; }

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in, around(1, 1));
    direction.is_read(ports);
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    const auto at = [&](int dx, int dy) { return read(in, x + dx, y + dy); };
    const int across = at(-1, 0) + at(1, 0) - 2 * at(0, 0);
    const int down = at(0, -1) + at(0, 1) - 2 * at(0, 0);
    const int skew = (at(1, -1) + at(-1, 1) - at(1, 1) - at(-1, -1)) >> 1;
    const Complex vector = direction.at(x, y);
    // Twice the second derivative along the direction; a third of that derivative is added.
    const int bend =
        across + down +
        (((across - down) * vector.real + skew * vector.imaginary + kWaveOne / 2) >> kWaveBits);
    out.at(x, y) = static_cast<int16_t>(clamp(at(0, 0) + mul14(bend, kQ14 / 6), 0, kWhite));
  }
};

/// Where each cell lies in its wave, and how near it is to a line's end.
struct PlaceInWave {
  static constexpr const char* kName = "place in wave";
  /// Lines narrow where the wave is lower than this; by all their width at none.
  static constexpr int kTaperFrom = kWaveOne * 9 / 10;
  Lines lines;
  Plane cosine;  ///< Of the wave's angle, in Q14.
  Plane taper;   ///< The share of its width that a line loses, over kWaveOne.

  void declare(Ports& ports) {
    ports.writes(cosine);
    ports.writes(taper);
    lines.is_read(ports);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int crest = lines.crest.at(x, y);
    const int right = lines.right.at(x, y);
    const int down = lines.down.at(x, y);
    cosine.at(x, y) = static_cast<int16_t>(
        quotient(crest * kQ14, root(crest * crest + squared_flank(crest, right, down)) + 1));
    taper.at(x, y) = static_cast<int16_t>(
        max(kTaperFrom - root(crest * crest + right * right + down * down), 0));
  }
};

/// A thinner line, or gap, is widened to these; but one of under half of them is left out.
struct LeastWidths {
  int line = 0;
  int gap = 0;
  bool keeps_gaps = false;  ///< If so no gap is left out, and lines never merge.
};

/// One set of lines, as `LineWidths` sees it.
struct Hatch {
  static constexpr int kOverPi = 2608;  ///< kAllWhite / π.
  Plane cosine;                         ///< These two are from `PlaceInWave`.
  Plane taper;
  Plane width;

  /// Writes the width, and returns the white share around the cell, as a width. That is the first
  /// terms of the lines' Fourier series, which unlike the lines themselves the cells can hold.
  [[nodiscard]] MORPHOGEN_HD int lay(int x, int y, int wanted, const LeastWidths& least) const {
    // It is the narrower colour that tapers.
    const int lean = clamp(4 * (wanted - kAllWhite / 2), -kAllWhite, kAllWhite);
    const int room = min(wanted, kAllWhite - wanted) * lean >> kWidthBits;
    const int white = wanted + (room * taper.at(x, y) >> kWaveBits);
    const int narrow = min(white, kAllWhite - white);
    const bool dark = 2 * white < kAllWhite;
    const int thinnest = dark ? least.gap : least.line;
    const int kept =
        2 * narrow < thinnest && !(dark && least.keeps_gaps) ? 0 : max(narrow, thinnest);
    width.at(x, y) = static_cast<int16_t>(dark ? kept : kAllWhite - kept);

    const int first = cosine.at(x, y);
    const int second = 2 * mul14(first, first) - kQ14;
    const int half_turn = white << (15 - kWidthBits);
    return white +
           mul14(2 * mul14(sine_of(half_turn), first) + mul14(sine_of(2 * half_turn), second),
                 kOverPi);
  }
};

/// The widths that give a tone, sharpened and corrected by the feedback; and how far they miss it.
template <int kSets>
struct LineWidths {
  static constexpr const char* kName = kSets == 1 ? "line widths" : "crossed widths";
  /// The second set leaves this much more white than the tone, so it appears only in the shadows.
  static constexpr int kSecondSetLighter = kAllWhite * 2 / 5;
  static constexpr int kToWidth = (kAllWhite * kQ14 + kWhite - 1) / kWhite;
  Plane tones;
  Plane smooth;     ///< The tones, smoothed along the lines.
  Plane broad;      ///< Those, blurred.
  int sharpening;   ///< Q8.
  Plane feedback;   ///< Half the correction, in tones.
  Plane uncrossed;  ///< If present, the second set is left out where this is white.
  LeastWidths thinnest;
  Hatch sets[kSets];
  Plane excess;  ///< Half of coverage less tone.

  void declare(Ports& ports) {
    ports.writes(excess);
    for (Hatch& set : sets) {
      ports.writes(set.width);
      ports.reads(set.cosine);
      ports.reads(set.taper);
    }
    ports.reads_each(tones, smooth, broad, feedback, uncrossed);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int tone = smooth.at(x, y);
    const int change = ((tone - broad.at(x, y)) * sharpening >> 8) - 2 * feedback.at(x, y);
    // A line keeps a quarter of its width, so that it does not break; and white and black stay
    // pure.
    const int most = 3 * min(tone, kWhite - tone);
    const int changed =
        tone + clamp(change, -min(tone * 3 / 4, most), min((kWhite - tone) * 3 / 4, most));
    const int white = changed * kToWidth >> kQ14Bits;
    int coverage = 0;
    if constexpr (kSets == 1) {
      coverage = sets[0].lay(x, y, white, thinnest);
    } else {
      const int lighter = kSecondSetLighter + (uncrossed ? uncrossed.at(x, y) / 3 : 0);
      const int second = min(max(white, tone * kToWidth >> kQ14Bits) + lighter, kAllWhite);
      coverage = sets[0].lay(x, y, quotient(white << kWidthBits, second), thinnest) *
                     sets[1].lay(x, y, second, thinnest) >>
                 kWidthBits;
    }
    excess.at(x, y) = static_cast<int16_t>(clamp(
        ((coverage * kWhite >> kWidthBits) - tones.at(x, y)) >> 1, -kSignedLimit, kSignedLimit));
  }
};

}  // namespace morphogen::stage

// The first and last stages: from a file's samples to planes, and from planes to what a codec
// takes.
#pragma once

#include "core/fixed.h"
#include "filters/row_coding.h"
#include "filters/row_inking.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// Gives interleaved red, green and blue a plane each: as tones, or else as 16 bits less kOffset.
struct DealSamples {
  static constexpr const char* kName = "deal samples";
  static constexpr int kOffset = 32768;

  BytePlane samples;
  bool is_deep;
  bool as_tones;
  Plane out[3];

  void declare(Ports& ports) {
    for (Plane& plane : out) ports.writes(plane);
    ports.reads(samples, {{Span::kAnywhere}});
  }

  template <class Sample>
  MORPHOGEN_HD void deal(int x, int y) const {
    const Sample* row = samples.as<Sample>().row(y);
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) {
      const int sample = row[3 * int64_t{x} + c];
      const int value = sizeof(Sample) == 1 ? sample * (as_tones ? 64 : 257)
                        : as_tones          ? (64 * sample + 128) / 257
                                            : sample;
      out[c].at(x, y) = static_cast<int16_t>(value - (as_tones ? 0 : kOffset));
    }
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    is_deep ? deal<uint16_t>(x, y) : deal<uint8_t>(x, y);
  }
};

struct ToEightBits {
  static constexpr const char* kName = "to eight bits";

  RingBuffer<uint16_t> in;
  BytePlane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in);
  }

  /// Divides by 257, to the nearest.
  MORPHOGEN_HD void operator()(int x, int y) const {
    out.at(x, y) = static_cast<uint8_t>((in.at(x, y) * 255 + 32895) >> 16);
  }
};

struct InkPixels {
  static constexpr const char* kName = "ink pixels";

  BytePlane planes[RowInking::kMostPlanes];
  RowInking inking;
  BytePlane out;

  [[nodiscard]] int columns() const { return inking.width; }

  void declare(Ports& ports) {
    ports.writes(out, {Span::kAnywhere});
    for (BytePlane& plane : planes) ports.reads(plane);
  }

  template <class Sample>
  MORPHOGEN_HD void ink(int x, int y) const {
    Sample* pixel = out.as<Sample>().row(y) + int64_t{x} * inking.channels();
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) {
      if (inking.on_paper) pixel[c] = inking.printed(c, planes[0].as<Sample>().at(x, y));
    }
    MORPHOGEN_UNROLLED
    for (int c = 0; c < RowInking::kMostPlanes; ++c) {
      if (!inking.on_paper && c < inking.planes)
        pixel[c] = inking.sample(planes[c].as<Sample>().at(x, y));
    }
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    inking.is_deep ? ink<uint16_t>(x, y) : ink<uint8_t>(x, y);
  }
};

/// Codes a picture that begins at a row and a byte of `in`. Its rows keep their numbers.
struct CodeRows {
  static constexpr const char* kName = "code rows";

  BytePlane in;
  int first_row;
  int first_byte;
  RowCoder coder;
  BytePlane out;

  [[nodiscard]] int columns() const { return coder.samples(); }

  void declare(Ports& ports) {
    ports.writes(out, {Span::kAnywhere});
    ports.reads(in, around(Span::kAnywhere, coder.other_row(1) < 0 ? 0 : 1));
  }

  [[nodiscard]] MORPHOGEN_HD const uint8_t* own_row(int y) const { return in.row(y) + first_byte; }
  [[nodiscard]] MORPHOGEN_HD const uint8_t* other_row(int y) const {
    const int other = coder.other_row(y - first_row);
    return own_row(other < 0 ? y : first_row + other);
  }

  template <class Sample>
  MORPHOGEN_HD void code(int i, int y) const {
    out.as<Sample>().at(i, y) =
        static_cast<Sample>(coder.at(i, y - first_row, reinterpret_cast<const Sample*>(own_row(y)),
                                     reinterpret_cast<const Sample*>(other_row(y))));
  }

  MORPHOGEN_HD void operator()(int i, int y) const {
    coder.is_deep ? code<uint16_t>(i, y) : code<uint8_t>(i, y);
  }
};

}  // namespace morphogen::stage

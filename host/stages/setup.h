// Stages that give each cell its kernel, its bias and its first state.
#pragma once

#include "core/fixed.h"
#include "core/noise.h"
#include "stages/ports.h"
#include "stages/resample.h"

namespace morphogen::stage {

/// Uniform over the odd numbers within kSignedLimit.
struct WhiteNoise {
  static constexpr const char* kName = "white noise";
  /// Of a hash's 32 bits, this leaves a sign and the 13 of kSignedLimit.
  static constexpr int kDroppedBits = 18;
  Plane out;
  uint32_t key;
  Placement placement;
  bool each_frame = false;  ///< Whether every frame has noise of its own.
  FrameValues frame{};

  void declare(Ports& ports) {
    ports.writes(out);
    if (each_frame) ports.takes(frame);
  }

  [[nodiscard]] MORPHOGEN_HD uint32_t key_now() const {
    return frame.number == 0 ? key : subkey(key, frame.number);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Cell cell = placement(x, y);
    out.at(x, y) = static_cast<int16_t>(
        (static_cast<int32_t>(noise_at(key_now(), cell.x, cell.y)) >> kDroppedBits) | 1);
  }
};

/// Keeps the low 16 bits, so that phases wrap.
struct SampleField {
  static constexpr const char* kName = "sample field";
  FieldView field;
  Placement placement;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.table(field);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Cell cell = placement(x, y);
    out.at(x, y) = static_cast<int16_t>(field.at(cell.x, cell.y));
  }
};

struct Fill {
  static constexpr const char* kName = "fill";
  int value;
  Plane out;

  void declare(Ports& ports) { ports.writes(out); }

  MORPHOGEN_HD void operator()(int x, int y) const { out.at(x, y) = static_cast<int16_t>(value); }
};

/// Near enough to guide by: half green, and a quarter of each of the others.
struct Luma {
  static constexpr const char* kName = "luma";
  Plane red;
  Plane green;
  Plane blue;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(red, green, blue);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    out.at(x, y) = static_cast<int16_t>((red.at(x, y) + 2 * green.at(x, y) + blue.at(x, y)) >> 2);
  }
};

struct AddMultiple {
  static constexpr const char* kName = "add multiple";
  Plane in;
  int factor;
  Plane total;

  void declare(Ports& ports) {
    ports.updates(total);
    ports.reads(in);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    total.at(x, y) = static_cast<int16_t>(total.at(x, y) + factor * in.at(x, y));
  }
};

struct StartWherePositive {
  static constexpr const char* kName = "start where positive";
  Plane in;
  BytePlane state;

  void declare(Ports& ports) {
    ports.writes(state);
    ports.reads(in);
  }

  MORPHOGEN_HD void operator()(int x, int y) const { state.at(x, y) = in.at(x, y) > 0 ? 1 : 0; }
};

/// Gives each cell the nearest of `angles` kernels.
struct PickKernel {
  static constexpr const char* kName = "pick kernel";
  Plane phase;
  int shift;  ///< If not 0, `phase` is the output of `UpsampleRow`; else it has a value for each
              ///< cell.
  int angles;
  Plane kernels;

  void declare(Ports& ports) {
    ports.writes(kernels);
    ports.reads(phase, around(0, shift > 0 ? 1 : 0));
    ports.expects(angles, 1, INT16_MAX);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int16_t here = shift > 0 ? between_rows(phase, shift, x, y) : phase.at(x, y);
    const auto rounded = static_cast<Phase>(here + 32768 / angles);
    kernels.at(x, y) = static_cast<int16_t>((rounded * angles) >> 16);
  }
};

/// The tone curve has an entry for every 16th tone.
inline constexpr int kCurveShift = 4;
inline constexpr int kCurveSize = (kWhite >> kCurveShift) + 1;

/// What a tone means to a cell.
struct CurveEntry {
  int16_t bias = 0;
  int16_t start = 0;  ///< The cell starts alive where the blurred noise exceeds this.
};

MORPHOGEN_HD inline int curve_index(int tone) {
  return clamp((tone + (1 << (kCurveShift - 1))) >> kCurveShift, 0, kCurveSize - 1);
}

struct SetUpFromTone {
  static constexpr const char* kName = "set up from tone";
  static constexpr int kGainBits = 12;
  Plane tones;
  Plane soft;
  Plane broad;
  Plane noise;
  const CurveEntry* curve;
  int detail_gain;
  int noise_gain;
  int least_bias;  ///< Beyond these a bias can change nothing more.
  int greatest_bias;
  Plane bias;
  BytePlane state;

  void declare(Ports& ports) {
    ports.writes(bias);
    ports.writes(state);
    ports.reads_each(tones, soft, broad, noise);
    ports.table(curve, kCurveSize);
    ports.expects(tones, 0, kWhite);
    ports.expects(noise, -kSignedLimit, kSignedLimit);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const CurveEntry entry = curve[curve_index(soft.at(x, y))];
    const int detail = tones.at(x, y) - broad.at(x, y);
    const int sum =
        entry.bias + ((detail * detail_gain + noise.at(x, y) * noise_gain) >> kGainBits);
    bias.at(x, y) = static_cast<int16_t>(clamp(sum, least_bias, greatest_bias));
    state.at(x, y) = noise.at(x, y) > entry.start ? 1 : 0;
  }
};

/// Takes a curve's nearest entry, where `ApplyCurve` interpolates.
struct LookUpTone {
  static constexpr const char* kName = "look up tone";
  Plane tones;
  const int16_t* curve;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(tones);
    ports.table(curve, kCurveSize);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    out.at(x, y) = curve[curve_index(tones.at(x, y))];
  }
};

}  // namespace morphogen::stage

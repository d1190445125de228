// Stages that give each cell its kernel, its bias and its first state.
#pragma once

#include "core/fixed.h"
#include "core/noise.h"
#include "core/window.h"
#include "rule/field.h"
#include "rule/plan.h"
#include "rule/stages/resample.h"

namespace morphogen::stage {

/// Uniform over the odd numbers within kSignedLimit.
struct WhiteNoise {
  static constexpr const char* kName = "white noise";
  Plane out;
  uint32_t key;
  Placement placement;

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Cell cell = placement(x, y);
    out.at(x, y) =
        static_cast<int16_t>((static_cast<int32_t>(noise_at(key, cell.x, cell.y)) >> 18) | 1);
  }
};

/// Keeps the low 16 bits, so that phases wrap.
struct SampleField {
  static constexpr const char* kName = "sample field";
  FieldView field;
  Placement placement;
  Plane out;

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Cell cell = placement(x, y);
    out.at(x, y) = static_cast<int16_t>(field.at(cell.x, cell.y));
  }
};

struct AddMultiple {
  static constexpr const char* kName = "add multiple";
  Plane in;
  int factor;
  Plane total;

  MORPHOGEN_HD void operator()(int x, int y) const {
    total.at(x, y) = static_cast<int16_t>(total.at(x, y) + factor * in.at(x, y));
  }
};

struct StartWherePositive {
  static constexpr const char* kName = "start where positive";
  Plane in;
  Window<uint8_t> state;

  MORPHOGEN_HD void operator()(int x, int y) const { state.at(x, y) = in.at(x, y) > 0 ? 1 : 0; }
};

/// Gives each cell the nearest of `angles` kernels.
struct PickKernel {
  static constexpr const char* kName = "pick kernel";
  Plane phase;
  int shift;  ///< If not 0, `phase` is the output of `Spread`; else it has a value for each cell.
  int angles;
  Plane kernels;

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int16_t here = shift > 0 ? between_rows(phase, shift, x, y) : phase.at(x, y);
    const auto rounded = static_cast<Phase>(here + 32768 / angles);
    kernels.at(x, y) = static_cast<int16_t>((rounded * angles) >> 16);
  }
};

MORPHOGEN_HD inline int curve_index(int tone) {
  return limited((tone + (1 << (kCurveShift - 1))) >> kCurveShift, 0, kCurveSize - 1);
}

struct SetUpFromTone {
  static constexpr const char* kName = "set up from tone";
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
  Window<uint8_t> state;

  MORPHOGEN_HD void operator()(int x, int y) const {
    const CurveEntry entry = curve[curve_index(soft.at(x, y))];
    const int detail = tones.at(x, y) - broad.at(x, y);
    const int sum = entry.bias + ((detail * detail_gain + noise.at(x, y) * noise_gain) >> 12);
    bias.at(x, y) = static_cast<int16_t>(limited(sum, least_bias, greatest_bias));
    state.at(x, y) = noise.at(x, y) > entry.start ? 1 : 0;
  }
};

struct WeightFromTone {
  static constexpr const char* kName = "weight from tone";
  Plane soft;
  const int16_t* curve;
  Plane weight;

  MORPHOGEN_HD void operator()(int x, int y) const {
    weight.at(x, y) = curve[curve_index(soft.at(x, y))];
  }
};

}  // namespace morphogen::stage

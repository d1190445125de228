// Stages that give each cell its kernel, its bias and its first state.
#pragma once

#include "core/fixed.h"
#include "stages/fields.h"
#include "stages/ports.h"
#include "stages/resample.h"
#include "stages/tones.h"

namespace morphogen::stage {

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

/// What a tone means to a cell.
struct CurveEntry {
  int16_t bias = 0;
  int16_t start = 0;  ///< The cell starts alive where the blurred noise exceeds this.
};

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

}  // namespace morphogen::stage

// Stages that fill a plane from nothing: with noise, a field or a constant.
#pragma once

#include "core/noise.h"
#include "stages/ports.h"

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

}  // namespace morphogen::stage

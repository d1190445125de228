#pragma once

#include "models/brush/scene.h"

namespace morphogen::inline models {

/// One touch of a brush. Its spine is a parabola, and its lengths are in pixels.
struct Mark {
  Vector2 at;
  Vector2 heading;  ///< Of unit length, towards the tail.
  float half_length = 0;
  float half_width = 0;
  float bend = 0;  ///< How far aside its ends lie, in half widths.

  Tint seen{};         ///< The picture's colour under it.
  Tint stray{};        ///< What it adds to that.
  Tint colour{};       ///< The sum, kept to the palette.
  Tint change{};       ///< From its middle to its right side.
  Tint dragged{};      ///< From its own colour to that at its head.
  float wetness = 0;   ///< How much it blends with what is under its tail.
  float softness = 0;  ///< What it adds to its tool's feather.
  float load = 0;      ///< How much paint it has, from 0 to 1.
  float impasto = 1;   ///< The share of its height that --impasto leaves.
  float opacity = 1;
  float fading = 0;  ///< What is added to that in each frame.

  uint64_t noise = 0;  ///< Decides all that is random in it.
  uint32_t order = 0;  ///< The greater lies on top. Its layer is in the highest byte.

  [[nodiscard]] int layer() const { return static_cast<int>(order >> 24); }
  /// From 0 to 1, by one of the bytes of its noise.
  [[nodiscard]] float chance(int byte) const {
    return static_cast<float>(noise >> (8 * byte) & 255) * (1.0F / 255);
  }
  [[nodiscard]] Vector2 point(float along, float across) const {
    return at + heading * along + heading.turned() * across;
  }
};

inline void sort_from_bottom(std::vector<Mark>& marks) {
  std::ranges::stable_sort(marks, {}, &Mark::order);
}

}  // namespace morphogen::inline models

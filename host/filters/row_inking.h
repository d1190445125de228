#pragma once

#include <cstdint>
#include <span>

#include "core/portable.h"

namespace morphogen::inline filters {

/// How drawn planes of 8 or 16 bits become a row's interleaved samples.
struct RowInking {
  static constexpr int kMostPlanes = 8;

  int width = 0;
  int planes = 0;
  bool is_deep = false;
  bool as_amounts = false;  ///< Of ink, so that a plane's black is full.
  bool on_paper = false;    ///< One plane becomes red, green and blue, between these two colours.
  uint32_t ink[3]{};
  uint32_t paper[3]{};

  [[nodiscard]] MORPHOGEN_HD int channels() const { return on_paper ? 3 : planes; }

  /// A channel's sample, from its plane's.
  template <class Sample>
  [[nodiscard]] MORPHOGEN_HD Sample sample(Sample drawn) const {
    return static_cast<Sample>(as_amounts ? ~drawn : drawn);
  }

  template <class Sample>
  [[nodiscard]] MORPHOGEN_HD Sample printed(int channel, Sample drawn) const {
    constexpr uint32_t kBare = (1U << (8 * sizeof(Sample))) - 1;
    return static_cast<Sample>((ink[channel] * (kBare - drawn) + paper[channel] * drawn + 127) /
                               255);
  }
};

/// From a row of each plane.
void ink_row(const RowInking& inking, std::span<const uint8_t* const> planes, uint8_t* out);

}  // namespace morphogen::inline filters

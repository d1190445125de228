// Colour as video, HEIC and AVIF describe it: by the code points of ITU-T H.273 (CICP), and not by
// an ICC profile. OpenEXR's linear light takes the same road to sRGB.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "image/picture.h"

namespace morphogen::inline io {

/// The x and y of red, green, blue and white.
using Chromaticities = std::array<std::array<double, 2>, 4>;

inline constexpr Chromaticities kSrgbChromaticities{
    {{0.64, 0.33}, {0.30, 0.60}, {0.15, 0.06}, {0.3127, 0.3290}}};

struct Cicp {
  enum Primaries : uint8_t { kRec709 = 1, kRec2020 = 9, kCinemaP3 = 11, kDisplayP3 = 12 };
  enum Transfer : uint8_t { kLinear = 8, kSrgb = 13, kPq = 16, kHlg = 18 };

  int primaries = kRec709;
  int transfer = kSrgb;
  bool narrow = false;  ///< Whether black and white are 16 and 235 of 255, even as RGB.

  [[nodiscard]] bool is_high_range() const { return transfer == kPq || transfer == kHlg; }
  /// Any other code is that of ordinary video, which players show as if it were sRGB.
  [[nodiscard]] bool differs_from_srgb() const;
};

/// From linear light, in which 1 is white, to 16-bit sRGB.
class LightEncoder {
 public:
  /// `as_data` leaves the numbers as they are.
  explicit LightEncoder(const Chromaticities& from, Colour backdrop = kWhiteColour,
                        bool as_data = false);

  /// Writes red, green, blue and alpha. The light has been multiplied by its alpha, and may exceed
  /// it, as a flame's does. Straight alpha cannot say that, so on a backdrop that is not white such
  /// a pixel is laid over it at once.
  [[nodiscard]] std::array<uint16_t, 4> pixel(const std::array<float, 3>& light, float alpha) const;
  [[nodiscard]] std::array<float, 3> in_srgb_primaries(const std::array<float, 3>& light) const;
  /// Clips what is out of range.
  [[nodiscard]] uint16_t encoded(float light) const {
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is positive, and lround is a slow call.
    return levels_[light > 0 ? static_cast<int>(65535 * (light < 1 ? light : 1) + 0.5F) : 0];
  }

 private:
  std::array<std::array<float, 3>, 3> matrix_{};
  const std::vector<uint16_t>& levels_;
  std::optional<std::array<float, 3>> backdrop_;  ///< As light, unless it is white.
};

/// Converts to 16-bit sRGB, if the colour differs from that. HDR is mapped with 203 nits, the
/// reference white of ITU-R BT.2408, as white; a soft shoulder keeps some of what is brighter.
std::unique_ptr<RowSource> cicp_to_srgb(std::unique_ptr<RowSource> source, Cicp colour);

}  // namespace morphogen::inline io

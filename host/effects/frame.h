// The output's size, and how a source is fitted to it.
#pragma once

#include <optional>

#include "core/picture.h"

namespace morphogen {

/// What is assumed where nothing gives a resolution.
inline constexpr double kDefaultDpi = 300;

/// The longest radius, cell or stroke, in pixels.
inline constexpr double kGreatestLength = 100'000;
/// In degrees, either way.
inline constexpr double kGreatestAngle = 360'000;

/// A distance on the output.
struct Length {
  double value = 0;
  bool inches = false;  ///< Otherwise pixels.

  [[nodiscard]] double pixels(double dpi) const { return inches ? value * dpi : value; }
};

/// What a user asks of the output. A missing side follows the source's shape.
struct FrameRequest {
  std::optional<Length> width{};
  std::optional<Length> height{};
  std::optional<double> dpi{};
  std::optional<Rect> region{};
};

/// The stretch of a source's axis that fills one side of the output.
struct Side {
  double exact = 0;  ///< The side's length in pixels, before rounding.
  double source_begin = 0;
  double source_end = 0;
};

struct Frame {
  Size size;
  double dpi = kDefaultDpi;
  Rect region;  ///< The part to be rendered.
  Side across;
  Side down;

  /// The cells, each about `cell` pixels wide, that cover the frame. It comes from the unrounded
  /// sides, so that a proof and its print get the same grid.
  [[nodiscard]] Size grid(double cell) const;
};

/// A source is never stretched: given both sides, it fills them and is cropped about its centre.
/// Without a source (null) both sides are needed.
Frame fit_frame(const FrameRequest& request, const PictureFormat* source);

}  // namespace morphogen

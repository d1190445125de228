// The output's size, and how a source is fitted to it.
#pragma once

#include <array>
#include <optional>

#include "filters/axis.h"
#include "filters/field.h"
#include "image/picture.h"

namespace morphogen::inline image {

/// What is assumed where nothing gives a resolution.
inline constexpr double kDefaultDpi = 300;

inline constexpr double kLeastDpi = 1;
inline constexpr double kGreatestDpi = 1'000'000;

/// The longest radius, cell or stroke, in pixels.
inline constexpr double kGreatestLength = 100'000;

/// A distance on the output.
struct Length {
  double value = 0;
  bool inches = false;  ///< Otherwise pixels.

  [[nodiscard]] double pixels(double dpi) const { return inches ? value * dpi : value; }
  bool operator==(const Length&) const = default;
};

/// A distance on the input.
struct InputLength {
  double value = 0;
  bool is_share = false;  ///< Of the input's side; otherwise it is in pixels.

  bool operator==(const InputLength&) const = default;
};

enum class Fit : uint8_t { cover, contain };

/// How an input is placed on the output. Each member is the flag of the same name.
struct Framing {
  std::optional<std::array<InputLength, 4>> crop{};
  std::optional<RelativePoint> focus{};
  Fit fit = Fit::cover;
  Length margin{};
  /// If so, the faces take the place of `crop`, or of `focus`.
  bool crops_to_faces = false;
  bool focuses_on_faces = false;

  [[nodiscard]] bool needs_faces() const { return crops_to_faces || focuses_on_faces; }
  bool operator==(const Framing&) const = default;
};

/// What a user asks of the output. A missing side follows the source's shape.
struct LayoutRequest {
  std::optional<Length> width{};
  std::optional<Length> height{};
  std::optional<double> dpi{};
  std::optional<Rect> region{};
  bool traced = false;  ///< The output is outlines, and takes the level set.
  Framing framing{};
  /// X, Y, W and H, where some are physical. `region` takes its place.
  std::optional<std::array<Length, 4>> physical_region{};

  /// Whether the size has a unit, so that --dpi changes the pixels and not the picture.
  [[nodiscard]] bool is_physical() const {
    return (width && width->inches) || (height && height->inches);
  }
  bool operator==(const LayoutRequest&) const = default;
};

/// The stretch of a source's axis that fills one side of the output.
struct Side {
  double exact = 0;  ///< The side's length in pixels, before rounding.
  double source_begin = 0;
  double source_end = 0;
};

struct Layout {
  Size size;
  double dpi = kDefaultDpi;
  Rect region;                 ///< The part to be rendered.
  std::optional<Size> traced;  ///< If outlines are wanted, the size that they stand for.
  Side across;
  Side down;
  /// The part of the output that the sides describe; the rest is bare paper. An effect is only ever
  /// asked for that part.
  Rect picture{};
  Framing framing{};         ///< With its crop in shares, and its margin in pixels.
  double cut_away = 0;       ///< The share of the input, or of its crop, that the size leaves out.
  bool is_physical = false;  ///< As its request was.
  double face = 0;           ///< A face's height in pixels, if the source is known to have one.

  /// The pixels in the unit by which defaults are kept from growing too fine. It is one pixel; or
  /// for a physical size a 300th of an inch, so that the marks are the same at every resolution.
  [[nodiscard]] double unit() const { return is_physical ? dpi / kDefaultDpi : 1; }
  /// A least length in pixels, lowered so that a coarse proof accepts what its print does.
  [[nodiscard]] double least(double pixels) const { return pixels * std::min(unit(), 1.0); }
  /// The picture's width and height, as a request for it alone would give them.
  [[nodiscard]] std::array<Length, 2> sides() const;

  /// The part of the source that is shown.
  [[nodiscard]] Window window(Size source) const;

  /// The cells, each about `cell` pixels wide, that cover the layout. It comes from the unrounded
  /// sides, so that a proof and its print get the same grid.
  [[nodiscard]] Size grid(double cell) const;
  /// Outlines need one or two samples for each cell.
  void thin_for_tracing(double cell);
  /// Outlines are traced from samples this many pixels apart, unless they are of a region.
  void sample_for_tracing(double spacing);
};

/// A ratio of two lengths, without the last bits in which it differs from one resolution to
/// another.
double snapped(double ratio);
/// The nearest whole pixel, which likewise does not hang on the last bits.
int nearest_pixel(double place);

/// A source is never stretched: given both sides, it fills them and is cropped about its focus,
/// or is shown whole on paper.
/// Without a source (null) both sides are needed.
Layout fit_layout(const LayoutRequest& request, const PictureFormat* source);

/// The resampling, across and down, from a source to a grid that covers the layout.
std::array<Axis, 2> fit_axes(const Layout& layout, Size source, Size grid, double coarseness = 1);

}  // namespace morphogen::inline image

#include "image/layout.h"

#include <algorithm>
#include <cmath>

#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen::inline image {
namespace {

int rounded_side(double length) {
  return std::max(1, nearest_pixel(length));
}

/// Unrounded; 0 if the side was not given.
double given_pixels(const std::optional<Length>& side, double dpi) {
  if (!side) return 0;
  require_range("--size (in pixels)", std::round(side->pixels(dpi)), 1, kMaxSide);
  return side->pixels(dpi);
}

/// The part of one of a source's axes that may be used. Lengths are in square pixels, of which one
/// of the source's takes `stretch`.
struct SourceAxis {
  SourceAxis(int pixels, double pixel, const Framing& framing, size_t axis)
      : stretch(pixel),
        whole(pixels * pixel),
        length(whole),
        focus(framing.focus ? std::optional(axis == 0 ? framing.focus->x : framing.focus->y)
                            : std::nullopt) {
    if (!framing.crop) return;
    const auto measure = [&](InputLength given) {
      return given.value * (given.is_share ? whole : stretch);
    };
    begin = measure((*framing.crop)[axis]);
    length = measure((*framing.crop)[axis + 2]);
    // Shares that sum to 1 may round to just over it.
    if (length < stretch || begin + length > whole * (1 + 1e-9)) {
      throw UsageError(
          std::string("--crop: it must be a pixel or more, and lie within the input's ") +
          (axis == 0 ? "width" : "height") + " of " + text_of(pixels) + "; give X,Y,W,H");
    }
    length = std::min(length, whole - begin);
  }

  /// The focus comes as near to the middle as it can.
  [[nodiscard]] Side side(double exact, double used) const {
    const double wanted = focus ? *focus * whole - begin - used / 2 : (length - used) / 2;
    const double first = begin + std::clamp(wanted, 0.0, std::max(length - used, 0.0));
    return {exact, first / stretch, (first + used) / stretch};
  }

  double stretch;
  double whole;
  double begin = 0;
  double length;
  std::optional<double> focus;
};

/// Each border is rounded by itself, so that regions which meet leave no gap.
Rect region_of(const LayoutRequest& request, const Layout& layout) {
  if (request.region || !request.physical_region)
    return request.region.value_or(whole(layout.size));
  const auto stretch = [&](size_t axis) {
    const auto rounded = [](double at) {
      return static_cast<int>(std::lround(std::min(at, kMaxSide + 1.0)));
    };
    const double begin = (*request.physical_region)[axis].pixels(layout.dpi);
    return Range{rounded(begin),
                 rounded(begin + (*request.physical_region)[axis + 2].pixels(layout.dpi))};
  };
  return {stretch(0), stretch(1)};
}

/// A side of the page that is 0 follows the picture.
void set_size(Layout& layout, const LayoutRequest& request, Size page = {}, int margin = 0) {
  const Size inner = layout.grid(1);
  layout.size = {page.width > 0 ? page.width : inner.width + 2 * margin,
                 page.height > 0 ? page.height : inner.height + 2 * margin};
  require_range("--size (in pixels)", std::max(layout.size.width, layout.size.height), 1, kMaxSide);
  layout.picture = {Range{0, inner.width}.shifted((layout.size.width - inner.width) / 2),
                    Range{0, inner.height}.shifted((layout.size.height - inner.height) / 2)};
  layout.region = region_of(request, layout);
  const auto [columns, rows] = layout.region;
  if (request.traced) layout.traced = Size{columns.size(), rows.size()};
  if (layout.region.empty() || columns != columns.clipped(layout.size.width) ||
      rows != rows.clipped(layout.size.height)) {
    throw UsageError("--region: it must lie within the " + text_of(layout.size) +
                     " output and not be empty; give X,Y,W,H in pixels, or with a unit");
  }
}

/// Takes it off each side that was given, and returns it in pixels.
int take_margin(Layout& layout, const Framing& framing, double& width, double& height) {
  const double margin = std::round(framing.margin.pixels(layout.dpi));
  require_range("--margin (in pixels)", margin, 0, kMaxSide);
  for (double* side : {&width, &height}) {
    if (*side == 0) continue;
    *side -= 2 * (layout.is_physical ? framing.margin.pixels(layout.dpi) : margin);
    if (*side < 0.5)
      throw UsageError(
          "--margin: it leaves no room for the picture; give less, or a larger --size");
  }
  layout.framing.margin = {margin};
  return static_cast<int>(margin);
}

/// Head and shoulders, in the shape of the size if that is given.
std::array<InputLength, 4> crop_round(const FacesFound& faces, const PictureFormat& source,
                                      double shape) {
  // In faces' heights.
  constexpr double kAbove = 0.65;
  constexpr double kBelow = 0.85;
  constexpr double kBeside = 0.5;
  const double across = source.size.width * source.pixel_aspect;
  const double down = source.size.height;
  const double face = faces.height * down;
  double width = (faces.last.x - faces.first.x) * across + 2 * kBeside * face;
  double height = (faces.last.y - faces.first.y) * down + (kAbove + kBelow) * face;
  if (shape > 0) {
    height = std::max(height, width / shape);
    width = height * shape;
  }
  const auto stretch = [](double length, double middle) {
    const double share = std::min(length, 1.0);
    return std::pair{std::clamp(middle - share / 2, 0.0, 1 - share), share};
  };
  const auto [x, w] = stretch(width / across, (faces.first.x + faces.last.x) / 2);
  const auto [y, h] =
      stretch(height / down, (faces.first.y + faces.last.y + (kBelow - kAbove) * faces.height) / 2);
  return {{{x, true}, {y, true}, {w, true}, {h, true}}};
}

/// With a crop and a focus of its own in place of the faces.
Framing framing_for(Framing framing, const PictureFormat& source, double shape) {
  if (!framing.needs_faces()) return framing;
  if (!source.faces)
    throw UsageError(framing.crops_to_faces
                         ? "--crop: face is for stills, since a face may move; give X,Y,W,H"
                         : "--focus: face is for stills, since a face may move; give X,Y");
  const FacesFound& faces = *source.faces;
  if (faces.height == 0) return framing;
  if (framing.crops_to_faces) framing.crop = crop_round(faces, source, shape);
  if (framing.focuses_on_faces || !framing.focus)
    framing.focus = {(faces.first.x + faces.last.x) / 2, (faces.first.y + faces.last.y) / 2};
  return framing;
}

}  // namespace

double snapped(double ratio) {
  constexpr double kSteps = 1e9;
  return std::round(ratio * kSteps) / kSteps;
}

int nearest_pixel(double place) {
  return static_cast<int>(std::lround(place + 1e-6));
}

std::array<Length, 2> Layout::sides() const {
  if (is_physical) return {{{across.exact / dpi, true}, {down.exact / dpi, true}}};
  return {{{1.0 * grid(1).width}, {1.0 * grid(1).height}}};
}

Size Layout::grid(double cell) const {
  return {rounded_side(across.exact / cell), rounded_side(down.exact / cell)};
}

Window Layout::window(Size source) const {
  return {{across.source_begin / source.width, down.source_begin / source.height},
          {across.source_end / source.width, down.source_end / source.height}};
}

void Layout::thin_for_tracing(double cell) {
  if (cell > 2) sample_for_tracing(cell / 2);
  if (cell < 1) sample_for_tracing(cell);
}

void Layout::sample_for_tracing(double spacing) {
  if (traced != size) return;
  size = grid(std::max(spacing, std::max(across.exact, down.exact) / kMaxSide));
  region = whole(size);
}

std::array<Axis, 2> fit_axes(const Layout& layout, Size source, Size grid, double coarseness) {
  return {picture_axis(source.width, layout.across.source_begin, layout.across.source_end,
                       grid.width, coarseness),
          picture_axis(source.height, layout.down.source_begin, layout.down.source_end, grid.height,
                       coarseness)};
}

Layout fit_layout(const LayoutRequest& request, const PictureFormat* source) {
  Layout layout;
  layout.dpi = request.dpi.value_or(kDefaultDpi);
  layout.is_physical = request.is_physical();
  double width = given_pixels(request.width, layout.dpi);
  double height = given_pixels(request.height, layout.dpi);
  const Framing framing =
      source == nullptr
          ? request.framing
          : framing_for(
                request.framing, *source,
                height > 0 && request.framing.fit == Fit::cover ? snapped(width / height) : 0);
  const Size page{nearest_pixel(width), nearest_pixel(height)};
  if (source == nullptr) {
    if (width == 0 || height == 0) throw UsageError("--size: give both sides, as in 1024x768");
    const int margin = take_margin(layout, framing, width, height);
    layout.across = {width, 0, width};
    layout.down = {height, 0, height};
    set_size(layout, request, page, margin);
    return layout;
  }

  // Pixels that are not square are counted in units of their shorter side, so that none is lost.
  const SourceAxis x(source->size.width, std::max(source->pixel_aspect, 1.0), framing, 0);
  const SourceAxis y(source->size.height, std::max(1 / source->pixel_aspect, 1.0), framing, 1);
  const bool keeps_physical_size = !request.dpi && source->dpi > 0 && !layout.is_physical;
  // With a margin and a size, the resolution must be known before the picture's share of that size.
  if (keeps_physical_size && framing.margin.value > 0) {
    const auto [less, more] = std::minmax({width / x.length, height / y.length});
    const double enlargement = more == 0                                 ? 1
                               : less > 0 && framing.fit == Fit::contain ? less
                                                                         : more;
    layout.dpi = std::clamp(source->dpi * x.stretch * enlargement, kLeastDpi, kGreatestDpi);
  }
  const int margin = take_margin(layout, framing, width, height);
  if (framing.fit == Fit::contain && width > 0 && height > 0)
    (width * y.length > height * x.length ? width : height) = 0;
  double used_width = x.length;
  double used_height = y.length;
  if (width > 0 && height > 0) {
    used_width = std::min(x.length, y.length * width / height);
    used_height = std::min(y.length, x.length * height / width);
  } else if (height > 0) {
    width = height * x.length / y.length;
  } else {
    if (width == 0) width = x.length;
    height = width * y.length / x.length;
  }
  require_range("--size (in pixels)", std::round(std::max(width, height)), 1, kMaxSide);
  layout.across = x.side(width, used_width);
  layout.down = y.side(height, used_height);
  if (source->faces) layout.face = source->faces->height * y.whole * height / used_height;
  layout.cut_away = 1 - used_width * used_height / (x.length * y.length);
  if (keeps_physical_size && framing.margin.value <= 0)
    layout.dpi = std::clamp(source->dpi * x.stretch * width / used_width, kLeastDpi, kGreatestDpi);
  set_size(layout, request, page, margin);
  layout.framing = {{}, framing.focus, framing.fit, layout.framing.margin};
  if (framing.crop)
    layout.framing.crop = std::array<InputLength, 4>{{{x.begin / x.whole, true},
                                                      {y.begin / y.whole, true},
                                                      {x.length / x.whole, true},
                                                      {y.length / y.whole, true}}};
  return layout;
}

}  // namespace morphogen::inline image

#include "image/layout.h"

#include <algorithm>
#include <cmath>

#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen::inline image {
namespace {

int rounded_side(double length) {
  return std::max(1, static_cast<int>(std::lround(length)));
}

/// 0 if the side was not given.
double given_pixels(const std::optional<Length>& side, double dpi) {
  if (!side) return 0;
  const double pixels = std::round(side->pixels(dpi));
  require_range("--size (in pixels)", pixels, 1, kMaxSide);
  return pixels;
}

/// `stretch` is how many of the lengths' units a source's pixel takes.
Side centred(double exact, double source_length, double used, double stretch) {
  return {exact, (source_length - used) / 2 / stretch, (source_length + used) / 2 / stretch};
}

void set_size(Layout& layout, const LayoutRequest& request) {
  layout.size = layout.grid(1);
  layout.region = request.region.value_or(whole(layout.size));
  const auto [columns, rows] = layout.region;
  if (request.traced) layout.traced = Size{columns.size(), rows.size()};
  if (layout.region.empty() || columns != columns.clipped(layout.size.width) ||
      rows != rows.clipped(layout.size.height)) {
    throw UsageError("--region: it must lie within the " + text_of(layout.size) +
                     " output and not be empty; give X,Y,W,H in pixels");
  }
}

}  // namespace

Size Layout::grid(double cell) const {
  return {rounded_side(across.exact / cell), rounded_side(down.exact / cell)};
}

void Layout::thin_for_tracing(double cell) {
  if (cell > 2) sample_for_tracing(cell / 2);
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
  double width = given_pixels(request.width, layout.dpi);
  double height = given_pixels(request.height, layout.dpi);
  if (source == nullptr) {
    if (width == 0 || height == 0) throw UsageError("--size: give both sides, as in 1024x768");
    layout.across = {width, 0, width};
    layout.down = {height, 0, height};
    set_size(layout, request);
    return layout;
  }

  // Pixels that are not square are counted in units of their shorter side, so that none is lost.
  const double stretch_x = std::max(source->pixel_aspect, 1.0);
  const double stretch_y = std::max(1 / source->pixel_aspect, 1.0);
  const double source_width = source->size.width * stretch_x;
  const double source_height = source->size.height * stretch_y;
  double used_width = source_width;
  double used_height = source_height;
  if (width > 0 && height > 0) {
    used_width = std::min(source_width, source_height * width / height);
    used_height = std::min(source_height, source_width * height / width);
  } else if (height > 0) {
    width = height * source_width / source_height;
  } else {
    if (width == 0) width = source_width;
    height = width * source_height / source_width;
  }
  require_range("--size (in pixels)", std::round(std::max(width, height)), 1, kMaxSide);
  layout.across = centred(width, source_width, used_width, stretch_x);
  layout.down = centred(height, source_height, used_height, stretch_y);
  set_size(layout, request);

  const auto physical = [](const std::optional<Length>& side) { return side && side->inches; };
  if (!request.dpi && source->dpi > 0 && !physical(request.width) && !physical(request.height)) {
    layout.dpi = std::clamp(source->dpi * stretch_x * width / used_width, kLeastDpi, kGreatestDpi);
  }
  return layout;
}

}  // namespace morphogen::inline image

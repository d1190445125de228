#include "effects/frame.h"

#include <algorithm>
#include <cmath>

#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen {
namespace {

constexpr double kLeastDpi = 1;
constexpr double kGreatestDpi = 1'000'000;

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

Side centred(double exact, double source_length, double used) {
  return {exact, (source_length - used) / 2, (source_length + used) / 2};
}

void set_size(Frame& frame, const FrameRequest& request) {
  frame.size = frame.grid(1);
  frame.region = request.region.value_or(whole(frame.size));
  const auto [columns, rows] = frame.region;
  if (request.traced) frame.traced = Size{columns.size(), rows.size()};
  if (frame.region.empty() || columns != columns.clipped(frame.size.width) ||
      rows != rows.clipped(frame.size.height)) {
    throw UsageError("--region: it must lie within the " + text_of(frame.size) +
                     " output and not be empty; give X,Y,W,H in pixels");
  }
}

}  // namespace

Size Frame::grid(double cell) const {
  return {rounded_side(across.exact / cell), rounded_side(down.exact / cell)};
}

void Frame::thin_for_tracing(double cell) {
  if (traced != size || cell <= 2) return;
  size = grid(cell / 2);
  region = whole(size);
}

std::array<Axis, 2> fit_axes(const Frame& frame, Size source, Size grid, double coarseness) {
  return {picture_axis(source.width, frame.across.source_begin, frame.across.source_end, grid.width,
                       coarseness),
          picture_axis(source.height, frame.down.source_begin, frame.down.source_end, grid.height,
                       coarseness)};
}

Frame fit_frame(const FrameRequest& request, const PictureFormat* source) {
  if (request.dpi) require_range("--dpi", *request.dpi, kLeastDpi, kGreatestDpi);
  Frame frame;
  frame.dpi = request.dpi.value_or(kDefaultDpi);
  double width = given_pixels(request.width, frame.dpi);
  double height = given_pixels(request.height, frame.dpi);
  if (source == nullptr) {
    if (width == 0 || height == 0) throw UsageError("--size: give both sides, as in 1024x768");
    frame.across = {width, 0, width};
    frame.down = {height, 0, height};
    set_size(frame, request);
    return frame;
  }

  const double source_width = source->size.width;
  const double source_height = source->size.height;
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
  frame.across = centred(width, source_width, used_width);
  frame.down = centred(height, source_height, used_height);
  set_size(frame, request);

  const auto physical = [](const std::optional<Length>& side) { return side && side->inches; };
  if (!request.dpi && source->dpi > 0 && !physical(request.width) && !physical(request.height)) {
    frame.dpi = std::clamp(source->dpi * width / used_width, kLeastDpi, kGreatestDpi);
  }
  return frame;
}

}  // namespace morphogen

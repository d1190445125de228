#include "chains/geometry.h"

#include <cmath>

namespace morphogen::inline chains {
namespace {

/// Starts on a node, so that nodes stand for the same cells as in the whole.
Range cells_for(const Axis& axis, Range pixels, int margin, int limit, int node) {
  const Range range =
      Range{axis.first[pixels.begin], axis.inputs_for(pixels.end)}.grown(margin).clipped(limit);
  return {range.begin / node * node, range.end};
}

}  // namespace

BlurTaps tone_keeping_taps(double sigma) {
  constexpr double kSplineVariance = 1.0 / 3;
  const double overshoot = 1 + kSplineVariance / (sigma * sigma);
  BlurTaps narrow = blur_taps(sigma);
  BlurTaps taps = blur_taps(sigma * std::sqrt(2.0));
  narrow.resize(taps.size());
  for (size_t i = 0; i < taps.size(); ++i) {
    taps[i] = static_cast<int16_t>(std::lround((1 + overshoot) * narrow[i] - overshoot * taps[i]));
  }
  return taps;
}

Drawing plan_drawing(Size grid, Size output, int depth, double softness) {
  // The spline blurs about this much by itself.
  constexpr double kLeastSoftness = 0.5;
  if (grid.width > output.width) {
    // Two levels cannot show a mean, so each pixel takes the level set where it lies.
    const auto axis = [depth](int cells, int pixels) {
      return depth == 1 ? blended_axis(cells, pixels, 1, Edge::mirror)
                        : picture_axis(cells, 0, cells, pixels);
    };
    return {.across = axis(grid.width, output.width),
            .down = axis(grid.height, output.height),
            .depth = depth,
            .is_reduced = true};
  }
  return {softness > kLeastSoftness && grid != output ? tone_keeping_taps(softness) : BlurTaps{},
          spline_axis(grid.width, output.width), spline_axis(grid.height, output.height), depth};
}

Geometry cropped(Geometry geometry, Rect pixels, Cell margin, int largest_node) {
  Drawing& drawing = geometry.drawing;
  Rect cells{{0, geometry.grid.width},
             cells_for(drawing.down, pixels.rows, margin.y, geometry.grid.height, largest_node)};
  if (geometry.edge_x == Edge::mirror && !drawing.slant)
    cells.columns =
        cells_for(drawing.across, pixels.columns, margin.x, geometry.grid.width, largest_node);
  geometry.grid = {cells.columns.size(), cells.rows.size()};
  geometry.placement.origin.x += cells.columns.begin;
  geometry.placement.origin.y += cells.rows.begin;
  if (geometry.sampling) {
    geometry.sampling->across = geometry.sampling->across.part(cells.columns, 0);
    geometry.sampling->down = geometry.sampling->down.part(cells.rows, 0);
  }
  if (geometry.backdrop) {
    geometry.backdrop->across = geometry.backdrop->across.part(pixels.columns, 0);
    geometry.backdrop->down = geometry.backdrop->down.part(pixels.rows, 0);
  }
  geometry.first_pixel = {pixels.columns.begin, pixels.rows.begin};
  drawing.across = drawing.across.part(pixels.columns, cells.columns.begin);
  drawing.down = drawing.down.part(pixels.rows, cells.rows.begin);
  if (drawing.slant) {
    for (Linear* index : {&drawing.slant->column, &drawing.slant->row}) {
      index->offset = index->at(pixels.columns.begin, pixels.rows.begin);
    }
    drawing.slant->row.offset -= int64_t{cells.rows.begin} << Slant::kBits;
  }
  return geometry;
}

}  // namespace morphogen::inline chains

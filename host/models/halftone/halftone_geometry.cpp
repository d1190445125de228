#include "models/halftone/halftone_geometry.h"

#include <algorithm>
#include <cmath>

#include "models/halftone/rules/halftone_rule.h"
#include "morphogen/error.h"

namespace morphogen::inline models {
namespace {

/// Enough to round off the level set's jumps between kernels, in radii.
constexpr double kSoftness = 0.3;

/// Texture far finer than a mark would only fray its outline.
double coarseness_of(const CellPlan& plan) {
  return std::max(1.0, plan.radius / kCellsInRadius);
}

/// A wave goes on past the picture's edges, so that its lines run straight out of it.
Geometry lines_geometry(const Layout& layout, Size source, const CellPlan& plan) {
  constexpr int kBeyond = kLargestNode;
  const Size inner = layout.grid(plan.cell);
  Geometry geometry;
  geometry.grid = {round_up(inner.width + 2 * kBeyond, kLargestNode),
                   round_up(inner.height + 2 * kBeyond, kLargestNode)};
  geometry.placement.origin = {-kBeyond, -kBeyond};
  geometry.stretch = Stretch::over(inner);
  const auto sampling = [](int pixels, const Side& side, int inside, int cells) {
    const double stride = (side.source_end - side.source_begin) / inside;
    const double begin = side.source_begin - kBeyond * stride;
    return cubic_picture_axis(pixels, begin, begin + cells * stride, cells);
  };
  geometry.sampling = {source,
                       sampling(source.width, layout.across, inner.width, geometry.grid.width),
                       sampling(source.height, layout.down, inner.height, geometry.grid.height)};
  geometry.drawing = {.across = inner_spline_axis(inner.width, layout.size.width, kBeyond),
                      .down = inner_spline_axis(inner.height, layout.size.height, kBeyond),
                      .depth = plan.depth,
                      .cell = 1.0 * layout.size.width / inner.width};
  return geometry;
}

Range whole_pixels(const Side& side) {
  const auto begin = static_cast<int>(side.source_begin);
  return {begin,
          begin + std::max(1, static_cast<int>(std::lround(side.source_end - side.source_begin)))};
}

}  // namespace

Geometry halftone_geometry(const Layout& layout, Size source, const CellPlan& plan) {
  if (plan.lines) return lines_geometry(layout, source, plan);
  Geometry geometry;
  geometry.grid = layout.grid(plan.cell);
  geometry.stretch = Stretch::over(geometry.grid);
  const auto [across, down] = fit_axes(layout, source, geometry.grid, coarseness_of(plan));
  geometry.sampling = {source, across, down};
  geometry.drawing = plan_drawing(geometry.grid, layout.size, plan.depth, kSoftness * plan.radius);
  return geometry;
}

TiledGeometry tiled_geometry(const Layout& layout, Size source, const CellPlan& plan,
                             const MarksBuilder& build) {
  // The tile is a whole number of nodes, so that they repeat too.
  const int node = plan.lines ? kLargestNode : 1 << node_shift_for(plan.radius);
  const Size nodes = layout.grid(plan.cell * node);
  const Size period{nodes.width * node, nodes.height * node};
  TiledGeometry tiled{{},
                      {whole_pixels(layout.across).clipped(source.width),
                       whole_pixels(layout.down).clipped(source.height)}};
  const Size tile{tiled.tile.columns.size(), tiled.tile.rows.size()};

  Geometry& geometry = tiled.geometry;
  geometry.edge_x = Edge::wrap;
  geometry.stretch = Stretch::over(period);
  geometry.drawing =
      plan_drawing(period, layout.size, plan.depth, plan.lines ? 0 : kSoftness * plan.radius);
  geometry.drawing.cell = 1.0 * layout.size.width / period.width;
  const auto lay_out = [&](int margin) {
    geometry.grid = {period.width, period.height + 2 * margin};
    geometry.placement = {{0, -margin}, {period.width, 0}, {0, period.height}};
    const Axis down = repeating_picture_axis(
        tile.height, period.height, {-margin, period.height + margin}, coarseness_of(plan));
    tiled.first_row = down.first.front();
    geometry.sampling = {
        {tile.width, down.inputs_for(down.size()) - tiled.first_row},
        repeating_picture_axis(tile.width, period.width, {0, period.width}, coarseness_of(plan)),
        down.part({0, down.size()}, tiled.first_row)};
    const auto spline = plan.lines ? repeating_inner_spline_axis : repeating_spline_axis;
    geometry.drawing.across = spline(period.width, layout.size.width, 0);
    geometry.drawing.down = spline(period.height, layout.size.height, margin);
  };
  // What drawing reads beyond the tile: a spline's taps, for a pixel beyond it.
  const int drawing_reach =
      round_up(4 + 2 * divide_up(period.height, layout.size.height), kLargestNode);
  lay_out(drawing_reach);
  const int margin = round_up(margin_of(build, geometry).y, kLargestNode) + drawing_reach;
  if ((period.height + 2.0 * margin) * std::max(1.0, 1.0 * tile.height / period.height) >
      16.0 * kMaxSide)
    throw UsageError(
        "--wrap: the marks reach round this picture too many times; use a smaller --radius or "
        "fewer --iterations");
  lay_out(margin);
  return tiled;
}

}  // namespace morphogen::inline models

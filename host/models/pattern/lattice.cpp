#include "models/pattern/lattice.h"

#include <cmath>

#include "morphogen/error.h"

namespace morphogen::inline models {
namespace {

Cell nearest_cell(Offset indices) {
  return {static_cast<int>(std::lround(indices.x)), static_cast<int>(std::lround(indices.y))};
}

Linear linear(double per_x, double per_y, double offset, int bits) {
  const auto fixed = [bits](double value) { return std::llround(std::ldexp(value, bits)); };
  return {fixed(per_x), fixed(per_y), fixed(offset)};
}

/// Grids stay well within what a coordinate can hold.
void require_grid(double width, double height) {
  if (std::max(width, height) <= 4.0 * kMaxSide) return;
  throw UsageError(
      "--iterations: with --wrap and radii this large, it needs too large a grid; use fewer");
}

}  // namespace

Lattice::Lattice(LatticeKind kind, double degrees, bool wrap, const Layout& layout, double cell)
    : pixels_(layout.size), wrap_(wrap) {
  const bool hex = kind == LatticeKind::hex;
  // Of the turns that give the same lattice, take the one whose rows are nearest to level.
  const double turn = std::remainder(degrees, hex ? 60 : 90);
  upright_ = !hex && turn == 0;
  if (upright_) {
    const Size grid = layout.grid(cell);
    sides_ = {{1.0 * grid.width, 0}, {0, 1.0 * grid.height}};
    return;
  }
  const double spacing = hex ? std::sqrt(2 / std::sqrt(3.0)) : 1;
  const auto step = [spacing](double angle) {
    const auto [right, up] = exact::direction(angle);
    return Offset{spacing * right, -spacing * up};
  };
  // Of a hexagon's two neighbours below, the one that leans against the turn keeps the grid narrow.
  basis_ = {step(turn), step(turn - (!hex ? 90 : turn > 0 ? 120 : 60))};
  const Basis indices = basis_.inverse();
  sides_ = {indices.at(snapped(layout.across.exact / cell), 0),
            indices.at(0, snapped(layout.down.exact / cell))};
  if (!wrap) return;
  const Cell across = nearest_cell(sides_.along_row);
  const Cell down = nearest_cell(sides_.along_column);
  if (across.x <= 0 || int64_t{across.x} * down.y <= int64_t{across.y} * down.x) {
    throw UsageError(
        "--wrap: the picture is too few cells across for this lattice to repeat; use a larger "
        "--size");
  }
  sides_ = {{1.0 * across.x, 1.0 * across.y}, {1.0 * down.x, 1.0 * down.y}};
}

Geometry Lattice::lay_out(int depth, double softness, Size reach, const MarksBuilder& build) const {
  Geometry geometry;
  const Basis shares = sides_.inverse();
  const Offset centre = shares.at(0.5, 0.5);
  geometry.stretch = {linear(shares.along_row.x, shares.along_column.x, centre.x, Stretch::kBits),
                      linear(shares.along_row.y, shares.along_column.y, centre.y, Stretch::kBits),
                      1.0 * pixels_.width / pixels_.height};
  if (wrap_)
    geometry.placement = {{}, nearest_cell(sides_.along_row), nearest_cell(sides_.along_column)};
  geometry.grid =
      upright_ ? Size{static_cast<int>(sides_.along_row.x), static_cast<int>(sides_.along_column.y)}
               : Size{1, 1};
  geometry.drawing = plan_drawing(geometry.grid, pixels_, depth, softness);
  // The spline that draws a cell reads two more each way, and anti-aliasing a pixel further.
  constexpr int kDrawingReach = 4;
  // Without wrapping, a margin only keeps the grid's own edges out of the picture.
  const Cell reached = wrap_ ? margin_of(build, geometry) : Cell{2 * reach.width, 2 * reach.height};
  const Cell margin{reached.x + kDrawingReach, reached.y + kDrawingReach};
  if (!upright_) {
    lay_out_slanted(geometry, margin);
  } else if (wrap_) {
    lay_out_upright(geometry, margin.y);
  }
  return geometry;
}

void Lattice::lay_out_upright(Geometry& geometry, int margin) const {
  // A row is always held whole, so it can wrap by itself.
  geometry.edge_x = Edge::wrap;
  geometry.drawing.across = repeating_spline_axis(geometry.grid.width, pixels_.width, 0);
  geometry.drawing.down = repeating_spline_axis(geometry.grid.height, pixels_.height, margin);
  require_grid(1, geometry.grid.height + 2.0 * margin);
  geometry.grid.height += 2 * margin;
  geometry.placement.origin.y = -margin;
}

void Lattice::lay_out_slanted(Geometry& geometry, Cell margin) const {
  const int border = wrap_ ? 1 : 0;
  const Size drawn{pixels_.width + 2 * border, pixels_.height + 2 * border};

  const auto axis = [&](double across, double down, int extra, int& origin, int& cells) {
    const double per_x = across / pixels_.width;
    const double per_y = down / pixels_.height;
    const double first = (0.5 - border) * (per_x + per_y) - 0.5;
    const double width = per_x * (drawn.width - 1);
    const double height = per_y * (drawn.height - 1);
    require_grid(std::fabs(width) + std::fabs(height) + 2.0 * extra, 1);
    origin =
        static_cast<int>(std::floor(first + std::min(width, 0.0) + std::min(height, 0.0))) - extra;
    cells = static_cast<int>(std::ceil(std::fabs(width) + std::fabs(height))) + 2 * extra + 2;
    return linear(per_x, per_y, first - origin, Slant::kBits);
  };
  Cell& origin = geometry.placement.origin;
  const Slant slant{
      axis(sides_.along_row.x, sides_.along_column.x, margin.x, origin.x, geometry.grid.width),
      axis(sides_.along_row.y, sides_.along_column.y, margin.y, origin.y, geometry.grid.height)};

  Drawing& drawing = geometry.drawing;
  drawing.slant = slant;
  drawing.across = spline_axis(drawn.width, drawn.width);
  const int64_t fall = slant.row.per_x * (drawn.width - 1);
  drawing.down = {{}, {}, static_cast<int>(std::abs(fall) >> Slant::kBits) + 5};
  for (int y = 0; y < drawn.height; ++y) {
    const int64_t highest = slant.row.at(0, y) + std::min<int64_t>(fall, 0);
    drawing.down.first.push_back(static_cast<int>(highest >> Slant::kBits) - 1);
  }
}

}  // namespace morphogen::inline models

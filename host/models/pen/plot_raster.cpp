#include "models/pen/plot_raster.h"

#include <bit>
#include <cmath>
#include <numeric>

#include "chains/chains.h"
#include "vector/tracer.h"

namespace morphogen::inline models {
namespace {

using stage::DrawStrokes;
using stage::PieceInTile;

/// About three pens wide.
int tile_shift_for(double pen) {
  return std::max<int>(DrawStrokes::kLeastTileShift,
                       std::bit_width(static_cast<unsigned>(2 * pen)));
}

/// A sample stands for a square half a pixel wide.
std::vector<int16_t> ink_by_distance(double pen, int coarser_by, int full) {
  std::vector<int16_t> table(DrawStrokes::kTableSize);
  for (int i = 0; i + 1 < DrawStrokes::kTableSize; ++i) {
    const double away =
        std::sqrt((i + 0.5) * (1 << DrawStrokes::kTableShift)) * (1 << coarser_by) / kQ14;
    const double inside = std::min(away + 0.25, pen / 2) - std::max(away - 0.25, -pen / 2);
    table[i] = static_cast<int16_t>(std::lround(full * std::clamp(2 * inside, 0.0, 1.0)));
  }
  return table;
}

/// A sample sees only the nearest stroke, so strokes that share a pixel would come out pale. A pen
/// thinner than a pixel draws on pixels this many times finer, which are then averaged.
int finer_for(double pen) {
  int finer = 1;
  while (finer * pen < 1 && finer < 16) finer *= 2;
  return finer;
}

Axis means_of(int taps, int outputs) {
  Axis axis{
      {}, std::vector<int16_t>(int64_t{taps} * outputs, static_cast<int16_t>(kQ14 / taps)), taps};
  for (int i = 0; i < outputs; ++i) axis.first.push_back(i * taps);
  return axis;
}

}  // namespace

PlotRaster::PlotRaster(const Plot* plot, int inks, Rect area, double pen, int depth)
    : inks_(inks),
      depth_(depth),
      finer_(depth == 1 ? 1 : finer_for(pen)),
      area_{{finer_ * area.columns.begin, finer_ * area.columns.end},
            {finer_ * area.rows.begin, finer_ * area.rows.end}},
      pen_(finer_ * pen),
      shift_(tile_shift_for(pen_)) {
  const Range any{0, INT32_MAX};
  tiles_ = {tiles_of(area_.columns, any), tiles_of(area_.rows, any)};
  if (plot == nullptr) {
    // For solid black: its pieces are two pens long, and each reaches a pen beyond a tile.
    constexpr double kPiecesInSquarePen = 2;
    const double side = (1 << shift_) / pen_ + 3;
    most_in_row_ = static_cast<int64_t>(kPiecesInSquarePen * side * side) * tiles_.columns.size();
    return;
  }
  rows_.assign(inks, std::vector<Pieces>(tiles_.rows.size()));
  for (int ink = 0; ink < inks; ++ink) {
    std::vector<int64_t> counts(tiles_.rows.size());
    for (const Polyline& stroke : plot->layers[ink]) {
      for (const Point* piece = stroke.data(); piece != &stroke.back(); ++piece) {
        const Rect near = pixels_near(piece);
        const Range columns = tiles_of(near.columns, tiles_.columns);
        const Range rows = tiles_of(near.rows, tiles_.rows).shifted(-tiles_.rows.begin);
        for (int row = rows.begin; row < rows.end && !columns.empty(); ++row) {
          rows_[ink][row].push_back(piece);
          most_in_row_ = std::max(most_in_row_, counts[row] += columns.size());
        }
      }
    }
  }
}

double PlotRaster::pixels(double units) const {
  return finer_ * units / Tracer::kUnits;
}

Rect PlotRaster::pixels_near(const Point* piece) const {
  const auto near = [&](int a, int b) {
    const double reach = pen_ / 2 + 0.5;
    return Range{static_cast<int>(std::max(pixels(std::min(a, b)) - reach, 0.0)),
                 static_cast<int>(pixels(std::max(a, b)) + reach) + 1};
  };
  return {near(piece[0].x, piece[1].x), near(piece[0].y, piece[1].y)};
}

Range PlotRaster::tiles_of(Range pixels, Range all) const {
  return {std::max(pixels.begin >> shift_, all.begin),
          std::min(((pixels.end - 1) >> shift_) + 1, all.end)};
}

PieceInTile PlotRaster::seen_from(const Point* piece, Cell tile) const {
  const double across = pixels(piece[1].x - piece[0].x);
  const double down = pixels(piece[1].y - piece[0].y);
  const double length = std::sqrt(across * across + down * down);
  const double cosine = length > 0 ? across / length : 1;
  const double sine = length > 0 ? down / length : 0;
  const double x = (tile.x << shift_) + 0.5 - pixels(piece[0].x) - across / 2;
  const double y = (tile.y << shift_) + 0.5 - pixels(piece[0].y) - down / 2;
  const auto fixed = [](double value) {
    return static_cast<int32_t>(std::floor(value * kQ14 + 0.5));
  };
  const Range rows = pixels_near(piece).rows.shifted(-(tile.y << shift_)).clipped(1 << shift_);
  return {fixed(x * cosine + y * sine),
          fixed(y * cosine - x * sine),
          fixed(length / 2),
          static_cast<int16_t>(fixed(cosine)),
          static_cast<int16_t>(fixed(sine)),
          static_cast<int16_t>(rows.begin),
          static_cast<int16_t>(rows.end - 1)};
}

void PlotRaster::fill(const Pieces& pieces, int row, int32_t* starts) const {
  const int count = tiles_.columns.size();
  const auto each_tile = [&](const auto& visit) {
    for (const Point* piece : pieces) {
      const Range columns = tiles_of(pixels_near(piece).columns, tiles_.columns);
      for (int column = columns.begin; column < columns.end; ++column) visit(piece, column);
    }
  };
  // Each tile is filled from its end, which leaves its start.
  std::fill_n(starts, count + 1, 0);
  each_tile([&](const Point* /*piece*/, int column) { ++starts[column - tiles_.columns.begin]; });
  std::partial_sum(starts, starts + count + 1, starts);
  auto* placed = reinterpret_cast<PieceInTile*>(starts + count + 1);
  each_tile([&](const Point* piece, int column) {
    placed[--starts[column - tiles_.columns.begin]] =
        seen_from(piece, {column, tiles_.rows.begin + row});
  });
}

void PlotRaster::read(std::span<const Plane> planes, Range rows) {
  parallel_ranges(rows, 1, [&](Range part) {
    for (int row = part.begin; row < part.end; ++row) {
      for (int ink = 0; ink < inks_; ++ink)
        fill(rows_[ink][row], row, reinterpret_cast<int32_t*>(planes[ink].row(row)));
    }
  });
}

Graph PlotRaster::graph() const {
  const Size fine{area_.columns.size(), area_.rows.size()};
  const Size size{fine.width / finer_, fine.height / finer_};
  Graph graph(size, Edge::mirror);
  const int64_t row_bytes =
      int64_t{4} * (tiles_.columns.size() + 1) + most_in_row_ * int64_t{sizeof(PieceInTile)};
  std::vector<Plane> tiles(inks_);
  for (Plane& plane : tiles)
    plane = graph.off_grid({static_cast<int>(row_bytes / 2), tiles_.rows.size()});
  graph.input(tiles);
  Axis rows{{}, std::vector<int16_t>(fine.height), 1};
  for (int y = area_.rows.begin; y < area_.rows.end; ++y)
    rows.first.push_back((y >> shift_) - tiles_.rows.begin);
  const int coarser_by =
      std::bit_width(static_cast<unsigned>((pen_ / 2 + 0.3) * kQ14 / DrawStrokes::kFar));
  const int full = finer_ > 1 ? kWhite : kQ14;  // Only tones can be resampled.
  DrawStrokes draw{.tiles = {},
                   .rows = graph.keep(std::move(rows)).view(),
                   .tile_shift = shift_,
                   .tiles_across = tiles_.columns.size(),
                   .first = {area_.columns.begin % (1 << shift_), area_.rows.begin % (1 << shift_)},
                   .coarser_by = coarser_by,
                   .ink = graph.keep(ink_by_distance(pen_, coarser_by, full)).data(),
                   .bare = depth_ == 1 ? full / 2 : full,
                   .out = {}};
  std::vector<BytePlane> pixels;
  for (const Plane& plane : tiles) {
    draw.tiles = plane;
    draw.out = graph.off_grid(fine);
    graph.add(draw);
    Plane bare = draw.out;
    if (finer_ > 1) {
      const Sampling& means =
          graph.keep(Sampling{fine, means_of(finer_, size.width), means_of(finer_, size.height)});
      bare = as_shares(graph, resampled(graph, bare, means, graph.off_grid(size)));
    }
    const BytePlane out = pixels.emplace_back(
        graph.pixels(size, divide_up<int64_t>(int64_t{size.width} * depth_, 8)));
    if (depth_ == 1)
      graph.add(stage::Draw{
          .level_set = bare, .down = {}, .depth = 1, .as_level_set = false, .out = out});
    if (depth_ == 8)
      graph.add(stage::ShareToSamples<uint8_t>{.first = bare, .second = {}, .out = out});
    if (depth_ == 16)
      graph.add(
          stage::ShareToSamples<uint16_t>{.first = bare, .second = {}, .out = out.as<uint16_t>()});
  }
  output_pixels(graph, pixels);
  return graph;
}

}  // namespace morphogen::inline models

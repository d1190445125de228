#include "models/brush/mark_tiles.h"
#include "models/brush/canvas.h"

#include <bit>

namespace morphogen::inline models {
namespace {

using stage::MarkInTile;

constexpr float kMarkOne = stage::kBrushOne;

/// In half lengths and half widths: how far a mark's paint can lie from its middle.
Vector2 own_reach(const Mark& mark, const Tool& tool) {
  const float along = 1 + 0.8F * static_cast<float>(tool.shape.tail_fray) / kMarkOne +
                      tool.skew * std::fabs(2 * mark.chance(6) - 1);
  return {along, 1 + static_cast<float>(tool.shape.side_fray) / kMarkOne + std::fabs(mark.bend)};
}

/// The same in pixels, across and down the picture.
Vector2 extent_of(const Mark& mark, const Tool& tool) {
  const Vector2 own = own_reach(mark, tool);
  const Vector2 half{own.x * mark.half_length, own.y * mark.half_width};
  const Vector2 heading{std::fabs(mark.heading.x), std::fabs(mark.heading.y)};
  return {half.dot(heading), half.x * heading.y + half.y * heading.x};
}

int16_t short_of(float value) {
  return static_cast<int16_t>(std::clamp(value, -32767.0F, 32767.0F));
}

}  // namespace

int MarkTiles::shift_for(const Layers& layers) {
  // Few enough of the finest marks then touch a tile.
  constexpr float kSpacingsInTile = 7;
  constexpr int kGreatestShift = 7;
  int shift = stage::PaintMarks::kLeastTileShift;
  while (shift < kGreatestShift &&
         static_cast<float>(2 << shift) < kSpacingsInTile * layers.spacing(layers.count - 1))
    ++shift;
  return shift;
}

void MarkTiles::take(std::span<const Mark* const> marks, Range rows) {
  rows_ = rows;
  by_row_.resize(rows.size());
  for (std::vector<Entry>& entries : by_row_) entries.clear();
  for (const Mark* mark : marks) {
    const float reach = extent_of(*mark, layers_.tool).y;
    for (int copy = wraps_ ? -1 : 0; copy <= (wraps_ ? 1 : 0); ++copy) {
      const float y = mark->at.y + static_cast<float>(copy * layers_.size.height);
      const int end = std::min((whole_below(y + reach) >> shift_) + 1, rows.end);
      for (int row = std::max(whole_below(y - reach) >> shift_, rows.begin); row < end; ++row)
        by_row_[row - rows.begin].push_back({mark, copy});
    }
  }
}

MarkInTile MarkTiles::look_of(const Mark& mark) const {
  const Tool& tool = layers_.tool;
  const float edge = std::max(tool.feather * mark.half_width, 1.0F);
  // A bristle is at least this many pixels wide.
  constexpr float kFinestBristle = 1.3F;
  const float clump = mark.half_width / stage::PaintMarks::kClumpsInHalf;
  const int octaves =
      std::min<int>(std::bit_width(static_cast<unsigned>(clump / kFinestBristle) | 1U) - 1,
                    stage::PaintMarks::kMostOctaves);
  // Heights are in cells of the unscaled stroke, and a small mark is lower than a broad one.
  const float size = mark.half_width / layers_.stroke * static_cast<float>(kCellsInStroke);
  const auto level = [](const Tint& tint, int c) { return short_of((kQ14 - 1) * tint[c]); };
  const Vector2 reach = own_reach(mark, tool);
  return {.along = {},
          .across = {},
          .reach_along = short_of(kMarkOne * reach.x),
          .reach_across = short_of(kMarkOne * reach.y),
          .bend = short_of(kMarkOne * mark.bend),
          .skew = short_of(kMarkOne * tool.skew * (2 * mark.chance(6) - 1)),
          .side_sharpness = short_of(16 * mark.half_width / edge),
          .end_sharpness = short_of(16 * mark.half_length / edge),
          .aspect = short_of(16 * mark.half_length / mark.half_width),
          .key = static_cast<int16_t>(mark.noise >> 20 & 32767),
          .octaves = static_cast<int16_t>(octaves),
          .colour = {level(mark.colour, 0), level(mark.colour, 1), level(mark.colour, 2)},
          .change = {level(mark.change, 0), level(mark.change, 1), level(mark.change, 2)},
          .streaks = short_of(static_cast<float>(tool.shape.streaks) *
                              std::min(0.3F + 2 * mark.load, 1.2F)),
          .opacity = short_of(kMarkOne * tool.opacity * mark.opacity),
          .thickness = short_of(kQ14 * tool.thickness * mark.impasto * mark.load *
                                std::min(0.25F + size / 5, 1.0F)),
          .tilt = short_of(kMarkOne * tool.tilt * (mark.chance(4) < 0.5F ? 1 : -1)),
          .ridge = short_of(kQ14 * 0.1F * tool.ridge * std::min(size, 8.0F) * mark.impasto *
                            (0.08F + mark.load))};
}

void MarkTiles::add_to_row(const Mark& mark, Vector2 at, int row, stage::MarkTile* tiles) const {
  const float reach = extent_of(mark, layers_.tool).x;
  const Range columns{std::max(whole_below(at.x - reach) >> shift_, columns_.begin),
                      std::min((whole_below(at.x + reach) >> shift_) + 1, columns_.end)};
  if (columns.empty()) return;
  MarkInTile look = look_of(mark);
  constexpr float kFine = kMarkOne * (1 << MarkInTile::kFinerBits);
  const Vector2 along = mark.heading * (kFine / mark.half_length);
  const Vector2 across = mark.heading.turned() * (kFine / mark.half_width);
  const float half = static_cast<float>((1 << shift_) - 1) / 2;
  const auto misses = [half](Vector2 slope, float first, int most) {
    return std::fabs(first + (slope.x + slope.y) * half) >
           static_cast<float>(most << MarkInTile::kFinerBits) +
               (std::fabs(slope.x) + std::fabs(slope.y)) * half;
  };
  const auto set = [](int32_t* line, Vector2 slope, float first) {
    line[0] = static_cast<int32_t>(first);
    line[1] = static_cast<int32_t>(slope.x);
    line[2] = static_cast<int32_t>(slope.y);
  };
  for (int column = columns.begin; column < columns.end; ++column) {
    const Vector2 first = Vector2{static_cast<float>(column * (1 << shift_)) + 0.5F,
                                  static_cast<float>(row * (1 << shift_)) + 0.5F} -
                          at;
    stage::MarkTile& tile = tiles[column - columns_.begin];
    if (misses(along, first.dot(along), look.reach_along) ||
        misses(across, first.dot(across), look.reach_across))
      continue;
    // A full tile loses the eighth that lies lowest, which so many others all but hide.
    constexpr int kFull = stage::MarkTile::kMostMarks;
    if (tile.count == kFull)
      tile.count = static_cast<int32_t>(
          std::copy(tile.marks + kFull / 8, tile.marks + kFull, tile.marks) - tile.marks);
    set(look.along, along, first.dot(along));
    set(look.across, across, first.dot(across));
    tile.marks[tile.count++] = look;
  }
}

void MarkTiles::fill(int row, stage::MarkTile* tiles) const {
  for (int i = 0; i < columns_.size(); ++i) tiles[i].count = 0;
  for (const auto& [mark, down] : by_row_[row - rows_.begin]) {
    for (int copy = wraps_ ? -1 : 0; copy <= (wraps_ ? 1 : 0); ++copy)
      add_to_row(*mark,
                 mark->at + Vector2{static_cast<float>(copy * layers_.size.width),
                                    static_cast<float>(down * layers_.size.height)},
                 row, tiles);
  }
}

}  // namespace morphogen::inline models

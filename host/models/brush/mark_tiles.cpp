#include "models/brush/mark_tiles.h"
#include "models/brush/canvas.h"
#include "morphogen/error.h"

#include <bit>
#include <cstring>
#include <utility>
#include "core/threads.h"

namespace morphogen::inline models {
namespace {

using stage::DrawnMark;

constexpr float kMarkOne = stage::kBrushOne;

/// In half lengths and half widths: how far a mark's paint can lie from its middle.
Vector2 own_reach(const Mark& mark, const Tool& tool) {
  const float wandering = 1 + 0.75F * static_cast<float>(tool.shape.wander) / kMarkOne;
  const float along = wandering + 0.8F * static_cast<float>(tool.shape.tail_fray) / kMarkOne +
                      tool.skew * std::fabs(2 * mark.chance(6) - 1);
  return {along,
          wandering + static_cast<float>(tool.shape.side_fray) / kMarkOne + std::fabs(mark.bend)};
}

/// The same in pixels, across and down the picture.
Vector2 extent_of(const Mark& mark, const Tool& tool) {
  const Vector2 own = own_reach(mark, tool);
  const Vector2 half{own.x * mark.half_length, own.y * mark.half_width};
  const Vector2 heading{std::fabs(mark.heading.x), std::fabs(mark.heading.y)};
  return {half.dot(heading), half.x * heading.y + half.y * heading.x};
}

int tile_shift_for(const Layers& layers) {
  // Few enough of the finest marks then touch a tile.
  constexpr float kSpacingsInTile = 7;
  constexpr int kGreatestShift = 7;
  int shift = stage::PaintMarks::kLeastTileShift;
  while (shift < kGreatestShift &&
         static_cast<float>(2 << shift) < kSpacingsInTile * layers.spacing(layers.count - 1))
    ++shift;
  return shift;
}

Range tiles_over(Range pixels, int shift) {
  return {pixels.begin >> shift, ((pixels.end - 1) >> shift) + 1};
}

Range common_part(Range one, Range other) {
  return {std::max(one.begin, other.begin), std::min(one.end, other.end)};
}

}  // namespace

TileLayout::TileLayout(const Layers& layers, Rect region, bool moves, bool wraps)
    : shift(tile_shift_for(layers)),
      tiles{tiles_over(region.columns.grown(1), shift), tiles_over(region.rows.grown(1), shift)} {
  constexpr int64_t kUsualMostBytes = int64_t{256} << 20;
  drawn = {{tiles.columns.begin * (1 << shift), tiles.columns.end * (1 << shift)},
           region.rows.grown(1)};
  // In a tall block, few marks cross into the next. A still's scene is loaded for one at a time.
  const int rows = std::max(static_cast<int>(2 * layers.finest), (moves ? 8 : 4) << shift);
  for (block_shift = std::bit_width(static_cast<unsigned>(rows)) - 1;; --block_shift) {
    // With room for a wrapped picture's copies, and for a video's marks to crowd together.
    most_marks = (wraps ? 4 : 2) * layers.most_marks(1 << block_shift) + 1024;
    if (block_shift == shift || most_block_bytes() <= kUsualMostBytes) break;
  }
  if (most_block_bytes() > 7 * kUsualMostBytes)
    throw UsageError("--stroke: it is too short for so wide a picture; give a longer one");
}

Range TileLayout::rows_of(Range some_blocks) const {
  const int rows = 1 << (block_shift - shift);
  return common_part(
      Range{some_blocks.begin * rows, some_blocks.end * rows}.shifted(tiles.rows.begin),
      tiles.rows);
}

Range TileLayout::pixels_of(Range some_blocks) const {
  const Range rows = rows_of(some_blocks);
  return {rows.begin * (1 << shift), rows.end * (1 << shift)};
}

int64_t TileLayout::most_block_bytes() const {
  constexpr int64_t kForTile =
      sizeof(stage::MarkTile) + sizeof(int32_t) * stage::MarkTile::kMostMarks;
  return stage::TileBlocks::kHeaderBytes +
         kForTile * tiles.columns.size() * rows_of({0, 1}).size() +
         most_marks * int64_t{sizeof(DrawnMark)};
}

void MarkTiles::take(std::span<const Mark* const> marks, Range blocks) {
  blocks_ = blocks;
  constexpr int64_t kLeastShare = 4096;
  const auto count =
      static_cast<int>(std::min<int64_t>(1 + std::ssize(marks) / kLeastShare, thread_count()));
  shares_.resize(count);
  parallel_ranges({0, count}, 1, [&](Range part) {
    for (int i = part.begin; i < part.end; ++i) {
      const size_t first = marks.size() * i / count;
      deal(marks.subspan(first, marks.size() * (i + 1) / count - first), shares_[i]);
    }
  });
}

void MarkTiles::deal(std::span<const Mark* const> marks, ByBlock& by_block) const {
  by_block.resize(blocks_.size());
  for (std::vector<Entry>& entries : by_block) entries.clear();
  const Range rows = layout_.rows_of(blocks_);
  const int copies = wraps_ ? 1 : 0;
  const auto block_of = [&](int row) {
    return ((row - layout_.tiles.rows.begin) >> (layout_.block_shift - layout_.shift)) -
           blocks_.begin;
  };
  for (const Mark* mark : marks) {
    const Vector2 reach = extent_of(*mark, layers_.tool);
    const auto tiles = [&](float at, float by, int moved) {
      return tiles_over(Range{whole_below(at - by), whole_below(at + by) + 1}.shifted(moved),
                        layout_.shift);
    };
    for (int down = -copies; down <= copies; ++down) {
      for (int right = -copies; right <= copies; ++right) {
        const Cell moved{right * layers_.size.width, down * layers_.size.height};
        const Entry entry{mark,
                          {whole_below(mark->at.x) + moved.x, whole_below(mark->at.y) + moved.y},
                          {common_part(tiles(mark->at.x, reach.x, moved.x), layout_.tiles.columns),
                           common_part(tiles(mark->at.y, reach.y, moved.y), rows)}};
        if (entry.tiles.columns.empty() || entry.tiles.rows.empty()) continue;
        for (int block = block_of(entry.tiles.rows.begin);
             block <= block_of(entry.tiles.rows.end - 1); ++block)
          by_block[block].push_back(entry);
      }
    }
  }
}

DrawnMark MarkTiles::look_of(const Mark& mark) const {
  const Tool& tool = layers_.tool;
  const float edge = std::max((tool.feather + mark.softness) * mark.half_width, 1.0F);
  // A bristle is at least this many pixels wide.
  constexpr float kFinestBristle = 1.3F;
  const float clump = mark.half_width / stage::PaintMarks::kClumpsInHalf;
  const int octaves =
      std::min<int>(std::bit_width(static_cast<unsigned>(clump / kFinestBristle) | 1U) - 1,
                    stage::PaintMarks::kMostOctaves);
  // Heights are in cells of the unscaled stroke, and a small mark is lower than a broad one.
  const float size = mark.half_width / layers_.stroke * static_cast<float>(kCellsInStroke);
  const Vector2 reach = own_reach(mark, tool);
  constexpr float kColour = kQ14 - 1;
  // In the order of the members, so that they can be rounded side by side.
  const std::array members{
      kMarkOne * reach.x,
      kMarkOne * reach.y,
      kQ14 * mark.bend,
      kQ15 * tool.skew * (2 * mark.chance(6) - 1),
      8 * mark.half_width / edge + 0.5F,
      8 * mark.half_length / edge + 0.5F,
      8 * mark.half_length / mark.half_width + 0.5F,
      static_cast<float>(static_cast<int>(mark.noise >> 20 & 32767)),
      static_cast<float>(octaves),
      kColour * mark.colour[0],
      kColour * mark.colour[1],
      kColour * mark.colour[2],
      kColour * mark.change[0],
      kColour * mark.change[1],
      kColour * mark.change[2],
      kColour * mark.dragged[0],
      kColour * mark.dragged[1],
      kColour * mark.dragged[2],
      kQ15 * mark.wetness,
      16 * static_cast<float>(tool.shape.streaks) * std::min(0.3F + 2 * mark.load, 1.2F),
      kQ15 * tool.opacity * mark.opacity,
      kQ15 * tool.thickness * mark.impasto * mark.load * std::min(0.25F + size / 5, 1.0F),
      kQ15 * tool.tilt * static_cast<float>(1 - static_cast<int>(mark.noise >> 38 & 2)),
      kQ15 * 0.1F * tool.ridge * std::min(size, 8.0F) * mark.impasto * (0.08F + mark.load)};
  std::array<int16_t, members.size()> shorts;
  for (size_t i = 0; i < members.size(); ++i)
    shorts[i] = static_cast<int16_t>(clamp(static_cast<int>(members[i]), -32767, 32767));
  DrawnMark look;
  static_assert(offsetof(DrawnMark, reach_along) + sizeof shorts == sizeof look);
  std::memcpy(reinterpret_cast<char*>(&look) + offsetof(DrawnMark, reach_along), shorts.data(),
              sizeof shorts);
  return look;
}

DrawnMark MarkTiles::placed(const Entry& entry) const {
  constexpr float kFine = kMarkOne * (1 << DrawnMark::kFinerBits);
  const Mark& mark = *entry.mark;
  const auto to_middle = [](float at) { return static_cast<float>(whole_below(at)) + 0.5F - at; };
  // Only the value at its own pixel is rounded, so it is the same in any region and any copy.
  const auto set = [&](int32_t* line, Vector2 slope) {
    line[0] = static_cast<int32_t>(slope.dot({to_middle(mark.at.x), to_middle(mark.at.y)}));
    line[1] = static_cast<int32_t>(slope.x);
    line[2] = static_cast<int32_t>(slope.y);
    line[0] = stage::PaintMarks::fine_place(line, layout_.drawn.columns.begin - entry.origin.x,
                                            layout_.drawn.rows.begin - entry.origin.y);
  };
  DrawnMark look = look_of(mark);
  set(look.along, mark.heading * (kFine / mark.half_length));
  set(look.across, mark.heading.turned() * (kFine / mark.half_width));
  return look;
}

[[gnu::flatten]] MORPHOGEN_CLONED_FOR_AVX2 stage::MarkTile* MarkTiles::fill_block(
    int block, uint8_t* bytes) const {
  using stage::MarkTile;
  const Range rows = layout_.rows_of({block, block + 1});
  const int across = layout_.tiles.columns.size();
  const int side = 1 << layout_.shift;
  const std::span tiles(reinterpret_cast<MarkTile*>(bytes + stage::TileBlocks::kHeaderBytes),
                        size_t{1} * across * rows.size());
  for (MarkTile& tile : tiles) tile.count = 0;
  auto used = static_cast<int32_t>(stage::TileBlocks::kHeaderBytes + tiles.size_bytes());

  // From the top down, so that what is left out of a full tile is all but hidden.
  thread_local std::vector<const Entry*> entries;
  entries.clear();
  for (size_t share = shares_.size(); share-- > 0;) {
    const std::vector<Entry>& own = shares_[share][block - blocks_.begin];
    for (auto entry = own.rbegin(); entry != own.rend() && std::ssize(entries) < layout_.most_marks;
         ++entry)
      entries.push_back(&*entry);
  }
  thread_local std::vector<std::pair<int32_t, int32_t>> touches;
  size_t count = 0;
  for (const Entry* entry : entries) {
    const DrawnMark mark = placed(*entry);
    const Rect near{entry->tiles.columns, common_part(entry->tiles.rows, rows)};
    if (touches.size() < count + near.area()) touches.resize(2 * (count + near.area()));
    const size_t before = count;
    // How far its coordinates may be from 0 at the middle of a tile that it touches.
    const auto limit = [side](const int32_t* line, int reach) {
      return ((reach + 1) << DrawnMark::kFinerBits) +
             (magnitude(line[1]) + magnitude(line[2])) * (side / 2);
    };
    const Cell most{limit(mark.along, mark.reach_along), limit(mark.across, mark.reach_across)};
    for (int row = near.rows.begin; row < near.rows.end; ++row) {
      for (int column = near.columns.begin; column < near.columns.end; ++column) {
        const auto off = [&](const int32_t* line) {
          return magnitude(stage::PaintMarks::fine_place(
              line, column * side + side / 2 - layout_.drawn.columns.begin,
              row * side + side / 2 - layout_.drawn.rows.begin));
        };
        const int tile = (row - rows.begin) * across + column - layout_.tiles.columns.begin;
        const int is_listed = std::max({off(mark.along) - most.x, off(mark.across) - most.y,
                                        tiles[tile].count - MarkTile::kMostMarks}) < 0
                                  ? 1
                                  : 0;
        touches[count] = {tile, used};
        count += is_listed;
        tiles[tile].count += is_listed;
      }
    }
    *reinterpret_cast<DrawnMark*>(bytes + used) = mark;
    if (count > before) used += sizeof mark;
  }

  for (MarkTile& tile : tiles)
    tile.list = std::exchange(used, used + 4 * std::exchange(tile.count, 0));
  for (const auto& [tile, place] : std::span(touches).first(count))
    reinterpret_cast<int32_t*>(bytes + tiles[tile].list)[tiles[tile].count++] = place;
  *reinterpret_cast<int32_t*>(bytes) = used;
  return tiles.data();
}

stage::MarkTile* MarkTiles::fill(int block, uint8_t* bytes) const {
  return fill_block(block, bytes);
}

}  // namespace morphogen::inline models

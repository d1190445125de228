#pragma once

#include "models/brush/placer.h"

namespace morphogen::inline models {

/// How a region is cut into tiles, and those into blocks; see `stage::TileBlocks`.
struct TileLayout {
  TileLayout(const Layers& layers, Rect region, bool moves, bool wraps);

  [[nodiscard]] int blocks() const {
    return divide_up(tiles.rows.size(), 1 << (block_shift - shift));
  }
  /// The rows of tiles in some blocks, and their rows of pixels.
  [[nodiscard]] Range rows_of(Range some_blocks) const;
  [[nodiscard]] Range pixels_of(Range some_blocks) const;
  [[nodiscard]] int64_t most_block_bytes() const;

  int shift;  ///< The side of a tile is 2 to this power.
  /// In pixels: the region, with a border for the light, and from whole tiles across.
  Rect drawn;
  Rect tiles;
  int block_shift = 0;
  int64_t most_marks = 0;  ///< In a block.
};

/// Sorts marks into the tiles that they touch, for `stage::PaintMarks`.
class MarkTiles {
 public:
  MarkTiles(const Layers& layers, const TileLayout& layout, bool wraps)
      : layers_(layers), layout_(layout), wraps_(wraps) {}

  /// Takes the marks, from the bottom up, that may touch these blocks. They must stay as they are
  /// until the last `fill`.
  void take(std::span<const Mark* const> marks, Range blocks);
  [[nodiscard]] Range blocks() const { return blocks_; }

  /// Writes one of those, but for its ground, and returns its tiles. Any thread may call it.
  stage::MarkTile* fill(int block, uint8_t* bytes) const;

 private:
  struct Entry {
    const Mark* mark;
    Cell
        origin;  ///< The pixel that it lies in; in a picture that wraps, that of one of its copies.
    Rect tiles;  ///< It touches no others.
  };

  using ByBlock = std::vector<std::vector<Entry>>;

  void deal(std::span<const Mark* const> marks, ByBlock& by_block) const;
  stage::MarkTile* fill_block(int block, uint8_t* bytes) const;
  [[nodiscard]] stage::DrawnMark look_of(const Mark& mark) const;
  [[nodiscard]] stage::DrawnMark placed(const Entry& entry) const;

  const Layers& layers_;
  const TileLayout& layout_;
  bool wraps_;
  Range blocks_;
  /// Each thread deals a share of the marks. The lowest marks are in the first.
  std::vector<ByBlock> shares_;
};

}  // namespace morphogen::inline models

#pragma once

#include "models/brush/placer.h"

namespace morphogen::inline models {

/// Sorts marks into the tiles that they touch, for `stage::PaintMarks`.
class MarkTiles {
 public:
  /// `columns` are the tiles that are wanted in each row.
  MarkTiles(const Layers& layers, bool wraps, int shift, Range columns)
      : layers_(layers), wraps_(wraps), shift_(shift), columns_(columns) {}

  /// The side of a tile is 2 to this power.
  static int shift_for(const Layers& layers);

  /// Takes the marks, from the bottom up, that may touch these rows of tiles. They must stay as
  /// they are until the last `fill`.
  void take(std::span<const Mark* const> marks, Range rows);
  [[nodiscard]] Range rows() const { return rows_; }

  /// One of those rows, but for its ground. Any thread may call it.
  void fill(int row, stage::MarkTile* tiles) const;

 private:
  struct Entry {
    const Mark* mark;
    int copy;  ///< In a picture that wraps: how many heights further down it lies.
  };

  [[nodiscard]] stage::MarkInTile look_of(const Mark& mark) const;
  void add_to_row(const Mark& mark, Vector2 at, int row, stage::MarkTile* tiles) const;

  const Layers& layers_;
  bool wraps_;
  int shift_;
  Range columns_;
  Range rows_;
  std::vector<std::vector<Entry>> by_row_;
};

}  // namespace morphogen::inline models

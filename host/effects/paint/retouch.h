#pragma once

#include <cstdint>
#include <vector>

#include "core/geometry.h"

namespace morphogen::inline effects {

/// Asks for new strokes in parts of a frame. The rest of that painting is left bare.
class Retouch {
 public:
  /// Each `frame` above 0 has strokes of its own.
  Retouch(Size grid, int frame)
      : frame_(frame),
        blocks_{divide_up(grid.width, kBlock), divide_up(grid.height, kBlock)},
        wanted_(blocks_.area()) {}

  [[nodiscard]] int frame() const { return frame_; }

  void want(Rect cells) {
    areas_.push_back(cells);
    const auto blocks = [](Range range, int count) {
      return Range{range.begin / kBlock, divide_up(range.end, kBlock)}.clipped(count);
    };
    const Range columns = blocks(cells.columns, blocks_.width);
    const Range rows = blocks(cells.rows, blocks_.height);
    for (int y = rows.begin; y < rows.end; ++y) {
      for (int x = columns.begin; x < columns.end; ++x) wanted_[index(x, y)] = 1;
    }
  }
  [[nodiscard]] const std::vector<Rect>& areas() const { return areas_; }
  [[nodiscard]] bool wants(int x, int y) const {
    return wanted_[index(x / kBlock, y / kBlock)] != 0;
  }

 private:
  static constexpr int kBlock = 8;

  [[nodiscard]] size_t index(int x, int y) const { return size_t{1} * y * blocks_.width + x; }

  int frame_;
  Size blocks_;
  std::vector<uint8_t> wanted_;
  std::vector<Rect> areas_;
};

}  // namespace morphogen::inline effects

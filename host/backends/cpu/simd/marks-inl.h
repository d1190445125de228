// The SIMD version of the stage that draws brush marks.
#if defined(MORPHOGEN_CPU_MARKS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_MARKS_INL_H
#undef MORPHOGEN_CPU_MARKS_INL_H
#else
#define MORPHOGEN_CPU_MARKS_INL_H
#endif

#include "backends/cpu/vectors-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// The paint of a square of 16 × 16 pixels, as 16 blocks of 4 × 4. A thin mark fills such blocks
/// better than it would rows.
class PaintSquare {
 public:
  static constexpr int kSide = 16;
  using Paint = stage::PaintMarks::Paint;

  /// `rows` lie within one square, and begin `top` rows down it.
  HWY_INLINE void paint(const stage::PaintMarks& s, int left, Range rows, int top) {
    const stage::MarkTile& tile = s.tiles.tile_at(left, rows.begin);
    const uint8_t* all_marks = s.tiles.block_of(rows.begin);
    const Cell corner{left, rows.begin - top};
    uint32_t open = 0;
    for (int row = top; row < top + rows.size(); ++row) open |= 15U << (row / 4 * 4);
    for (int row = 0; row < kSide; ++row) {
      const int y = std::clamp(rows.begin + row - top, rows.begin, rows.end - 1);
      for (int x = 0; x < kSide; ++x) weaves_[row * kSide + x] = s.weave_at(left + x, y);
      for (int block = 0; block < 4; ++block)
        std::memcpy(&weave_[index_of(4 * block, row)], &weaves_[row * kSide + 4 * block],
                    4 * sizeof(int));
    }
    open_.fill(stage::kBrushOne);
    open_height_.fill(stage::kBrushOne);
    for (Values* sums : {&red_, &green_, &blue_, &height_}) sums->fill(0);

    for (int i = 0; i < tile.count && open != 0; ++i) {
      const stage::DrawnMark& mark = stage::TileBlocks::mark_of(all_marks, tile, i);
      hwy::Prefetch(&stage::TileBlocks::mark_of(all_marks, tile, std::min(i + 6, tile.count - 1)));
      for (uint32_t blocks = open & blocks_touched(mark, corner); blocks != 0;
           blocks &= blocks - 1) {
        const int block = std::countr_zero(blocks);
        if (!cover_block(s, mark, {corner.x + block % 4 * 4, corner.y + block / 4 * 4},
                         block * kSide))
          open &= ~(1U << block);
      }
    }

    for (int y = rows.begin; y < rows.end; ++y)
      finish_row(s, tile, {left, y}, y - rows.begin + top);
  }

 private:
  using Values = std::array<int, size_t{kSide} * kSide>;

  static HWY_INLINE int index_of(int x, int y) {
    return (y / 4 * 4 + x / 4) * kSide + y % 4 * 4 + x % 4;
  }

  HWY_INLINE void finish_row(const stage::PaintMarks& s, const stage::MarkTile& tile, Cell first,
                             int row) const {
    using Line = std::array<int, kSide>;
    std::array<Line, 5> paint;
    for (int block = 0; block < 4; ++block) {
      int part = 0;
      for (const Values* values : {&open_, &red_, &green_, &blue_, &height_})
        std::memcpy(&paint[part++][size_t{4} * block], &(*values)[index_of(4 * block, row)],
                    4 * sizeof(int));
    }
    std::array<Line, 4> under;
    under[3].fill(stage::kBrushOne);
    for (int c = 0; c < 3; ++c) under[c].fill(s.paper[c]);
    for (int x = 0; (s.mask || s.source[0]) && x < kSide; ++x) {
      const stage::PaintMarks::Support support = s.support_at(first.x + x, first.y);
      for (int c = 0; c < 3; ++c) under[c][x] = support.bare[c];
      under[3][x] = support.kept;
    }
    std::array<std::array<uint16_t, kSide>, 4> out;
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int x = 0; x < kSide; ++x) {
      const auto pixel = s.finished({weaves_[row * kSide + x], paint[0][x], 0, paint[1][x],
                                     paint[2][x], paint[3][x], paint[4][x]},
                                    {under[3][x], {under[0][x], under[1][x], under[2][x]}}, tile,
                                    s.tiles.in_tile(first.x) + x, s.tiles.row_in_tile(first.y));
      out[0][x] = static_cast<uint16_t>(pixel.colour[0]);
      out[1][x] = static_cast<uint16_t>(pixel.colour[1]);
      out[2][x] = static_cast<uint16_t>(pixel.colour[2]);
      out[3][x] = static_cast<uint16_t>(pixel.height);
    }
    const hn::CappedTag<uint16_t, kSide> d;
    for (size_t x = 0; x < kSide; x += hn::Lanes(d))
      hn::StoreInterleaved3(hn::LoadU(d, &out[0][x]), hn::LoadU(d, &out[1][x]),
                            hn::LoadU(d, &out[2][x]), d,
                            s.colours.row(first.y) + 3 * (first.x + x));
    std::memcpy(s.heights.row(first.y) + first.x, out[3].data(), sizeof out[3]);
  }

  /// A bit for each block that the mark may reach.
  static HWY_INLINE uint32_t blocks_touched(const stage::DrawnMark& mark, Cell corner) {
    const D32 d;
    uint32_t touched = 0;
    for (int first = 0; first < kSide; first += kLanes / 2) {
      const V32 block = hn::Iota(d, first);
      const V32 x = hn::ShiftLeft<2>(hn::And(block, hn::Set(d, 3)));
      const V32 y = hn::And(block, hn::Set(d, 12));
      const auto within = [&](const int32_t* line, int reach) HWY_ATTR {
        const int middle =
            stage::PaintMarks::fine_place(line, corner.x, corner.y) + (line[1] + line[2]) * 3 / 2;
        const int most = ((reach + 2) << stage::DrawnMark::kFinerBits) +
                         (magnitude(line[1]) + magnitude(line[2])) * 3 / 2;
        const V32 at = hn::Add(hn::Set(d, middle), hn::Add(hn::Mul(x, hn::Set(d, line[1])),
                                                           hn::Mul(y, hn::Set(d, line[2]))));
        return hn::Lt(hn::Abs(at), hn::Set(d, most));
      };
      uint64_t bits = 0;
      hn::StoreMaskBits(
          d, hn::And(within(mark.along, mark.reach_along), within(mark.across, mark.reach_across)),
          reinterpret_cast<uint8_t*>(&bits));
      touched |= static_cast<uint32_t>(bits) << first;
    }
    return touched;
  }

  /// Returns whether any of its pixels can still change.
  HWY_INLINE bool cover_block(const stage::PaintMarks& s, const stage::DrawnMark& mark, Cell corner,
                              int first) {
    int open = 0;
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int i = 0; i < kSide; ++i) {
      const int at = first + i;
      Paint paint{weave_[at], open_[at], open_height_[at], red_[at],
                  green_[at], blue_[at], height_[at]};
      s.cover(paint, mark, corner.x + (i & 3), corner.y + (i >> 2));
      open_[at] = paint.open;
      open_height_[at] = paint.open_height;
      red_[at] = paint.red;
      green_[at] = paint.green;
      blue_[at] = paint.blue;
      height_[at] = paint.height;
      open |= paint.open | paint.open_height;
    }
    return open != 0;
  }

  alignas(64) Values weaves_, weave_, open_, open_height_, red_, green_, blue_, height_;
};

HWY_FLATTEN inline void run_rows(const stage::PaintMarks& shared, Rect area) {
  const stage::PaintMarks s = shared;
  PaintSquare square;
  for (int y = area.rows.begin; y < area.rows.end;) {
    const int top = s.tiles.row_in_tile(y) % PaintSquare::kSide;
    const Range rows{y, std::min(y + PaintSquare::kSide - top, area.rows.end)};
    for (int x = 0; x < area.columns.end; x += PaintSquare::kSide) square.paint(s, x, rows, top);
    y = rows.end;
  }
}

HWY_FLATTEN inline void run_row(const stage::MixInSource& s, int width, int y) {
  for (int left = 0; left < width; left += PaintSquare::kSide) {
    const stage::MarkTile tile = s.tiles.tile_at(left, y);
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int x = left; x < left + PaintSquare::kSide; ++x) s.mix(x, y, tile);
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

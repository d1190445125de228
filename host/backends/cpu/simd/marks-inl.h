// The SIMD version of the stage that draws brush marks.
#if defined(MORPHOGEN_CPU_MARKS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_MARKS_INL_H
#undef MORPHOGEN_CPU_MARKS_INL_H
#else
#define MORPHOGEN_CPU_MARKS_INL_H
#endif

#include <utility>
#include "backends/cpu/fixed-inl.h"
#include "backends/cpu/vectors-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// The paint of a square of 16 × 16 pixels, as 16 blocks of 4 × 4. A thin mark fills such blocks
/// better than it would rows. The widest vectors take any two blocks at once.
class PaintSquare {
 public:
  static constexpr int kSide = 16;
  using Marks = stage::PaintMarks;

  /// `rows` lie within one square, and begin `top` rows down it.
  HWY_INLINE void paint(const Marks& s, int left, Range rows, int top) {
    const stage::MarkTile& tile = s.tiles.tile_at(left, rows.begin);
    const uint8_t* all_marks = s.tiles.block_of(rows.begin);
    uint32_t open = 0;
    for (int row = top; row < top + rows.size(); ++row) open |= 15U << (row / 4 * 4);
    for (int row = 0; row < kSide; ++row) {
      const int y = std::clamp(rows.begin + row - top, rows.begin, rows.end - 1);
      MORPHOGEN_INDEPENDENT_ITERATIONS
      for (int x = 0; x < kSide; ++x) {
        weaves_[row * kSide + x] = static_cast<int16_t>(s.weave_at(left + x, y));
        by_rows_[0][row * kSide + x] =
            static_cast<int16_t>(s.tooth_at(left + x, y, weaves_[row * kSide + x]));
      }
    }
    transpose(by_rows_[0], teeth_);
    for (int part = 0; part < kParts; ++part) {
      const V16 first = splat(part == kOpen ? kQ14 : part == kOpenHeight ? Marks::kWhole : 0);
      for (int i = 0; i < kSpare + 2 * kSide; i += kLanes) store(first, &paint_[part][i]);
    }

    for (int i = 0; i < tile.count && open != 0; ++i) {
      const stage::DrawnMark& mark = stage::TileBlocks::mark_of(all_marks, tile, i);
      hwy::Prefetch(&stage::TileBlocks::mark_of(all_marks, tile, std::min(i + 6, tile.count - 1)));
      for (uint32_t blocks = open & locate(s, mark, {left, rows.begin - top}); blocks != 0;) {
        const auto next = [&] {
          return std::countr_zero(std::exchange(blocks, blocks & (blocks - 1)) | 1U << kSide);
        };
        const int block = next();
        if constexpr (kLanes > kSide) {
          const int other = next();
          const uint32_t pixels = cover(s, mark, block * kSide, other * kSide);
          open &= ~(((pixels & 65535) == 0 ? 1U << block : 0) |
                    (pixels >> kSide == 0 ? 1U << other : 0));
        } else {
          uint32_t pixels = 0;
          for (int at = block * kSide; at < (block + 1) * kSide; at += kLanes)
            pixels |= cover(s, mark, at, at + kLanes / 2);
          open &= ~(pixels == 0 ? 1U << block : 0);
        }
      }
    }

    for (int part = 0; part < kOpenHeight; ++part) transpose(paint_[part], by_rows_[part]);
    for (int y = rows.begin; y < rows.end; ++y)
      finish_row(s, tile, {left, y}, (y - rows.begin + top) * kSide);
  }

 private:
  /// After the blocks comes one that takes the place of a second, where there is none.
  static constexpr int kSpare = kSide * kSide;
  using Values = std::array<int16_t, kSpare + 2 * kSide>;
  /// The parts of the paint, after its red, green and blue.
  static constexpr int kHeight = 3;
  static constexpr int kOpen = 4;
  static constexpr int kOpenHeight = 5;
  static constexpr int kParts = 6;

  /// From rows to blocks, or back.
  static HWY_INLINE void transpose(const Values& from, Values& to) {
    for (int band = 0; band < kSpare; band += 4 * kSide) {
      MORPHOGEN_UNROLLED
      for (int i = 0; i < kSide; ++i)
        std::memcpy(&to[band + 4 * i], &from[band + i % 4 * kSide + i / 4 * 4],
                    4 * sizeof(int16_t));
    }
  }

  HWY_INLINE void finish_row(const Marks& s, const stage::MarkTile& tile, Cell first,
                             int at) const {
    std::array<std::array<int, kSide>, 4> under;
    under[3].fill(stage::kBrushOne);
    for (int c = 0; c < 3; ++c) under[c].fill(s.paper[c]);
    for (int x = 0; (s.mask || s.source[0]) && x < kSide; ++x) {
      const Marks::Support support = s.support_at(first.x + x, first.y);
      for (int c = 0; c < 3; ++c) under[c][x] = support.bare[c];
      under[3][x] = support.kept;
    }
    std::array<std::array<uint16_t, kSide>, 4> out;
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int x = 0; x < kSide; ++x) {
      const auto part = [&](int which) { return by_rows_[which][at + x]; };
      const auto pixel =
          s.finished({weaves_[at + x], 0, part(kOpen), 0, part(0), part(1), part(2), part(kHeight)},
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

  /// Finds the mark's coordinates in the square. Returns a bit for each block that it may reach.
  HWY_INLINE uint32_t locate(const Marks& s, const stage::DrawnMark& mark, Cell corner) {
    constexpr int kBits = stage::DrawnMark::kFinerBits;
    const D32 d;
    // How far a block's pixels may be from its middle, along the mark and across it.
    const auto spread = [](const int32_t* line) {
      return ((magnitude(line[1]) + magnitude(line[2])) * 3 >> (kBits + 1)) + 2;
    };
    // No paint lies further than this from the spine, which is a parabola.
    const int from_spine =
        stage::kBrushOne + s.brush.side_fray + s.brush.wander + spread(mark.across) + 8 +
        (std::min(spread(mark.along), 4 * stage::kBrushOne) * (magnitude(mark.bend) >> 4) >> 10) *
            4;
    uint32_t touched = 0;
    for (int first = 0; first < kSide; first += kLanes / 2) {
      const V32 place = hn::Iota(d, first);
      const auto middles = [&](int axis, const int32_t* line) HWY_ATTR {
        // A block's pixels lie as the square's blocks do, but four times as close.
        const V32 offsets = hn::Add(hn::Mul(hn::And(place, wide(3)), wide(line[1])),
                                    hn::Mul(hn::ShiftRight<2>(place), wide(line[2])));
        const V32 starts =
            hn::Add(hn::ShiftLeft<2>(offsets), wide(Marks::fine_place(line, corner.x, corner.y)));
        hn::StoreU(offsets, d, &offsets_[axis][first]);
        hn::StoreU(starts, d, &starts_[axis][first]);
        return hn::ShiftRight<kBits>(hn::Add(starts, wide((line[1] + line[2]) * 3 / 2)));
      };
      const V32 along = hn::Abs(middles(0, mark.along));
      const V32 on_mark = hn::Min(along, wide(mark.reach_along));
      const V32 spine = hn::ShiftRight<14>(
          hn::Mul(hn::ShiftRight<12>(hn::Mul(on_mark, on_mark)), wide(mark.bend)));
      uint64_t bits = 0;
      hn::StoreMaskBits(
          d,
          hn::And(hn::Lt(along, wide(mark.reach_along + spread(mark.along))),
                  hn::Lt(hn::Abs(hn::Sub(middles(1, mark.across), spine)), wide(from_spine))),
          reinterpret_cast<uint8_t*>(&bits));
      touched |= static_cast<uint32_t>(bits) << first;
    }
    return touched;
  }

  static HWY_INLINE V16 times(V16 one, V16 other) { return hn::MulFixedPoint15(one, other); }
  static HWY_INLINE V16 times(V16 one, int other) { return times(one, splat(other)); }

  static HWY_INLINE V16 sharpened(V16 values, int factor) {
    const auto positive = hn::BitCast(DU16(), hn::Max(values, splat(0)));
    const auto by = hn::BitCast(DU16(), splat(factor));
    const V16 product = hn::BitCast(
        D16(), hn::Min(hn::Mul(positive, by), hn::BitCast(DU16(), splat(Marks::kWhole))));
    return hn::IfThenElse(hn::Eq(hn::BitCast(D16(), hn::MulHigh(positive, by)), splat(0)), product,
                          splat(Marks::kWhole));
  }

  static HWY_INLINE V16 taken(V16 open, V16 share, int trifle) {
    const V16 part = times(open, share);
    return hn::IfThenElse(hn::Gt(hn::Sub(open, part), hn::Min(splat(trifle), part)), part, open);
  }

  /// The bristles for the lower halves of the lanes.
  static HWY_INLINE V32 bristles_at(const Marks& s, const stage::DrawnMark& mark, V32 entries) {
    const int count = Marks::kClumps * Marks::kClumpEntries << mark.octaves;
#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86
    // All that a small mark can use lie in four vectors, and a gather is slow.
    constexpr int kUsed = 64;
    if (const int first = (mark.key & (count - 1)) - kUsed / 2;
        mark.octaves == 0 && first >= 0 && first + kUsed <= count) {
      const V32 places = hn::Sub(entries, wide(first));
      const auto among = [&](const int32_t* two) HWY_ATTR {
        return V32{_mm512_permutex2var_epi32(hn::LoadU(D32(), two).raw, places.raw,
                                             hn::LoadU(D32(), two + 16).raw)};
      };
      return hn::IfThenElse(hn::TestBit(places, wide(kUsed / 2)),
                            among(s.bristles + first + kUsed / 2), among(s.bristles + first));
    }
#endif
    return hn::GatherIndex(D32(), s.bristles + Marks::first_bristle(mark.octaves),
                           hn::And(entries, wide(count - 1)));
  }

  /// `Marks::cover`, for half a vector of pixels at each of two places. Returns a bit for each that
  /// can still change.
  HWY_INLINE uint32_t cover(const Marks& s, const stage::DrawnMark& mark, int first, int second) {
    using hn::Add;
    using hn::ShiftLeft;
    using hn::ShiftRight;
    using hn::Sub;
    constexpr int kOne = stage::kBrushOne;
    const stage::BrushShape& brush = s.brush;
    const V16 whole = splat(Marks::kWhole);
    const auto get = [&](const Values& values) HWY_ATTR {
      if (kLanes <= kSide) return load(&values[first]);
      return hn::Combine(D16(), hn::LoadU(DHalf(), &values[second]),
                         hn::LoadU(DHalf(), &values[first]));
    };
    const auto put = [&](int part, V16 values) HWY_ATTR {
      if (kLanes <= kSide) return store(values, &paint_[part][first]);
      hn::StoreU(hn::LowerHalf(DHalf(), values), DHalf(), &paint_[part][first]);
      hn::StoreU(hn::UpperHalf(DHalf(), values), DHalf(), &paint_[part][second]);
    };
    const auto place = [&](int axis) HWY_ATTR {
      const auto half = [&](unsigned at) HWY_ATTR {
        return ShiftRight<stage::DrawnMark::kFinerBits>(
            Add(hn::LoadU(D32(), &offsets_[axis][at % kSide]), wide(starts_[axis][at / kSide])));
      };
      return hn::Max(narrow(half(first), half(second)), splat(-Marks::kWhole));
    };
    const auto square = [](V16 length)
                            HWY_ATTR { return times(ShiftLeft<2>(length), ShiftLeft<2>(length)); };

    const V16 along = place(0);
    const V16 across = place(1);
    const auto reaches = hn::And(hn::Lt(hn::Abs(along), splat(mark.reach_along)),
                                 hn::Lt(hn::Abs(across), splat(mark.reach_across)));
    const V16 side =
        clamp(Sub(across, times(square(along), mark.bend)), 1 - 2 * kOne, 2 * kOne - 1);
    const V16 tail = Add(along, times(side, mark.skew));
    const V16 dry = ShiftLeft<3>(clamp(tail, 0, kOne - 1));

    const V32 entries =
        hn::BitCast(D32(), Add(hn::ShiftRightSame(side, 8 - mark.octaves), splat(mark.key)));
    const V32 even = bristles_at(s, mark, entries);
    const V32 odd = bristles_at(s, mark, ShiftRight<16>(entries));
    const V16 height =
        hn::OddEven(hn::BitCast(D16(), odd), hn::BitCast(D16(), ShiftRight<16>(even)));
    const V16 phase =
        hn::And(Add(Add(tail, ShiftRight<1>(height)), splat(mark.key)), splat(2 * kOne - 1));
    const V16 rise = hn::Min(hn::Abs(Sub(phase, splat(kOne))), splat(kOne - 1));
    const V16 pulse =
        times(times(ShiftLeft<3>(rise), ShiftLeft<3>(rise)), Sub(splat(3 * kOne), Add(rise, rise)));
    const V16 load =
        times(hn::OddEven(hn::BitCast(D16(), ShiftLeft<16>(odd)), hn::BitCast(D16(), even)),
              Add(splat(kQ14 - 1), ShiftLeft<2>(pulse)));

    const V16 tooth = get(teeth_);
    const V16 reach = Add(splat(kOne), times(Sub(tooth, splat(kOne / 4)), 8 * brush.wander));
    const V16 from_side =
        Add(Sub(Sub(reach, hn::Abs(side)), times(times(dry, dry), brush.narrowing)),
            times(load, 2 * brush.side_fray));
    const V16 from_end =
        Add(Sub(Sub(reach, hn::Abs(tail)), times(square(side), 4 * brush.rounding)),
            times(load, hn::IfThenElse(hn::Gt(tail, splat(0)), splat(2 * brush.tail_fray),
                                       splat(2 * brush.head_fray))));
    const V16 edge =
        hn::Min(sharpened(from_side, mark.side_sharpness), sharpened(from_end, mark.end_sharpness));
    const V16 skipped = ShiftLeft<4>(
        clamp(Sub(Sub(times(dry, brush.dryness), ShiftRight<3>(load)), tooth), 0, kOne / 2 - 1));
    const V16 held = hn::IfThenElseZero(
        reaches,
        times(Sub(whole, times(skipped, ShiftLeft<2>(hn::Min(dry, splat(Marks::kWhole / 4))))),
              mark.opacity));

    const V16 run =
        ShiftLeft<2>(clamp(Sub(Add(tail, splat(kOne)), ShiftRight<1>(load)), 0, 2 * kOne - 1));
    const V16 own = Sub(whole, times(times(run, run), mark.wetness));
    const V16 carried = times(Sub(whole, run), Sub(whole, run));

    V16 open = get(paint_[kOpen]);
    const V16 share = taken(open, times(times(edge, held), own), Marks::kTrifle);
    put(kOpen, open = Sub(open, share));
    const V16 lit = Add(share, times(share, times(load, mark.streaks)));
    const V16 toward =
        ShiftLeft<3>(clamp(Add(side, times(load, 2 * brush.smear)), 1 - kOne, kOne - 1));
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c)
      put(c, Add(get(paint_[c]),
                 times(lit, Add(Add(splat(mark.colour[c]), times(toward, mark.change[c])),
                                times(carried, mark.dragged[c])))));

    const V16 inside =
        hn::Min(ShiftLeft<3>(clamp(from_side, 0, kOne - 1)), sharpened(from_end, mark.aspect));
    const V16 low = Sub(whole, sharpened(ShiftRight<3>(inside), brush.shoulder));
    V16 open_height = get(paint_[kOpenHeight]);
    const V16 raised =
        taken(open_height, times(Sub(splat(Marks::kWhole - 1), times(low, low)), held),
              Marks::kTrifleOfHeight);
    put(kOpenHeight, open_height = Sub(open_height, raised));
    const V16 near_edge = Sub(whole, hn::Mul(splat(3), hn::Min(inside, splat(Marks::kWhole / 3))));
    const V16 shape = Add(Add(Sub(splat(kOne), ShiftRight<2>(tail)), times(side, mark.tilt)),
                          times(times(near_edge, near_edge), brush.rim));
    const V16 body = times(ShiftLeft<1>(hn::Min(shape, splat(kQ14 - 1))), mark.thickness);
    const V16 ridge =
        times(times(height, mark.ridge), Add(splat(kQ15 / 4 - 1), hn::Mul(splat(6), pulse)));
    put(kHeight, Add(get(paint_[kHeight]), times(Add(body, ridge), raised)));
    return bits_of(hn::Gt(hn::Or(open, open_height), splat(0)));
  }

  alignas(64) std::array<Values, kParts> paint_, by_rows_;
  alignas(64) Values weaves_, teeth_{};
  /// Along the mark and across it: the coordinate at each block's first pixel, and what each pixel
  /// adds.
  alignas(64) std::array<std::array<int32_t, size_t{2} * kSide>, 2> starts_{}, offsets_;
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

// Vector twins of the stages that find the flow and carry marks along it.
#if defined(MORPHOGEN_CPU_CARRY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_CARRY_INL_H
#undef MORPHOGEN_CPU_CARRY_INL_H
#else
#define MORPHOGEN_CPU_CARRY_INL_H
#endif

#include "backends/cpu/vectors-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// A row of a patch, or of a block that shares one flow.
using D8 = hn::FixedTag<int16_t, 8>;
using V8 = hn::Vec<D8>;

/// A rectangle of a plane, `kRows` tall, with kWidth values in each row. One that crosses the
/// plane's side is a folded copy.
template <int kRows>
class Block {
 public:
  static constexpr int kWidth = 11;

  HWY_INLINE Block(const Plane& plane, int left, int top, int rows = kRows) {
    const bool whole = top >= 0 && top + rows <= plane.height;
    for (int j = 0; j < rows; ++j)
      rows_[j] = whole ? plane.row(top + j) : plane.folded_row(top + j);
    if (HWY_LIKELY(left >= 0 && left + kWidth <= plane.width)) {
      left_ = left;
      return;
    }
    for (int i = 0; i < kWidth; ++i) {
      const int column = fold(left + i, plane.width, plane.edge_x);
      for (int j = 0; j < rows; ++j) copy_[j][i] = rows_[j][column];
    }
    for (int j = 0; j < rows; ++j) rows_[j] = copy_[j].data();
  }
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;

  [[nodiscard]] HWY_INLINE V8 at(int dx, int dy) const {
    return hn::LoadU(D8(), rows_[dy] + left_ + dx);
  }

 private:
  std::array<const int16_t*, kRows> rows_;
  int left_ = 0;
  std::array<std::array<int16_t, kWidth>, kRows> copy_;
};

HWY_INLINE V8 splat8(int value) {
  return hn::Set(D8(), static_cast<int16_t>(value));
}

/// The twin of `stage::Patch`.
class VectorPatch {
 public:
  using Patch = stage::Patch;
  static constexpr int kSide = Patch::kSide;

  VectorPatch(const Plane& now, const Plane& before, Cell corner)
      : before_(before), corner_(corner) {
    const Block<kSide + 2> block(now, corner.x - 1, corner.y - 1);
    for (int j = 0; j < kSide; ++j) {
      tones_[j] = block.at(1, j + 1);
      across_[j] = difference(block.at(2, j + 1), block.at(0, j + 1));
      down_[j] = difference(block.at(1, j + 2), block.at(1, j));
    }
  }

  [[nodiscard]] Patch::Slopes slopes() const {
    return {sum(across_), sum(down_), dot(across_, across_), dot(across_, down_),
            dot(down_, down_)};
  }

  [[nodiscard]] int distance(Cell offset) const {
    const Block<kSide> block(before_, corner_.x + offset.x, corner_.y + offset.y);
    Rows distances;
    for (int j = 0; j < kSide; ++j)
      distances[j] =
          hn::ShiftRight<Patch::kDroppedBits>(hn::Abs(hn::Sub(tones_[j], block.at(0, j))));
    return sum(distances);
  }

  [[nodiscard]] Patch::Errors errors(Cell offset) const {
    const Block<kSide + 1> block(before_, corner_.x + (offset.x >> Patch::kOffsetBits),
                                 corner_.y + (offset.y >> Patch::kOffsetBits));
    const V8 right = splat8(Patch::weight_of(offset.x));
    const V8 down = splat8(Patch::weight_of(offset.y));
    Rows errors;
    V8 above = lerp(block.at(0, 0), block.at(1, 0), right);
    for (int j = 0; j < kSide; ++j) {
      const V8 below = lerp(block.at(0, j + 1), block.at(1, j + 1), right);
      errors[j] = difference(tones_[j], lerp(above, below, down));
      above = below;
    }
    return {sum(errors), dot(errors, errors), dot(errors, across_), dot(errors, down_)};
  }

 private:
  using Rows = std::array<V8, kSide>;
  using D4 = hn::Repartition<int32_t, D8>;

  static HWY_INLINE V8 difference(V8 a, V8 b) {
    return hn::ShiftRight<Patch::kDroppedBits>(hn::Sub(a, b));
  }
  static HWY_INLINE V8 lerp(V8 a, V8 b, V8 weight) {
    return hn::Add(a, hn::MulFixedPoint15(hn::Sub(b, a), weight));
  }

  template <size_t kCount>
  static HWY_INLINE int dot(const std::array<V8, kCount>& a, const std::array<V8, kCount>& b) {
    auto even = hn::Zero(D4());
    auto odd = even;
    for (size_t j = 0; j < kCount; ++j)
      even = hn::ReorderWidenMulAccumulate(D4(), a[j], b[j], even, odd);
    return hn::GetLane(hn::SumOfLanes(D4(), hn::RearrangeToOddPlusEven(even, odd)));
  }

  static HWY_INLINE int sum(const Rows& rows) {
    V8 columns = rows[0];
    for (int j = 1; j < kSide; ++j) columns = hn::Add(columns, rows[j]);
    return dot<1>({columns}, {splat8(1)});
  }

  const Plane& before_;
  Cell corner_;
  Rows tones_;
  Rows across_;
  Rows down_;
};

HWY_FLATTEN inline void run_row(const stage::MatchPatches& s, int width, int y) {
  for (int x = 0; x < width; ++x) s.operator()<VectorPatch>(x, y);
}

/// The twin of `stage::CubicTaps`.
class VectorTaps {
 public:
  HWY_INLINE explicit VectorTaps(const stage::CubicTaps& taps)
      : behind_(splat8(taps.behind)), next_(splat8(taps.next)), beyond_(splat8(taps.beyond)) {}

  [[nodiscard]] HWY_INLINE V8 of(V8 behind, V8 base, V8 next, V8 beyond) const {
    return hn::Add(hn::Add(base, hn::MulFixedPoint15(hn::Sub(behind, base), behind_)),
                   hn::Add(hn::MulFixedPoint15(hn::Sub(next, base), next_),
                           hn::MulFixedPoint15(hn::Sub(beyond, base), beyond_)));
  }

 private:
  V8 behind_;
  V8 next_;
  V8 beyond_;
};

/// Up to kSide rows of values that share a flow. A narrow block writes past its right side, and the
/// next block writes over that.
template <int kSide>
HWY_INLINE void warp_block(const stage::Warp& s, Cell flow, Cell corner, int rows,
                           int16_t* const* out) {
  const stage::CubicTaps right = s.taps(flow.x);
  const stage::CubicTaps below = s.taps(flow.y);
  const Block<kSide + 3> block(s.in, corner.x + right.first - 1, corner.y + below.first - 1,
                               rows + 3);
  const VectorTaps across(right);
  const VectorTaps down(below);
  std::array<V8, kSide + 3> lines;
  for (int j = 0; j < rows + 3; ++j)
    lines[j] = across.of(block.at(0, j), block.at(1, j), block.at(2, j), block.at(3, j));
  for (int j = 0; j < rows; ++j) {
    const V8 value = down.of(lines[j], lines[j + 1], lines[j + 2], lines[j + 3]);
    hn::StoreU(hn::Min(hn::Max(value, splat8(s.low)), splat8(s.high)), D8(), out[j] + corner.x);
  }
}

HWY_NOINLINE HWY_FLATTEN inline void warp_pieces(const stage::Warp& s, Rect block,
                                                 int16_t* const* out) {
  constexpr int kPiece = stage::Warp::kPiece;
  for (int y = block.rows.begin; y < block.rows.end;) {
    const int rows = std::min(kPiece - y % kPiece, block.rows.end - y);
    for (int x = block.columns.begin; x < block.columns.end; x += kPiece)
      warp_block<kPiece>(s, s.flow_between(x, y), {x, y}, rows, out + (y - block.rows.begin));
    y += rows;
  }
}

/// Up to kSide rows that share a row of the flow.
template <int kSide>
HWY_INLINE void warp_blocks(const stage::Warp& s, int width, int top, int rows) {
  std::array<int16_t*, kSide> out{};
  for (int j = 0; j < rows; ++j) out[j] = s.out.row(top + j);
  for (int x = 0; x < width; x += kSide) {
    if (kSide == 1 << stage::kFlowShift && s.is_sheared(x / kSide, top / kSide)) {
      warp_pieces(s, {{x, std::min(x + kSide, width)}, {top, top + rows}}, out.data());
    } else {
      warp_block<kSide>(s, s.flow.at(x / kSide, top / kSide), {x, top}, rows, out.data());
    }
  }
}

template <int kSide>
HWY_FLATTEN void warp_rows(const stage::Warp& shared, Rect area) {
  const stage::Warp s = shared;
  for (int y = area.rows.begin; y < area.rows.end;) {
    const int rows = std::min(kSide - y % kSide, area.rows.end - y);
    // With a count that the compiler knows, the loops unroll.
    if (rows == kSide) warp_blocks<kSide>(s, area.columns.end, y, kSide);
    if (rows < kSide) warp_blocks<kSide>(s, area.columns.end, y, rows);
    y += rows;
  }
}

inline void run_rows(const stage::Warp& s, Rect area) {
  constexpr std::array kForShift{warp_rows<8>, warp_rows<4>, warp_rows<2>, warp_rows<1>};
  kForShift.at(s.shift)(s, area);
}

/// A row with each node's value 2^shift times, in the first or second half of this thread's
/// scratch.
HWY_INLINE const int16_t* repeated(const int16_t* nodes, int shift, int width, int half = 0) {
  if (shift == 0) return nodes;
  const int length = width + 8 * kLanes;
  int16_t* out = scratch<int16_t>(size_t{2} * length) + half * length;
  for (int left = shift; left > 0; --left, nodes = out) {
    // From right to left, so that it can be done in place.
    for (int x = (width >> left) / kLanes * kLanes; x >= 0; x -= kLanes) {
      const V16 values = load(nodes + x);
      hn::StoreInterleaved2(values, values, D16(), out + ptrdiff_t{2} * x);
    }
  }
  return out;
}

inline void run_row(const stage::FindMisfit& s, int width, int y) {
  const int shift = stage::kFlowShift - s.shift;
  const int16_t* right = repeated(s.flow.right.row(y >> shift), shift, width, 0);
  const int16_t* down = repeated(s.flow.down.row(y >> shift), shift, width, 1);
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int x = 0; x < width; ++x) s.find(x, y, {right[x], down[x]});
}

inline void run_row(const stage::CarryCells& s, int width, int y) {
  const int16_t* grips = repeated(s.retention.row(y >> s.shift), s.shift, width);
  for (int x = 0; x < width; x += kLanes) {
    const V16 retention = load(grips + x);
    const V16 field = load(s.level_set.row(y) + x);
    const auto held = hn::Eq(retention, splat(stage::kHeld));
    const auto restarted = hn::Eq(retention, splat(stage::kRestarted));
    store_bits(hn::Or(hn::And(restarted, load_bits(s.state.row(y), x)),
                      hn::AndNot(restarted, hn::Gt(field, splat(0)))),
               s.state.row(y), x);
    if (hn::AllFalse(D16(), held)) continue;
    store(hn::IfThenElse(held, splat(stage::kNoKernel), load(s.kernels.row(y) + x)),
          s.kernels.row(y) + x);
    store(hn::IfThenElse(held, field, load(s.bias.row(y) + x)), s.bias.row(y) + x);
  }
}

inline void run_row(const stage::Settle& s, int width, int y) {
  if (!s.retention) {
    std::memcpy(s.out.row(y), s.now.row(y), sizeof(int16_t) * width);
    return;
  }
  const int16_t* grips = repeated(s.retention.row(y >> s.shift), s.shift, width);
  for (int x = 0; x < width; x += kLanes) {
    const V16 retention = load(grips + x);
    const V16 now = load(s.now.row(y) + x);
    const V16 before = load(s.before.row(y) + x);
    const V16 drawn =
        hn::Add(now, hn::MulFixedPoint15(hn::Sub(before, now),
                                         clamp(retention, 0, s.only_held ? 0 : stage::kHeld)));
    store(hn::IfThenElse(hn::Eq(retention, splat(stage::kHeld)), before, drawn), s.out.row(y) + x);
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

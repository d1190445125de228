// SIMD versions of the stages that find the flow and carry marks along it.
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

/// A row of a patch.
using D8 = hn::FixedTag<int16_t, 8>;
using V8 = hn::Vec<D8>;

/// A rectangle of a plane, `kRows` tall, with kWidth values in each row. One that crosses the
/// plane's edge, or its ring's, is a copy.
template <int kRows>
class Block {
 public:
  static constexpr int kWidth = 10;

  HWY_INLINE Block(const Plane& plane, int left, int top) {
    if (HWY_LIKELY(top >= 0 && top + kRows <= plane.height && left >= 0 &&
                   left + kWidth <= plane.width &&
                   plane.adjacent_rows({top, top + kRows}) == kRows)) {
      first_ = plane.row(top) + left;
      pitch_ = plane.pitch;
    } else {
      fold_from(plane, left, top);
    }
  }
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;

  [[nodiscard]] HWY_INLINE V8 at(int dx, int dy) const {
    return hn::LoadU(D8(), first_ + dy * pitch_ + dx);
  }

 private:
  HWY_NOINLINE void fold_from(const Plane& plane, int left, int top) {
    std::array<int, kWidth> columns;
    for (int i = 0; i < kWidth; ++i) columns[i] = fold(left + i, plane.width, plane.edge_x);
    for (int j = 0; j < kRows; ++j) {
      const int16_t* row = plane.folded_row(top + j);
      for (int i = 0; i < kWidth; ++i) copy_[j * kWidth + i] = row[columns[i]];
    }
  }

  std::array<int16_t, size_t{kRows} * kWidth> copy_;
  const int16_t* first_ = copy_.data();
  ptrdiff_t pitch_ = kWidth;
};

HWY_INLINE V8 splat8(int value) {
  return hn::Set(D8(), static_cast<int16_t>(value));
}

/// The SIMD version of `stage::PatchSums`.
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

// The SIMD version of the stage that moves a plane along the flow.
#if defined(MORPHOGEN_CPU_WARP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_WARP_INL_H
#undef MORPHOGEN_CPU_WARP_INL_H
#else
#define MORPHOGEN_CPU_WARP_INL_H
#endif

#include "backends/cpu/fixed-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// The SIMD version of `stage::CubicTaps`, with an offset for each lane.
class VectorTaps {
 public:
  HWY_INLINE explicit VectorTaps(V16 offset) : first_(hn::ShiftRight<stage::kFlowBits>(offset)) {
    constexpr int kWhole = 1 << stage::kFlowBits;
    constexpr int kToQ15 = 3 * stage::kFlowBits + 1 - 15;
    const V16 t = hn::And(offset, splat(kWhole - 1));
    const V16 u = hn::Sub(splat(kWhole), t);
    behind_ = hn::Neg(shift_right_unsigned<kToQ15>(hn::Mul(hn::Mul(t, u), u)));
    beyond_ = hn::Neg(shift_right_unsigned<kToQ15>(hn::Mul(hn::Mul(t, u), t)));
    next_ =
        product<kToQ15>(t, hn::Add(splat(kWhole * kWhole),
                                   hn::Mul(t, hn::Sub(splat(4 * kWhole), hn::Mul(t, splat(3))))));
  }

  [[nodiscard]] HWY_INLINE V16 first() const { return first_; }

  [[nodiscard]] HWY_INLINE V16 of(V16 behind, V16 base, V16 next, V16 beyond) const {
    return hn::Add(hn::Add(base, hn::MulFixedPoint15(hn::Sub(behind, base), behind_)),
                   hn::Add(hn::MulFixedPoint15(hn::Sub(next, base), next_),
                           hn::MulFixedPoint15(hn::Sub(beyond, base), beyond_)));
  }

 private:
  V16 first_;
  V16 behind_;
  V16 next_;
  V16 beyond_;
};

/// Up to kRows rows of a vector's columns, each column with a flow of its own. The lanes whose
/// flows have the same whole part, as most neighbours do, are moved together.
template <int kRows>
HWY_INLINE void warp_columns(const stage::Warp& s, int x, Range rows, V16 flow_right,
                             V16 flow_down) {
  constexpr int kRead = kLanes + 3;
  const auto scaled = [&](V16 flow) HWY_ATTR {
    return hn::ShiftRightSame(hn::Add(flow, splat(1 << s.shift >> 1)), s.shift);
  };
  const VectorTaps across(scaled(flow_right));
  const VectorTaps down(scaled(flow_down));
  std::array<std::array<int16_t, kLanes>, 2> firsts;
  store(across.first(), firsts[0].data());
  store(down.first(), firsts[1].data());
  std::array<V16, kRows> moved;
  moved.fill(splat(0));
  const int lanes = std::min(kLanes, s.out.width - x);
  for (uint32_t waiting = UINT32_MAX >> (32 - lanes); waiting != 0;) {
    const Cell by{firsts[0][std::countr_zero(waiting)], firsts[1][std::countr_zero(waiting)]};
    const auto alike =
        hn::And(hn::Eq(across.first(), splat(by.x)), hn::Eq(down.first(), splat(by.y)));
    const uint32_t taken = waiting & bits_of(alike);
    waiting &= ~taken;
    const Cell corner{x + by.x - 1, rows.begin + by.y - 1};
    const Range read{corner.x + std::countr_zero(taken),
                     corner.x + static_cast<int>(std::bit_width(taken)) + 3};
    std::array<const int16_t*, kRows + 3> sources;
    const bool is_within = corner.y >= 0 && corner.y + kRows + 3 <= s.in.height;
    for (int j = 0; j < kRows + 3; ++j) {
      // Rows beyond those wanted may not exist yet.
      const int y = corner.y + std::min(j, rows.size() + 2);
      sources[j] = is_within ? s.in.row(y) : s.in.folded_row(y);
    }
    std::array<std::array<int16_t, kRead>, kRows + 3> copies;
    int left = corner.x;
    if (HWY_UNLIKELY(corner.x < 0 || read.end > s.in.width)) {
      const Range inside = read.clipped(s.in.width);
      for (int j = 0; j < kRows + 3; ++j) {
        copies[j].fill(0);
        if (!inside.empty())
          std::copy(sources[j] + inside.begin, sources[j] + inside.end,
                    &copies[j][inside.begin - corner.x]);
      }
      for (int column = read.begin; column < read.end; ++column) {
        if (column >= 0 && column < s.in.width) continue;
        const int from = fold(column, s.in.width, s.in.edge_x);
        for (int j = 0; j < kRows + 3; ++j) copies[j][column - corner.x] = sources[j][from];
      }
      for (int j = 0; j < kRows + 3; ++j) sources[j] = copies[j].data();
      left = 0;
    }
    std::array<V16, kRows + 3> lines;
    MORPHOGEN_UNROLLED
    for (int j = 0; j < kRows + 3; ++j) {
      const int16_t* from = sources[j] + left;
      lines[j] = across.of(load(from), load(from + 1), load(from + 2), load(from + 3));
      if (j >= 3)
        moved[j - 3] = hn::IfThenElse(
            alike, down.of(lines[j - 3], lines[j - 2], lines[j - 1], lines[j]), moved[j - 3]);
    }
  }
  for (int j = 0; j < rows.size(); ++j)
    store(clamp(moved[j], s.low, s.high), s.out.row(rows.begin + j) + x);
}

/// The flow of each cell in a row of the flow's nodes, a vector of columns at a time.
class ShearedFlow {
 public:
  static constexpr int kSide = 1 << stage::kFlowShift;
  static constexpr int kPiece = stage::Warp::kPiece;

  HWY_INLINE ShearedFlow(const stage::Warp& s, int row)
      : width_(s.flow.right.width), pitch_(width_ + 2 * kLanes) {
    // For each part of the flow, three rows with a node beyond each end; and then what is sheared.
    nodes_ = reinterpret_cast<int16_t*>(scratch<uint16_t>(size_t{7} * pitch_)) + 1;
    for (int i = 0; i < 6; ++i) {
      const Plane& part = i < 3 ? s.flow.right : s.flow.down;
      int16_t* copy = nodes_ + i * pitch_;
      std::copy_n(part.folded_row(row + i % 3 - 1), width_, copy);
      copy[-1] = copy[fold(-1, width_, part.edge_x)];
      copy[width_] = copy[fold(width_, width_, part.edge_x)];
    }
    for (int x = 0; x < width_; x += kLanes) {
      V16 most = splat(0);
      for (const int to : {-1, 1, -pitch_, pitch_}) {
        const auto apart = [&](const int16_t* own)
                               HWY_ATTR { return hn::Abs(hn::Sub(load(own + to), load(own))); };
        most = hn::Max(
            most, hn::SaturatedAdd(apart(nodes_ + pitch_ + x), apart(nodes_ + 4 * pitch_ + x)));
      }
      store(hn::VecFromMask(D16(), hn::Gt(most, splat(stage::Warp::kTearing))),
            nodes_ + 6 * pitch_ + x);
    }
  }

  /// For each of the vector's cells, whether its node is sheared.
  [[nodiscard]] HWY_INLINE hn::Mask<D16> sheared(int x) const {
    return hn::MaskFromVec(spread(nodes_ + 6 * pitch_ + x / kSide,
                                  hn::ShiftRight<stage::kFlowShift>(hn::Iota(D16(), 0))));
  }

  /// The SIMD version of `flow_between`, for one part of the flow. `y` counts within the node.
  [[nodiscard]] HWY_INLINE V16 between(int part, int x, int y) const {
    const int down = (y | kPiece / 2) + kSide / 2;
    const int16_t* above = nodes_ + (3 * part + down / kSide) * pitch_ + x / kSide - 1;
    const V16 from = hn::Add(hn::Or(hn::Iota(D16(), 0), splat(kPiece / 2)), splat(kSide / 2));
    const V16 node = hn::ShiftRight<stage::kFlowShift>(from);
    const V16 right = hn::And(from, splat(kSide - 1));
    Wide sum = Wide::zeros();
    for (int j = 0; j < 2; ++j) {
      const V16 share = splat(j == 0 ? kSide - down % kSide : down % kSide);
      sum.add_dot(
          Wide::pairs(spread(above + j * pitch_, node), spread(above + j * pitch_ + 1, node)),
          Wide::pairs(hn::Mul(hn::Sub(splat(kSide), right), share), hn::Mul(right, share)));
    }
    return sum.rounded<2 * stage::kFlowShift>();
  }

 private:
  /// Each lane picks one of eight values.
  static HWY_INLINE V16 spread(const int16_t* values, V16 picks) {
    return looked_up(hn::LoadDup128(D16(), values),
                     hn::Add(hn::Mul(picks, splat(0x202)), splat(0x100)));
  }

  int width_;
  int pitch_;
  int16_t* nodes_;
};

template <int kSide>
HWY_NOINLINE HWY_FLATTEN void warp_rows(const stage::Warp& shared, Rect area) {
  constexpr int kPiece = stage::Warp::kPiece;
  const stage::Warp s = shared;
  const int width = area.columns.end;
  for (Range rows{area.rows.begin, area.rows.begin}; rows.end < area.rows.end;
       rows.begin = rows.end) {
    const int row = rows.begin / kSide;
    rows.end = std::min((row + 1) * kSide, area.rows.end);
    const int16_t* right = repeated(s.flow.right.row(row), stage::kFlowShift - s.shift, width, 0);
    const int16_t* down = repeated(s.flow.down.row(row), stage::kFlowShift - s.shift, width, 1);
    if constexpr (kSide == ShearedFlow::kSide) {
      const ShearedFlow flow(s, row);
      for (int x = 0; x < width; x += kLanes) {
        const auto sheared = flow.sheared(x);
        if (hn::AllFalse(D16(), sheared)) {
          warp_columns<kSide>(s, x, rows, load(right + x), load(down + x));
          continue;
        }
        for (int y = rows.begin; y < rows.end; y = (y | (kPiece - 1)) + 1)
          warp_columns<kPiece>(
              s, x, {y, std::min((y | (kPiece - 1)) + 1, rows.end)},
              hn::IfThenElse(sheared, flow.between(0, x, y % kSide), load(right + x)),
              hn::IfThenElse(sheared, flow.between(1, x, y % kSide), load(down + x)));
      }
    } else {
      for (int x = 0; x < width; x += kLanes)
        warp_columns<kSide>(s, x, rows, load(right + x), load(down + x));
    }
  }
}

inline void run_rows(const stage::Warp& s, Rect area) {
  constexpr std::array kForShift{warp_rows<8>, warp_rows<4>, warp_rows<2>, warp_rows<1>};
  kForShift.at(s.shift)(s, area);
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

// Convolves a two-level state by looking up windows of cells; see `WindowTables`.
#if defined(MORPHOGEN_CPU_WINDOWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_WINDOWS_INL_H
#undef MORPHOGEN_CPU_WINDOWS_INL_H
#else
#define MORPHOGEN_CPU_WINDOWS_INL_H
#endif

#include "backends/cpu/bit_rows.h"
#include "backends/cpu/fixed-inl.h"
#include "backends/cpu/window_tables.h"
#include "stages/step.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

// AVX-512 picks among 32 values, and ignores an index's other bits. The others pick among 16 bytes.
#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86
inline constexpr int kWindowCells = 5;

HWY_INLINE V16 as_index(V16 bits) {
  return bits;
}

HWY_INLINE V16 look_up(const int16_t* table, V16 index) {
  return V16{_mm512_permutexvar_epi16(index.raw, load(table).raw)};
}
#else
inline constexpr int kWindowCells = 3;

HWY_INLINE V16 as_index(V16 bits) {
  return hn::Add(hn::Mul(hn::And(bits, splat(7)), splat(0x202)), splat(0x100));
}

HWY_INLINE V16 look_up(const int16_t* table, V16 index) {
  return looked_up(hn::LoadDup128(D16(), table), index);
}
#endif

/// The windows within reach of one column of blocks: those of the state, and after the first step
/// those of the one before.
class Windows {
 public:
  Windows(const stage::Step& step, const WindowTables& tables, Size reach, Range rows)
      : step_(step),
        tables_(tables),
        reach_x_(reach.width),
        rows_(rows.grown(reach.height)),
        across_(divide_up(2 * reach.width + 1, kWindowCells)),
        states_(step.index == 0 ? 1 : 2) {}

  /// For each row of the column, in cycles: to find them, and to add a kernel.
  [[nodiscard]] int cost(int kernel) const {
    return states_ * (2 * across_ + tables_.look_ups(kernel) * 5 / 8);
  }

  HWY_NOINLINE void find(int x) {
    indices_ = scratch<int16_t>((size_t{1} * states_ * across_ * rows_.size() + 1) * kLanes);
    indices_ += modulo<intptr_t>(-reinterpret_cast<intptr_t>(indices_) / 2, kLanes);
    // A lane takes the two bytes that hold its cell, and shifts that to the lowest bit.
    std::array<int16_t, kLanes> bytes{};
    std::array<int16_t, kLanes> factors{};
    for (int i = 0; i < kLanes; ++i) {
      bytes[i] = static_cast<int16_t>(i / 8 * 0x101 + 0x100);
      factors[i] = static_cast<int16_t>(128 >> (i % 8));
    }
    const V16 which_bytes = load(bytes.data());
    const V16 factor = load(factors.data());
    const int width = step_.state.width;
    const Range rows = rows_;
    const int across = across_;
    for (int state = 0; state < states_; ++state) {
      const BytePlane plane = state == 0 ? step_.state : step_.earlier;
      // That leaves nine cells in each lane, which may be several windows.
      constexpr int kAtOnce = 9 / kWindowCells;
      for (int window = 0; window < across; window += kAtOnce) {
        constexpr int kCells = kLanes + kAtOnce * kWindowCells;
        const int left = x - reach_x_ + window * kWindowCells;
        const bool inside = left >= 0 && left + kCells <= width;
        int16_t* out = index_at(state, window, rows.begin);
        for (int y = rows.begin; y < rows.end; ++y, out += kLanes) {
          const uint8_t* row = plane.folded_row(y);
          const uint64_t word =
              inside ? bits_from(row, left) : folded_bits(row, width, plane.edge_x, left, kCells);
          const V16 all = hn::BitCast(D16(), hn::Set(hn::Repartition<uint64_t, D16>(), word));
          V16 bits = shift_right_unsigned<7>(hn::Mul(looked_up(all, which_bytes), factor));
          for (int i = 0; i < kAtOnce && window + i < across;
               ++i, bits = shift_right_unsigned<kWindowCells>(bits))
            store(as_index(bits), out + ptrdiff_t{i} * rows.size() * kLanes);
        }
      }
    }
  }

  /// What the state's change adds, through one kernel, to `kRows` rows from `y` on.
  template <int kRows>
  [[nodiscard]] HWY_INLINE std::array<V16, kRows> sum(int kernel, int y) const {
    std::array<V16, kRows> sums;
    sums.fill(splat(0));
    for (int state = states_ - 1; state >= 0; --state) {
      MORPHOGEN_UNROLLED
      for (V16& sum : sums) sum = hn::Neg(sum);
      for (const WindowTables::Column& column : tables_.columns(kernel))
        add_column(tables_.entries(column), index_at(state, column.window, y + column.rows.begin),
                   column.rows.size(), sums, std::make_index_sequence<kRows>());
    }
    return sums;
  }

 private:
  template <size_t... kRow>
  static HWY_INLINE void add_column(const int16_t* table, const int16_t* indices, int rows,
                                    std::array<V16, sizeof...(kRow)>& sums,
                                    std::index_sequence<kRow...> /*rows*/) {
    for (; rows > 0; --rows, table += 1 << kWindowCells, indices += kLanes)
      sums = {hn::Add(sums[kRow], look_up(table, load(indices + kRow * kLanes)))...};
  }

  [[nodiscard]] int16_t* index_at(int state, int window, int y) const {
    return indices_ +
           (ptrdiff_t{state * across_ + window} * rows_.size() + y - rows_.begin) * kLanes;
  }

  const stage::Step& step_;
  const WindowTables& tables_;
  int reach_x_;
  Range rows_;
  int across_;
  int states_;
  int16_t* indices_ = nullptr;
};

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

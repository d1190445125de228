// Direct convolution of four rows of cells with a kernel that a half turn leaves unchanged.
#if defined(MORPHOGEN_CPU_COLUMNS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_COLUMNS_INL_H
#undef MORPHOGEN_CPU_COLUMNS_INL_H
#else
#define MORPHOGEN_CPU_COLUMNS_INL_H
#endif

#include "backends/cpu/classic_step.h"
#include "backends/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// Going down a column, the block's rows of input slide through registers, so
/// each row of taps takes only two new ones. Four rounds bring each back to its first place.
/// The opposite inputs are read from `mirrored`.
template <class Multiply>
HWY_INLINE void add_column(const TapColumn& column, const int16_t* inputs, const int16_t* mirrored,
                           ptrdiff_t pitch, const Multiply& multiply, std::array<V16, 4>& sums) {
  const int16_t* ahead = inputs + column.offset;
  const int16_t* behind = mirrored - column.offset;
  V16 a0 = load(ahead), a1 = load(ahead + pitch), a2 = load(ahead + 2 * pitch), a3 = a2;
  V16 b1 = load(behind + pitch), b2 = load(behind + 2 * pitch), b3 = load(behind + 3 * pitch),
      b0 = b1;
  ahead += 3 * pitch;
  const int32_t* weight = column.weights.data();
  const int32_t* const end = weight + column.weights.size();
  const auto add_row = [&](V16 first, V16 second, V16 third, V16& newest, V16& newest_behind,
                           V16 second_behind, V16 third_behind, V16 last_behind) HWY_ATTR {
    newest = load(ahead);
    newest_behind = load(behind);
    ahead += pitch;
    behind -= pitch;
    const V16 taps = hn::BitCast(D16(), hn::Set(D32(), *weight));
    sums = {hn::Add(sums[0], multiply(hn::Add(first, newest_behind), taps)),
            hn::Add(sums[1], multiply(hn::Add(second, second_behind), taps)),
            hn::Add(sums[2], multiply(hn::Add(third, third_behind), taps)),
            hn::Add(sums[3], multiply(hn::Add(newest, last_behind), taps))};
    return ++weight != end;
  };
  while (add_row(a0, a1, a2, a3, b0, b1, b2, b3) && add_row(a1, a2, a3, a0, b3, b0, b1, b2) &&
         add_row(a2, a3, a0, a1, b2, b3, b0, b1) && add_row(a3, a0, a1, a2, b1, b2, b3, b0)) {
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

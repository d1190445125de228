// A classic step with AVX-512 VNNI, whose one instruction multiplies and adds four bytes in each
// lane.
#if defined(MORPHOGEN_CPU_QUADS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_QUADS_INL_H
#undef MORPHOGEN_CPU_QUADS_INL_H
#else
#define MORPHOGEN_CPU_QUADS_INL_H
#endif

#include "backends/cpu/classic_step.h"
#include "backends/cpu/vectors-inl.h"

#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86
HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

inline constexpr int kQuadRows = 8;
using QuadSums = std::array<V32, kQuadRows>;

/// As `pair_inputs`, with four cells in each value.
inline const int32_t* quad_inputs(const int16_t* inputs, ptrdiff_t input_pitch, Size reach,
                                  Size strip) {
  const D32 d;
  const ptrdiff_t pitch = pair_pitch(reach.width);
  const int rows = round_up(strip.height, kQuadRows) + 2 * reach.height;
  int32_t* first = scratch<int32_t>(pitch * rows + kMaxLanes);
  first += modulo<intptr_t>(-reinterpret_cast<intptr_t>(first) / 4, kMaxLanes / 2);
  // Each block of eight inputs makes four values, and their opposites.
  alignas(16) static constexpr std::array<uint8_t, 16> kAhead{0, 2, 4, 6,  2, 4, 6,  8,
                                                              4, 6, 8, 10, 6, 8, 10, 12};
  alignas(16) static constexpr std::array<uint8_t, 16> kBehind{6,  4, 2, 0, 8,  6,  4, 2,
                                                               10, 8, 6, 4, 12, 10, 8, 6};
  alignas(64) static constexpr std::array<int32_t, 16> kBlocks{0, 1, 2, 3, 2, 3, 4, 5,
                                                               4, 5, 6, 7, 6, 7, 8, 9};
  const auto blocks = hn::SetTableIndices(d, kBlocks.data());
  const auto quads = [&](const int16_t* from, const uint8_t* order) HWY_ATTR {
    return looked_up(hn::TableLookupLanes(hn::BitCast(d, load(from)), blocks),
                     hn::BitCast(d, hn::LoadDup128(hn::Repartition<uint8_t, D32>(), order)));
  };
  for (int j = 0; j < rows; ++j) {
    const int16_t* from = inputs + (j - reach.height) * input_pitch;
    prefetch_row(from + std::min(6, rows - 1 - j) * input_pitch,
                 {-reach.width, strip.width + reach.width + kMaxLanes});
    int32_t* ahead = first + j * pitch;
    int32_t* behind = first + j * pitch + pitch / 2;
    for (int x = 0; x < strip.width + reach.width; x += kLanes / 2) {
      hn::StoreU(quads(from + x, kAhead.data()), d, ahead + x);
      hn::StoreU(quads(from + x - reach.width - 3, kBehind.data()), d, behind + x);
    }
  }
  return first + reach.height * pitch;
}

/// As assembly, since the rest of this code must run without VNNI.
HWY_INLINE __m512i with_products(__m512i sum, __m512i inputs, __m512i taps) {
  asm("vpdpbusd %2, %1, %0" : "+v"(sum) : "v"(inputs), "v"(taps));
  return sum;
}

/// Half a vector of columns, in kQuadRows rows. As in `add_column`, each row of taps takes two new
/// rows of input, and the others slide through registers.
template <int... kRow>
HWY_NOINLINE HWY_FLATTEN QuadSums convolve_quads(const ClassicStepper::Kernel& kernel,
                                                 const int32_t* inputs, int reach,
                                                 std::integer_sequence<int, kRow...> /*rows*/) {
  constexpr int kLast = kQuadRows - 1;
  const D32 d;
  const ptrdiff_t pitch = pair_pitch(reach);
  const auto start = [&](int j) HWY_ATTR {
    const V32 own = hn::And(hn::LoadU(d, inputs + j * pitch), hn::Set(d, 255));
    return hn::Sub(hn::Mul(own, hn::Set(d, kernel.centre)), hn::Set(d, kernel.excess)).raw;
  };
  __m512i sums[]{start(kRow)...};
  for (const auto& group : kernel.groups) {
    for (const TapColumn& column : group) {
      const int32_t* ahead = inputs + column.offset;
      const int32_t* behind = inputs + pitch / 2 + reach - column.offset;
      __m512i near[]{hn::LoadU(d, ahead + kRow * pitch).raw...};
      __m512i opposite[]{hn::LoadU(d, behind + kRow * pitch).raw...};
      ahead += kLast * pitch;
      const int32_t* weight = column.weights.data();
      const int32_t* const end = weight + column.weights.size();
      const auto add_row = [&]<int kTurn>(std::integral_constant<int, kTurn>) HWY_ATTR {
        near[(kTurn + kLast) & kLast] = hn::LoadU(d, ahead).raw;
        opposite[-kTurn & kLast] = hn::LoadU(d, behind).raw;
        ahead += pitch;
        behind -= pitch;
        const __m512i taps = hn::Set(d, *weight).raw;
        ((sums[kRow] = with_products(
              sums[kRow],
              _mm512_add_epi8(near[(kRow + kTurn) & kLast], opposite[(kRow - kTurn) & kLast]),
              taps)),
         ...);
        return ++weight != end;
      };
      while ((add_row(std::integral_constant<int, kRow>()) && ...)) {
      }
    }
  }
  return {V32{sums[kRow]}...};
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif

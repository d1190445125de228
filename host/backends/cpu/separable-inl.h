// A classic step with round marks, from the blurs of a `SeparableFit`.
#if defined(MORPHOGEN_CPU_SEPARABLE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_SEPARABLE_INL_H
#undef MORPHOGEN_CPU_SEPARABLE_INL_H
#else
#define MORPHOGEN_CPU_SEPARABLE_INL_H
#endif

#include <bit>

#include "backends/cpu/classic_step.h"
#include "backends/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// Blurs `kCount` vectors, each `apart` from the last, over values that are `stride` apart.
template <size_t kCount>
HWY_INLINE std::array<V16, kCount> blur_vectors(const int16_t* centre, ptrdiff_t apart,
                                                ptrdiff_t stride,
                                                const std::vector<int16_t>& weights) {
  std::array<V16, kCount> sums;
  for (size_t j = 0; j < kCount; ++j)
    sums[j] = hn::MulFixedPoint15(load(centre + j * apart), splat(weights[0]));
  const int16_t* before = centre;
  const int16_t* after = centre;
  for (const int16_t weight : std::span(weights).subspan(1)) {
    before -= stride;
    after += stride;
    for (size_t j = 0; j < kCount; ++j) {
      const V16 pair = hn::Add(load(before + j * apart), load(after + j * apart));
      sums[j] = hn::Add(sums[j], hn::MulFixedPoint15(pair, splat(weight)));
    }
  }
  return sums;
}

/// The kernel's exact sum around one cell, as `ClassicStep::settle` takes it.
HWY_INLINE int exact_sum(const SeparableFit& fit, const int16_t* cell, ptrdiff_t pitch) {
  std::array<V32, 2> even{hn::Zero(D32()), hn::Zero(D32())};
  V32 odd = hn::Zero(D32());
  const auto add = [&](V32& sum, const int16_t* inputs, const int16_t* taps) HWY_ATTR {
    sum = hn::ReorderWidenMulAccumulate(D32(), load(inputs), load(taps), sum, odd);
  };
  for (int i = 0; i <= 2 * fit.reach.width; i += kLanes) {
    const int16_t* inputs = cell - fit.reach.height * pitch - fit.reach.width + i;
    const int16_t* taps = &fit.taps[i];
    for (int pairs = fit.reach.height; pairs > 0; --pairs) {
      add(even[0], inputs, taps);
      add(even[1], inputs + pitch, taps + fit.pitch);
      inputs += 2 * pitch;
      taps += 2 * fit.pitch;
    }
    add(even[0], inputs, taps);
  }
  const V32 sums = hn::RearrangeToOddPlusEven(hn::Add(even[0], even[1]), odd);
  using Step = stage::ClassicStep;
  return (hn::GetLane(hn::SumOfLanes(D32(), sums)) >> SeparableFit::kInputShift) +
         Step::kAlive / 2 * Step::kUnit;
}

/// `inputs` points to column 0 of the strip's first row. It gives up, and returns false, if it
/// finds so many cells undecided that convolving them all is quicker.
inline bool separable_strip(const stage::ClassicStep& shared, const SeparableFit* fits,
                            const int16_t* inputs, ptrdiff_t input_pitch, Rect tile) {
  using Step = stage::ClassicStep;
  constexpr int kBlock = 4;
  constexpr int kCoarserBits = 15 - Step::kWeightBits;
  // For the bits that the estimate and the true value drop.
  constexpr int kSlack = 5;
  const Step step = shared;
  const Size reach = step.reach();
  const int width = round_up(tile.columns.size(), kLanes);
  const int rows = round_up(tile.rows.size(), kBlock);
  const ptrdiff_t pitch = pair_pitch(reach.width) / 2 + kMaxLanes;
  int16_t* blurred = scratch<int16_t>(pitch * (2 * kBlock + rows + 2 * reach.height + 1));
  blurred += modulo<intptr_t>(-reinterpret_cast<intptr_t>(blurred) / 2, kMaxLanes);
  int16_t* centred = blurred + (2 * kBlock + reach.height) * pitch;
  for (int j = -reach.height; j < rows + reach.height; ++j) {
    const int16_t* from = inputs + j * input_pitch + tile.columns.begin - reach.width;
    for (int x = 0; x < width + 2 * reach.width; x += kLanes) {
      store(hn::ShiftLeft<SeparableFit::kInputShift>(
                hn::Sub(load(from + x), splat(Step::kAlive / 2 + step.noise.height))),
            centred + j * pitch + x);
    }
  }

  int undecided = 0;
  for (int top = 0; top < rows; top += kBlock) {
    if (undecided > (top + 4 * kBlock) * width / 4) return false;
    for (int k = 0; k < 2; ++k) {
      const int first = (reach.width - fits[k].reach.width) / kLanes * kLanes;
      for (int x = first; x < width + reach.width + fits[k].reach.width; x += kLanes) {
        const auto sums =
            blur_vectors<kBlock>(centred + top * pitch + x, pitch, pitch, fits[k].down);
        for (int j = 0; j < kBlock; ++j) store(sums[j], blurred + (k * kBlock + j) * pitch + x);
      }
    }
    for (int at = 0; at < width; at += kLanes) {
      const int16_t* block = blurred + reach.width + at;
      const auto activation = blur_vectors<kBlock>(block, pitch, 1, fits[0].across);
      const auto inhibition =
          blur_vectors<kBlock>(block + kBlock * pitch, pitch, 1, fits[1].across);
      const int x = tile.columns.begin + at;
      const uint32_t inside = UINT32_MAX >> (32 - std::min(kLanes, tile.columns.end - x));
      for (int j = 0; j < kBlock; ++j) {
        const int y = tile.rows.begin + top + j;
        const V16 weight = load(step.weight.row(y) + x);
        const V16 half = splat(kQ14 / 2);
        const V16 value =
            hn::Sub(hn::Add(hn::ShiftRight<kCoarserBits>(hn::Add(activation[j], half)),
                            hn::ShiftRight<kCoarserBits>(load(step.bias.row(y) + x))),
                    hn::MulFixedPoint15(hn::Add(inhibition[j], half), weight));
        const V16 doubt = hn::Add(hn::MulFixedPoint15(splat(fits[1].error), weight),
                                  splat((fits[0].error >> kCoarserBits) + kSlack));
        uint32_t alive = bits_of(hn::Gt(value, splat(0)));
        for (uint32_t left = bits_of(hn::Lt(hn::Abs(value), doubt)) & inside; left != 0;
             left &= left - 1, ++undecided) {
          const int lane = std::countr_zero(left);
          const int16_t* cell = centred + (top + j) * pitch + reach.width + at + lane;
          const std::array sums{exact_sum(fits[0], cell, pitch), exact_sum(fits[1], cell, pitch)};
          alive = (alive & ~(1U << lane)) | (step.value(x + lane, y, sums.data()) > 0 ? 1U : 0U)
                                                << lane;
        }
        std::memcpy(step.next.row(y) + x / 8, &alive, kLanes / 8);
      }
    }
  }
  return true;
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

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

/// The rows of a strip's inputs and blurs are this far apart. With a constant, loads need no
/// registers of their own.
inline constexpr ptrdiff_t kSeparablePitch =
    kClassicStrip.width + 2 * SeparableFit::kMostReach + kMaxLanes;

/// Blurs a vector in each of `kRows` rows, over values that are `kStride` apart.
template <ptrdiff_t kStride, size_t... kRow>
HWY_INLINE auto blur_vectors(const int16_t* centre, std::span<const int32_t> weights,
                             std::index_sequence<kRow...> /*rows*/) {
  const auto both = [](int32_t weight)
                        HWY_ATTR { return hn::BitCast(D16(), hn::Set(D32(), weight)); };
  std::array sums{hn::MulFixedPoint15(load(centre + kRow * kSeparablePitch), both(weights[0]))...};
  const int16_t* before = centre;
  const int16_t* after = centre;
  for (const int32_t& weight : weights.subspan(1)) {
    before -= kStride;
    after += kStride;
    sums = {hn::Add(sums[kRow], hn::MulFixedPoint15(hn::Add(load(before + kRow * kSeparablePitch),
                                                            load(after + kRow * kSeparablePitch)),
                                                    both(weight)))...};
  }
  return sums;
}

/// The kernel's exact sum around one cell, as `ClassicStep::settle` takes it.
HWY_INLINE int exact_sum(const SeparableFit& fit, const int16_t* cell) {
  std::array<V32, 2> even{hn::Zero(D32()), hn::Zero(D32())};
  V32 odd = hn::Zero(D32());
  const auto add = [&](V32& sum, const int16_t* inputs, const int16_t* taps) HWY_ATTR {
    sum = hn::ReorderWidenMulAccumulate(D32(), load(inputs), load(taps), sum, odd);
  };
  for (int i = 0; i <= 2 * fit.reach.width; i += kLanes) {
    const int16_t* inputs = cell - fit.reach.height * kSeparablePitch - fit.reach.width + i;
    const int16_t* taps = &fit.taps[i];
    for (int pairs = fit.reach.height; pairs > 0; --pairs) {
      add(even[0], inputs, taps);
      add(even[1], inputs + kSeparablePitch, taps + fit.pitch);
      inputs += 2 * kSeparablePitch;
      taps += 2 * fit.pitch;
    }
    add(even[0], inputs, taps);
  }
  const V32 sums = hn::RearrangeToOddPlusEven(hn::Add(even[0], even[1]), odd);
  using Step = stage::ClassicStep;
  return (hn::GetLane(hn::SumOfLanes(D32(), sums)) >> SeparableFit::kInputShift) +
         Step::kAlive / 2 * Step::kUnit;
}

/// Cells that the blurs cannot decide, from a place in the strip.
struct Doubt {
  uint32_t cells;
  int x;
  int y;
};

/// `inputs` points to column 0 of the strip's first row. It gives up, and returns false, if it
/// finds so many cells undecided that convolving them all is quicker.
HWY_NOINLINE HWY_FLATTEN inline bool separable_strip(const stage::ClassicStep& shared,
                                                     const SeparableFit* fits,
                                                     const int16_t* inputs, ptrdiff_t input_pitch,
                                                     Rect tile) {
  using Step = stage::ClassicStep;
  constexpr int kBlock = 8;
  constexpr int kCoarserBits = 15 - Step::kWeightBits;
  // For the bits that the estimate and the true value drop.
  constexpr int kSlack = 5;
  const Step step = shared;
  const Size reach = step.reach();
  const int width = round_up(tile.columns.size(), kLanes);
  const int rows = round_up(tile.rows.size(), kBlock);
  constexpr auto kEach = std::make_index_sequence<kBlock>();
  int16_t* blurred = scratch<int16_t>(kSeparablePitch * (2 * kBlock + rows + 2 * reach.height + 1));
  blurred += modulo<intptr_t>(-reinterpret_cast<intptr_t>(blurred) / 2, kMaxLanes);
  int16_t* centred = blurred + (2 * kBlock + reach.height) * kSeparablePitch;
  for (int j = -reach.height; j < rows + reach.height; ++j) {
    const int16_t* from = inputs + j * input_pitch + tile.columns.begin - reach.width;
    prefetch_row(from + std::min(8, rows + reach.height - 1 - j) * input_pitch,
                 {0, width + 2 * reach.width + kMaxLanes});
    for (int x = 0; x < width + 2 * reach.width; x += kLanes) {
      store(hn::ShiftLeft<SeparableFit::kInputShift>(
                hn::Sub(load(from + x), splat(Step::kAlive / 2 + step.noise.height))),
            centred + j * kSeparablePitch + x);
    }
  }

  int undecided = 0;
  for (int top = 0; top < rows; top += kBlock) {
    if (undecided > (top + 2 * kBlock) * width / 4) return false;
    for (int y = tile.rows.begin + top; y < tile.rows.begin + top + kBlock; ++y) {
      prefetch_row(step.weight.row(y), tile.columns);
      prefetch_row(step.bias.row(y), tile.columns);
    }
    for (int k = 0; k < 2; ++k) {
      const int first = (reach.width - fits[k].reach.width) / kLanes * kLanes;
      for (int x = first; x < width + reach.width + fits[k].reach.width; x += kLanes) {
        const auto sums =
            blur_vectors<kSeparablePitch>(centred + top * kSeparablePitch + x, fits[k].down, kEach);
        for (int j = 0; j < kBlock; ++j)
          store(sums[j], blurred + (k * kBlock + j) * kSeparablePitch + x);
      }
    }
    std::array<Doubt, kBlock * kClassicStrip.width / kLanes + 1> doubts;
    size_t doubt_count = 0;
    for (int at = 0; at < width; at += kLanes) {
      const int16_t* block = blurred + reach.width + at;
      const auto activation = blur_vectors<1>(block, fits[0].across, kEach);
      const auto inhibition =
          blur_vectors<1>(block + kBlock * kSeparablePitch, fits[1].across, kEach);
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
        store_bits(hn::Gt(value, splat(0)), step.next.row(y), x);
        const uint32_t cells = bits_of(hn::Lt(hn::Abs(value), doubt)) & inside;
        doubts[doubt_count] = {cells, at, top + j};
        doubt_count += cells != 0 ? 1 : 0;
      }
    }
    for (const Doubt& doubt : std::span(doubts).first(doubt_count)) {
      for (uint32_t left = doubt.cells; left != 0; left &= left - 1, ++undecided) {
        const int at = doubt.x + std::countr_zero(left);
        const int16_t* cell = centred + doubt.y * kSeparablePitch + reach.width + at;
        const std::array sums{exact_sum(fits[0], cell), exact_sum(fits[1], cell)};
        const Cell place{tile.columns.begin + at, tile.rows.begin + doubt.y};
        uint8_t& eight = step.next.row(place.y)[place.x / 8];
        const int bit = 1 << place.x % 8;
        eight = static_cast<uint8_t>((eight & ~bit) |
                                     (step.value(place.x, place.y, sums.data()) > 0 ? bit : 0));
      }
    }
  }
  return true;
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

#include "backends/cpu/classic_step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/classic_step.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/columns-inl.h"
#include "backends/cpu/filters-inl.h"
#include "backends/cpu/separable-inl.h"
#include "backends/cpu/vectors-inl.h"
#include "core/threads.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {
namespace {

using Step = stage::ClassicStep;

constexpr int kRows = 4;

/// The left and right halves of each row of a block.
using WideSums = std::array<std::array<V32, 2>, kRows>;

HWY_INLINE V32 noise_values(const stage::StepNoise& noise, uint32_t row_key, int x) {
  const D32 d;
  const VU32 bits = noise_from(row_key, x + noise.origin.x);
  const auto present =
      hn::Lt(hn::BitCast(d, hn::ShiftRight<32 - stage::StepNoise::kChanceBits>(bits)),
             hn::Set(d, noise.chance));
  const V32 signed_height = hn::IfThenElse(hn::TestBit(hn::BitCast(d, bits), hn::Set(d, 1)),
                                           hn::Set(d, noise.height), hn::Set(d, -noise.height));
  return hn::IfThenElseZero(present, signed_height);
}

/// In each lane: two unsigned bytes times two signed ones, summed.
HWY_INLINE V16 dot_bytes(V16 values, V16 weights) {
#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86
  return V16{_mm512_maddubs_epi16(values.raw, weights.raw)};
#elif HWY_TARGET == HWY_AVX2
  return V16{_mm256_maddubs_epi16(values.raw, weights.raw)};
#elif HWY_TARGET == HWY_SSE4
  return V16{_mm_maddubs_epi16(values.raw, weights.raw)};
#else
  // No byte here has its top bit set.
  const V16 low = splat(255);
  return hn::Add(hn::Mul(hn::And(values, low), hn::And(weights, low)),
                 hn::Mul(hn::ShiftRight<8>(values), hn::ShiftRight<8>(weights)));
#endif
}

HWY_NOINLINE HWY_FLATTEN WideSums convolve(const ClassicStepper::Kernel& kernel,
                                           const int16_t* inputs, ptrdiff_t pitch) {
  const D32 d;
  const hn::RebindToUnsigned<DHalf> unsigned_half;
  WideSums sums;
  for (int j = 0; j < kRows; ++j) {
    for (int i = 0; i < 2; ++i) {
      const V32 own = hn::And(load_wide(inputs + j * pitch + i * kLanes / 2), hn::Set(d, 255));
      sums[j][i] = hn::Sub(hn::Mul(own, hn::Set(d, kernel.centre)), hn::Set(d, kernel.excess));
    }
  }
  for (const auto& group : kernel.groups) {
    std::array<V16, kRows> partial{splat(0), splat(0), splat(0), splat(0)};
    for (const TapColumn& column : group)
      add_column(
          column, inputs, inputs + pitch / 2, pitch,
          [](V16 a, V16 b) HWY_ATTR { return dot_bytes(a, b); }, partial);
    for (int j = 0; j < kRows; ++j) {
      sums[j] = {
          hn::Add(sums[j][0],
                  hn::PromoteTo(d, hn::BitCast(unsigned_half, hn::LowerHalf(DHalf(), partial[j])))),
          hn::Add(sums[j][1], hn::PromoteTo(d, hn::BitCast(unsigned_half,
                                                           hn::UpperHalf(DHalf(), partial[j]))))};
    }
  }
  return sums;
}

/// The vector twin of `ClassicStep::settle`, up to its comparison.
HWY_INLINE V16 level_set_of(const stage::ClassicStep& step, const std::array<V32, 2>& activation,
                            const std::array<V32, 2>& inhibition, int x, int y) {
  std::array<V32, 2> halves;
  for (int i = 0; i < 2; ++i) {
    const int at = x + i * kLanes / 2;
    const V32 weighted = hn::ShiftRight<Step::kWeightBits - Step::kDroppedBits>(hn::Mul(
        hn::ShiftRight<Step::kDroppedBits>(inhibition[i]), load_wide(step.weight.row(y) + at)));
    halves[i] = hn::Add(hn::ShiftRight<Step::kInputBits>(hn::Sub(activation[i], weighted)),
                        load_wide(step.bias.row(y) + at));
  }
  return clamp(narrow(halves[0], halves[1]), -stage::kLevelSetLimit, stage::kLevelSetLimit);
}

}  // namespace

void fill_input_row(const stage::ClassicStep& step, int any_y, int reach, int16_t* out) {
  const int y = fold(any_y, step.state.height, Edge::mirror);
  const uint32_t row_key = step.noise.row_key(y);
  for (int x = 0; x < step.state.width; x += kLanes) {
    const V16 noise = narrow(noise_values(step.noise, row_key, x),
                             noise_values(step.noise, row_key, x + kLanes / 2));
    const V16 alive =
        hn::IfThenElseZero(load_bits(step.state.row(y), x), splat(stage::ClassicStep::kAlive));
    store(hn::Add(hn::Add(alive, noise), splat(step.noise.height)), out + x);
  }
  fold_ends(out, step.state.width, reach + 1, step.state.edge_x);
}

/// A strip's inputs as pairs of bytes, in rows short enough for the first-level cache to hold all
/// that a block reads. In the first half of a row, a value holds a cell's input and that on its
/// right; in the second half, that on its left. Returns the place of the strip's first cell.
const int16_t* pair_inputs(const int16_t* inputs, ptrdiff_t input_pitch, Size reach, Size strip) {
  const ptrdiff_t pitch = pair_pitch(reach.width);
  const int rows = round_up(strip.height, kRows) + 2 * reach.height;
  int16_t* first = scratch<int16_t>(pitch * rows + kMaxLanes);
  first += modulo<intptr_t>(-reinterpret_cast<intptr_t>(first) / 2, kMaxLanes);
  for (int j = 0; j < rows; ++j) {
    const int16_t* from = inputs + (j - reach.height) * input_pitch - reach.width;
    for (int x = 0; x < strip.width + 2 * reach.width; x += kLanes) {
      store(hn::Or(load(from + x), hn::ShiftLeft<8>(load(from + x + 1))), first + j * pitch + x);
      store(hn::Or(load(from + x), hn::ShiftLeft<8>(load(from + x - 1))),
            first + j * pitch + pitch / 2 + x);
    }
  }
  return first + reach.height * pitch + reach.width;
}

/// `inputs` points to column 0 of the strip's first row. `fits` may be null.
void classic_strip(const stage::ClassicStep& step, const ClassicStepper::Kernel* kernels,
                   const SeparableFit* fits, const int16_t* inputs, ptrdiff_t input_pitch,
                   Rect tile) {
  if (fits != nullptr && separable_strip(step, fits, inputs, input_pitch, tile)) return;
  const ptrdiff_t pitch = pair_pitch(step.reach().width);
  const int16_t* pairs = pair_inputs(inputs + tile.columns.begin, input_pitch, step.reach(),
                                     {tile.columns.size(), tile.rows.size()});
  for (int y = tile.rows.begin; y < tile.rows.end; y += kRows) {
    for (int x = tile.columns.begin; x < tile.columns.end; x += kLanes) {
      const int16_t* block = pairs + (y - tile.rows.begin) * pitch + x - tile.columns.begin;
      std::array<V16, kRows> level_set;
      // A cell that is held has its level set in its bias.
      for (int j = 0; j < kRows; ++j) level_set[j] = load(step.bias.row(y + j) + x);
      const auto apply = [&](int kernel, const std::array<V16, kRows>& picks) HWY_ATTR {
        const WideSums activation = convolve(kernels[2 * kernel], block, pitch);
        const WideSums inhibition = convolve(kernels[2 * kernel + 1], block, pitch);
        for (int j = 0; j < kRows; ++j) {
          level_set[j] = hn::IfThenElse(hn::Eq(picks[j], splat(kernel)),
                                        level_set_of(step, activation[j], inhibition[j], x, y + j),
                                        level_set[j]);
        }
      };
      if (step.kernels) {
        for_each_kernel<kRows>(step.kernels, {0, step.banks[0].bank->size()}, x, y, apply);
      } else {
        apply(0, {splat(0), splat(0), splat(0), splat(0)});
      }
      for (int j = 0; j < kRows; ++j) {
        store_bits(hn::Gt(level_set[j], splat(0)), step.next.row(y + j), x);
        if (step.level_set) store(level_set[j], step.level_set.row(y + j) + x);
      }
    }
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace morphogen::cpu {
namespace {

int input_pitch(const stage::ClassicStep& step) {
  return ((divide_up(step.state.width + 2 * step.reach().width + 2, kMaxLanes) + 1) | 1) *
         kMaxLanes;
}

int64_t input_count(const stage::ClassicStep& step, int rows) {
  const int most = std::min(rows, round_up(step.state.height, stage::StepBase::kBlockRows));
  return int64_t{input_pitch(step)} * (most + 2 * step.reach().height);
}

/// No tap is negative. One that is too large for a byte is taken in layers.
ClassicStepper::Kernel group_taps(const Bank& bank, int index, int pitch, int noise_height) {
  // Two opposite inputs are added before they are multiplied.
  const int capacity = UINT16_MAX / (2 * (stage::ClassicStep::kAlive + 2 * noise_height));
  const KernelShape& shape = bank.shapes()[index];
  ClassicStepper::Kernel kernel{bank.tap(index, 0, 0), noise_height * bank.tap(index, 0, 0), {}};
  int room = 0;
  for (int dx = 0; dx <= shape.reach_x; dx += 2) {
    for (int taken = 0, any = 1; any > 0; taken += INT8_MAX) {
      const auto part = [&](int x, int y) {
        const bool in_half = x <= shape.reach_x && (x > 0 || y > 0);
        return in_half ? std::clamp<int>(bank.tap(index, x, y) - taken, 0, INT8_MAX) : 0;
      };
      const auto mass = [&](int y) { return part(dx, y) + part(dx + 1, y); };
      Range rows{-shape.reach_y, shape.reach_y + 1};
      while (!rows.empty() && mass(rows.begin) == 0) ++rows.begin;
      while (!rows.empty() && mass(rows.end - 1) == 0) --rows.end;
      any = rows.size();
      for (int dy = rows.begin; dy < rows.end; ++dy) {
        if (mass(dy) > room) {
          kernel.groups.emplace_back();
          room = capacity;
        }
        auto& group = kernel.groups.back();
        if (group.empty() || dy == rows.begin) group.push_back({dy * pitch + dx, {}});
        group.back().weights.push_back(0x10001 * (part(dx, dy) + 256 * part(dx + 1, dy)));
        room -= mass(dy);
        kernel.excess += 2 * noise_height * mass(dy);
      }
    }
  }
  return kernel;
}

}  // namespace

HWY_EXPORT(fill_input_row);
HWY_EXPORT(classic_strip);

ClassicStepper::ClassicStepper(const InstructionSet& set, const stage::ClassicStep& step, int rows)
    : set_(set),
      reach_x_(step.reach().width),
      reach_y_(step.reach().height),
      pitch_(input_pitch(step)),
      inputs_(input_count(step, rows)) {
  for (int k = 0; k < step.banks[0].bank->size(); ++k) {
    for (const BankView& view : step.banks)
      kernels_.push_back(group_taps(*view.bank, k, pair_pitch(reach_x_), step.noise.height));
  }
  for (const BankView& view : step.banks) {
    if (auto fit = fit_separable(*view.bank, step.noise.height)) fits_.push_back(std::move(*fit));
  }
  if (fits_.size() < stage::ClassicStep::kBanks) fits_.clear();
}

int64_t ClassicStepper::bytes(const stage::ClassicStep& step, int rows) {
  const size_t taps = step.banks[0].bank->taps().size() + step.banks[1].bank->taps().size();
  const int64_t pairs =
      int64_t{pair_pitch(step.reach().width)} * (kClassicStrip.height + 2 * step.reach().height);
  return 2 * (input_count(step, rows) + thread_count() * pairs) +
         static_cast<int64_t>(taps * sizeof(int32_t));
}

Range ClassicStepper::input_rows(Range rows) const {
  return Range{rows.begin, round_up(rows.end, stage::StepBase::kBlockRows)}.grown(reach_y_);
}

ptrdiff_t ClassicStepper::input_index(Range band, int y) const {
  return ptrdiff_t{y - band.begin + reach_y_} * pitch_ + reach_x_ + 1;
}

void ClassicStepper::fill_inputs(const stage::ClassicStep& step, Range band, Range rows) {
  for (int y = rows.begin; y < rows.end; ++y) {
    set_.pick(HWY_DISPATCH_TABLE(fill_input_row))(step, y, reach_x_,
                                                  &inputs_[input_index(band, y)]);
  }
}

void ClassicStepper::step_tile(const stage::ClassicStep& step, Range band, Rect tile) const {
  // A fit gives only the sign of the level set, and knows nothing of held cells.
  const SeparableFit* fits =
      fits_.empty() || step.level_set || step.kernels ? nullptr : fits_.data();
  for_each_tile(tile, kClassicStrip, [&](Rect strip) {
    set_.pick(HWY_DISPATCH_TABLE(classic_strip))(
        step, kernels_.data(), fits, &inputs_[input_index(band, strip.rows.begin)], pitch_, strip);
  });
}

}  // namespace morphogen::cpu
#endif

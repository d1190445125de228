#include "backends/cpu/classic_step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/classic_step.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/filters-inl.h"
#include "backends/cpu/vectors-inl.h"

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

HWY_INLINE WideSums convolve(const ClassicStepper::Kernel& kernel, const int16_t* inputs,
                             ptrdiff_t pitch) {
  const D32 d;
  WideSums sums;
  for (int j = 0; j < kRows; ++j) {
    for (int i = 0; i < 2; ++i) {
      sums[j][i] =
          hn::Mul(load_wide(inputs + j * pitch + i * kLanes / 2), hn::Set(d, kernel.centre));
    }
  }
  for (const auto& group : kernel.groups) {
    std::array<V16, kRows> partial;
    partial.fill(splat(0));
    for (const TapPair& pair : group) {
      const V16 weight = splat(pair.weight);
      for (int j = 0; j < kRows; ++j) {
        const int16_t* row = inputs + j * pitch;
        const V16 both = hn::Add(load(row + pair.offset), load(row - pair.offset));
        partial[j] = hn::Add(partial[j], hn::Mul(both, weight));
      }
    }
    for (int j = 0; j < kRows; ++j) {
      sums[j][0] = hn::Add(sums[j][0], hn::PromoteTo(d, hn::LowerHalf(DHalf(), partial[j])));
      sums[j][1] = hn::Add(sums[j][1], hn::PromoteTo(d, hn::UpperHalf(DHalf(), partial[j])));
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
    store(hn::Add(alive, noise), out + x);
  }
  fold_ends(out, step.state.width, reach, step.state.edge_x);
}

/// `inputs` points to column 0 of the tile's first row.
void classic_tile(const stage::ClassicStep& step, const ClassicStepper::Kernel* activators,
                  const ClassicStepper::Kernel* inhibitors, const int16_t* inputs, ptrdiff_t pitch,
                  Rect tile) {
  for (int x = tile.columns.begin; x < tile.columns.end; x += kLanes) {
    for (int y = tile.rows.begin; y < tile.rows.end; y += kRows) {
      const int16_t* block = inputs + (y - tile.rows.begin) * pitch + x;
      std::array<V16, kRows> level_set;
      // A cell that is held has its level set in its bias.
      for (int j = 0; j < kRows; ++j) level_set[j] = load(step.bias.row(y + j) + x);
      const auto apply = [&](int kernel, const std::array<V16, kRows>& picks) HWY_ATTR {
        const WideSums activation = convolve(activators[kernel], block, pitch);
        const WideSums inhibition = convolve(inhibitors[kernel], block, pitch);
        for (int j = 0; j < kRows; ++j) {
          level_set[j] = hn::IfThenElse(hn::Eq(picks[j], splat(kernel)),
                                        level_set_of(step, activation[j], inhibition[j], x, y + j),
                                        level_set[j]);
        }
      };
      if (step.kernels) {
        for_each_kernel<kRows>(step.kernels, step.banks[0].bank->size(), x, y, apply);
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
  return ((divide_up(step.state.width + 2 * step.reach().width, kMaxLanes) + 1) | 1) * kMaxLanes;
}

int64_t input_count(const stage::ClassicStep& step, int rows) {
  const int most = std::min(rows, round_up(step.state.height, stage::StepBase::kBlockRows));
  return int64_t{input_pitch(step)} * (most + 2 * step.reach().height);
}

/// No tap is negative, and no input's magnitude exceeds `greatest_input`.
std::vector<ClassicStepper::Kernel> group_taps(const Bank& bank, int pitch, int greatest_input) {
  const int capacity = INT16_MAX / (2 * greatest_input);
  std::vector<ClassicStepper::Kernel> kernels(bank.size());
  for (int k = 0; k < bank.size(); ++k) {
    const KernelShape& shape = bank.shapes()[k];
    ClassicStepper::Kernel& kernel = kernels[k];
    kernel.centre = bank.tap(k, 0, 0);
    int room = 0;
    for (int dy = 0; dy <= shape.reach_y; ++dy) {
      for (int dx = dy == 0 ? 1 : -shape.reach_x; dx <= shape.reach_x; ++dx) {
        for (int rest = bank.tap(k, dx, dy); rest > 0;) {
          if (room == 0) {
            kernel.groups.emplace_back();
            room = capacity;
          }
          const int weight = std::min(rest, room);
          kernel.groups.back().push_back({dy * pitch + dx, static_cast<int16_t>(weight)});
          room -= weight;
          rest -= weight;
        }
      }
    }
  }
  return kernels;
}

}  // namespace

HWY_EXPORT(fill_input_row);
HWY_EXPORT(classic_tile);

ClassicStepper::ClassicStepper(const InstructionSet& set, const stage::ClassicStep& step, int rows)
    : set_(set),
      reach_x_(step.reach().width),
      reach_y_(step.reach().height),
      pitch_(input_pitch(step)),
      inputs_(input_count(step, rows)) {
  const int greatest_input = stage::ClassicStep::kAlive + step.noise.height;
  activators_ = group_taps(*step.banks[0].bank, pitch_, greatest_input);
  inhibitors_ = group_taps(*step.banks[1].bank, pitch_, greatest_input);
}

int64_t ClassicStepper::bytes(const stage::ClassicStep& step, int rows) {
  const size_t taps = step.banks[0].bank->taps().size() + step.banks[1].bank->taps().size();
  return 2 * input_count(step, rows) + static_cast<int64_t>(taps * sizeof(TapPair));
}

Range ClassicStepper::input_rows(Range rows) const {
  return Range{rows.begin, round_up(rows.end, stage::StepBase::kBlockRows)}.grown(reach_y_);
}

ptrdiff_t ClassicStepper::input_index(Range band, int y) const {
  return ptrdiff_t{y - band.begin + reach_y_} * pitch_ + reach_x_;
}

void ClassicStepper::fill_inputs(const stage::ClassicStep& step, Range band, Range rows) {
  for (int y = rows.begin; y < rows.end; ++y) {
    set_.pick(HWY_DISPATCH_TABLE(fill_input_row))(step, y, reach_x_,
                                                  &inputs_[input_index(band, y)]);
  }
}

void ClassicStepper::step_tile(const stage::ClassicStep& step, Range band, Rect tile) const {
  const int16_t* inputs = &inputs_[input_index(band, tile.rows.begin)];
  set_.pick(HWY_DISPATCH_TABLE(classic_tile))(step, activators_.data(), inhibitors_.data(), inputs,
                                              pitch_, tile);
}

}  // namespace morphogen::cpu
#endif

#include "cpu/classic_step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/classic_step.cpp"
#include <hwy/foreach_target.h>

#include "cpu/filters-inl.h"
#include "cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {
namespace {

constexpr int kRows = 4;

/// The left and right halves of each row of a block.
using WideSums = std::array<std::array<V32, 2>, kRows>;

HWY_INLINE V32 noise_values(const stage::StepNoise& noise, uint32_t row_key, int x) {
  const D32 d;
  const VU32 bits = noise_from(row_key, x + noise.origin.x);
  const auto present = hn::Lt(hn::BitCast(d, hn::ShiftRight<17>(bits)), hn::Set(d, noise.chance));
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

/// The vector twin of `Step::settle`, up to its comparison.
HWY_INLINE V16 field_of(const stage::Step& step, const std::array<V32, 2>& activation,
                        const std::array<V32, 2>& inhibition, int x, int y) {
  std::array<V32, 2> halves;
  for (int i = 0; i < 2; ++i) {
    const int at = x + i * kLanes / 2;
    const V32 weighted = hn::ShiftRight<10>(
        hn::Mul(hn::ShiftRight<2>(inhibition[i]), load_wide(step.weight.row(y) + at)));
    halves[i] = hn::Add(hn::ShiftRight<3>(hn::Sub(activation[i], weighted)),
                        load_wide(step.bias.row(y) + at));
  }
  return clamp(narrow(halves[0], halves[1]), -kFieldLimit, kFieldLimit);
}

}  // namespace

void fill_input_row(const stage::Step& step, int any_y, int reach, int16_t* out) {
  const int y = fold(any_y, step.state.height, step.state.edge_y);
  const uint32_t row_key = subkey(step.noise.key, y + step.noise.origin.y);
  for (int x = 0; x < step.state.width; x += kLanes) {
    const V16 noise = narrow(noise_values(step.noise, row_key, x),
                             noise_values(step.noise, row_key, x + kLanes / 2));
    const V16 alive =
        hn::IfThenElseZero(load_bits(step.state.row(y), x), splat(ClassicPlan::kAlive));
    store(hn::Add(alive, noise), out + x);
  }
  fold_ends(out, step.state.width, reach, step.state.edge_x);
}

/// `inputs` points to column 0 of the tile's first row.
void classic_tile(const stage::Step& step, const ClassicStepper::Kernel* activators,
                  const ClassicStepper::Kernel* inhibitors, const int16_t* inputs, ptrdiff_t pitch,
                  Rect tile) {
  for (int x = tile.columns.begin; x < tile.columns.end; x += kLanes) {
    for (int y = tile.rows.begin; y < tile.rows.end; y += kRows) {
      const int16_t* block = inputs + (y - tile.rows.begin) * pitch + x;
      std::array<V16, kRows> field;
      // A cell that is held has its field in its bias.
      for (int j = 0; j < kRows; ++j) field[j] = load(step.bias.row(y + j) + x);
      const auto apply = [&](int kernel, const std::array<V16, kRows>& picks) HWY_ATTR {
        const WideSums activation = convolve(activators[kernel], block, pitch);
        const WideSums inhibition = convolve(inhibitors[kernel], block, pitch);
        for (int j = 0; j < kRows; ++j) {
          field[j] =
              hn::IfThenElse(hn::Eq(picks[j], splat(kernel)),
                             field_of(step, activation[j], inhibition[j], x, y + j), field[j]);
        }
      };
      if (step.kernels) {
        for_each_kernel<kRows>(step.kernels, x, y, apply);
      } else {
        apply(0, {splat(0), splat(0), splat(0), splat(0)});
      }
      for (int j = 0; j < kRows; ++j) {
        store_bits(hn::Gt(field[j], splat(0)), step.next.row(y + j), x);
        if (step.field) store(field[j], step.field.row(y + j) + x);
      }
    }
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "rule/schedule.h"

namespace morphogen::cpu {
namespace {

int input_pitch(const Plan& plan) {
  return ((divide_up(plan.grid.width + 2 * plan.reach_x(), kMaxLanes) + 1) | 1) * kMaxLanes;
}

int64_t input_count(const Plan& plan, int rows) {
  const int most = std::min(rows, round_up(plan.grid.height, kRowAlignment));
  return int64_t{input_pitch(plan)} * (most + 2 * plan.reach_y());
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

ClassicStepper::ClassicStepper(const InstructionSet& set, const Plan& plan, int rows)
    : set_(set),
      reach_x_(plan.reach_x()),
      reach_y_(plan.reach_y()),
      pitch_(input_pitch(plan)),
      inputs_(input_count(plan, rows)) {
  const int greatest_input = ClassicPlan::kAlive + plan.classic->noise_height;
  activators_ = group_taps(*plan.bank, pitch_, greatest_input);
  inhibitors_ = group_taps(*plan.classic->inhibitors, pitch_, greatest_input);
}

int64_t ClassicStepper::bytes(const Plan& plan, int rows) {
  const size_t taps = plan.bank->taps().size() + plan.classic->inhibitors->taps().size();
  return 2 * input_count(plan, rows) + static_cast<int64_t>(taps * sizeof(TapPair));
}

Range ClassicStepper::input_rows(Range rows) const {
  return Range{rows.begin, round_up(rows.end, kRowAlignment)}.grown(reach_y_);
}

ptrdiff_t ClassicStepper::input_index(Range band, int y) const {
  return ptrdiff_t{y - band.begin + reach_y_} * pitch_ + reach_x_;
}

void ClassicStepper::fill_inputs(const stage::Step& step, Range band, Range rows) {
  for (int y = rows.begin; y < rows.end; ++y) {
    set_.pick(HWY_DISPATCH_TABLE(fill_input_row))(step, y, reach_x_,
                                                  &inputs_[input_index(band, y)]);
  }
}

void ClassicStepper::step_tile(const stage::Step& step, Range band, Rect tile) const {
  const int16_t* inputs = &inputs_[input_index(band, tile.rows.begin)];
  set_.pick(HWY_DISPATCH_TABLE(classic_tile))(step, activators_.data(), inhibitors_.data(), inputs,
                                              pitch_, tile);
}

}  // namespace morphogen::cpu
#endif

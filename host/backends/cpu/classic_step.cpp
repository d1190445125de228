#include "backends/cpu/classic_step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/classic_step.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/columns-inl.h"
#include "backends/cpu/quads-inl.h"
#include "backends/cpu/simd/filters-inl.h"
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

/// The SIMD version of `ClassicStep::value`.
HWY_INLINE V32 values_of(const Step& step, V32 activation, V32 inhibition, int x, int y) {
  const V32 weighted = hn::ShiftRight<Step::kWeightBits - Step::kDroppedBits>(
      hn::Mul(hn::ShiftRight<Step::kDroppedBits>(inhibition), load_wide(step.weight.row(y) + x)));
  return hn::Add(hn::ShiftRight<Step::kInputBits>(hn::Sub(activation, weighted)),
                 load_wide(step.bias.row(y) + x));
}

/// Settles a block. `values(kernel, wanted)` gives its rows' values, at least where they are
/// wanted.
template <size_t kHeight, class Values>
HWY_INLINE void settle_block(const Step& step, int x, int y, const Values& values) {
  using Rows = std::array<V16, kHeight>;
  // The next block down, while this one is convolved.
  for (int row = y + int{kHeight}; row < std::min(y + 2 * int{kHeight}, step.state.height); ++row) {
    for (const Plane* plane : {&step.bias, &step.weight, &step.kernels}) {
      if (*plane) hwy::Prefetch(plane->row(row) + x);
    }
  }
  Rows level_set;
  // A cell that is held has its level set in its bias.
  for (size_t j = 0; j < kHeight; ++j)
    level_set[j] = load(step.bias.row(y + static_cast<int>(j)) + x);
  const auto apply = [&](int kernel, const Rows& picks) HWY_ATTR {
    uint32_t wanted = 0;
    for (const V16& row : picks) wanted |= bits_of(hn::Eq(row, splat(kernel)));
    const Rows found = values(kernel, wanted);
    for (size_t j = 0; j < kHeight; ++j)
      level_set[j] = hn::IfThenElse(hn::Eq(picks[j], splat(kernel)),
                                    clamp(found[j], -stage::kLevelSetLimit, stage::kLevelSetLimit),
                                    level_set[j]);
  };
  if (step.kernels) {
    for_each_kernel<kHeight>(step.kernels, {0, step.banks[0].bank->size()}, x, y, apply);
  } else {
    Rows zeros;
    zeros.fill(splat(0));
    apply(0, zeros);
  }
  for (int j = 0; j < std::ssize(level_set); ++j) {
    store_bits(hn::Gt(level_set[j], splat(0)), step.next.row(y + j), x);
    if (step.level_set) store(level_set[j], step.level_set.row(y + j) + x);
  }
}

#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86
HWY_NOINLINE HWY_FLATTEN void strip_in_quads(const Step& shared,
                                             const ClassicStepper::Kernel* kernels,
                                             const int16_t* inputs, ptrdiff_t input_pitch,
                                             Rect tile) {
  const Step step = shared;
  constexpr auto kEach = std::make_integer_sequence<int, kQuadRows>();
  const Size reach = step.reach();
  const int32_t* quads = quad_inputs(inputs + tile.columns.begin, input_pitch, reach,
                                     {round_up(tile.columns.size(), kLanes), tile.rows.size()});
  for (int y = tile.rows.begin; y < tile.rows.end; y += kQuadRows) {
    for (int x = tile.columns.begin; x < tile.columns.end; x += kLanes) {
      settle_block<kQuadRows>(step, x, y, [&](int kernel, uint32_t wanted) HWY_ATTR {
        std::array<QuadSums, 2> halves;
        for (int at = x; at < x + kLanes; at += kLanes / 2, wanted >>= kLanes / 2) {
          QuadSums& half = halves[at > x ? 1 : 0];
          if ((wanted & 65535) == 0) {
            half.fill(hn::Zero(D32()));
            continue;
          }
          const int32_t* block = quads + ptrdiff_t{y - tile.rows.begin} * pair_pitch(reach.width) +
                                 at - tile.columns.begin;
          const QuadSums activation =
              convolve_quads(kernels[2 * kernel], block, reach.width, kEach);
          const QuadSums inhibition =
              convolve_quads(kernels[2 * kernel + 1], block, reach.width, kEach);
          for (int j = 0; j < kQuadRows; ++j)
            half[j] = values_of(step, activation[j], inhibition[j], at, y + j);
        }
        std::array<V16, kQuadRows> rows;
        for (int j = 0; j < kQuadRows; ++j) rows[j] = narrow(halves[0][j], halves[1][j]);
        return rows;
      });
    }
  }
}
#endif

}  // namespace

/// How many neighbouring taps one weight holds.
int taps_in_weight() {
#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86
  if (__builtin_cpu_supports("avx512vnni")) return 4;
#endif
  return 2;
}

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
  fold_ends(out, step.state.width, reach + kInputsBeyond, step.state.edge_x);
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

/// `inputs` points to column 0 of the strip's first row.
void classic_strip(const stage::ClassicStep& step, const ClassicStepper::Kernel* kernels,
                   const int16_t* inputs, ptrdiff_t input_pitch, Rect tile) {
#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86
  if (taps_in_weight() == 4) return strip_in_quads(step, kernels, inputs, input_pitch, tile);
#endif
  const ptrdiff_t pitch = pair_pitch(step.reach().width);
  const int16_t* pairs = pair_inputs(inputs + tile.columns.begin, input_pitch, step.reach(),
                                     {tile.columns.size(), tile.rows.size()});
  for (int y = tile.rows.begin; y < tile.rows.end; y += kRows) {
    for (int x = tile.columns.begin; x < tile.columns.end; x += kLanes) {
      const int16_t* block = pairs + (y - tile.rows.begin) * pitch + x - tile.columns.begin;
      settle_block<kRows>(step, x, y, [&](int kernel, uint32_t /*wanted*/) HWY_ATTR {
        const WideSums activation = convolve(kernels[2 * kernel], block, pitch);
        const WideSums inhibition = convolve(kernels[2 * kernel + 1], block, pitch);
        std::array<V16, kRows> rows;
        for (int j = 0; j < kRows; ++j)
          rows[j] =
              narrow(values_of(step, activation[j][0], inhibition[j][0], x, y + j),
                     values_of(step, activation[j][1], inhibition[j][1], x + kLanes / 2, y + j));
        return rows;
      });
    }
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace morphogen::cpu {
namespace {

int input_pitch(const stage::ClassicStep& step) {
  return ((divide_up(step.state.width + 2 * (step.reach().width + kInputsBeyond), kMaxLanes) + 2) |
          1) *
         kMaxLanes;
}

int64_t input_count(const stage::ClassicStep& step, int rows) {
  const int most = std::min(rows, round_up(step.state.height, stage::StepBase::kBlockRows));
  return int64_t{input_pitch(step)} * (most + 2 * step.reach().height);
}

/// No tap is negative. One that is too large for a byte is taken in layers.
ClassicStepper::Kernel group_taps(const Bank& bank, int index, int pitch, int noise_height,
                                  int together) {
  // Two opposite inputs are added before they are multiplied.
  const int capacity = (together == 2 ? UINT16_MAX : INT32_MAX) /
                       (2 * (stage::ClassicStep::kAlive + 2 * noise_height));
  const KernelShape& shape = bank.shapes()[index];
  ClassicStepper::Kernel kernel{bank.tap(index, 0, 0), noise_height * bank.tap(index, 0, 0), {}};
  int room = 0;
  for (int dx = 0; dx <= shape.reach_x; dx += together) {
    for (int taken = 0, any = 1; any > 0; taken += INT8_MAX) {
      const auto part = [&](int x, int y) {
        const bool in_half = x <= shape.reach_x && (x > 0 || y > 0);
        return in_half ? std::clamp<int>(bank.tap(index, x, y) - taken, 0, INT8_MAX) : 0;
      };
      const auto mass = [&](int y) {
        int sum = 0;
        for (int i = 0; i < together; ++i) sum += part(dx + i, y);
        return sum;
      };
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
        int32_t weight = 0;
        for (int byte = 0; byte < 4; ++byte) weight |= part(dx + byte % together, dy) << 8 * byte;
        group.back().weights.push_back(weight);
        room -= mass(dy);
        kernel.excess += 2 * noise_height * mass(dy);
      }
    }
  }
  return kernel;
}

}  // namespace

HWY_EXPORT(taps_in_weight);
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
      kernels_.push_back(group_taps(*view.bank, k, pair_pitch(reach_x_), step.noise.height,
                                    set.pick(HWY_DISPATCH_TABLE(taps_in_weight))()));
  }
}

int64_t ClassicStepper::bytes(const stage::ClassicStep& step, int rows) {
  const size_t taps = step.banks[0].bank->taps().size() + step.banks[1].bank->taps().size();
  // Four bytes for each value of a strip.
  const int64_t pairs = int64_t{2} * pair_pitch(step.reach().width) *
                        (kClassicStrip.height + 2 * step.reach().height);
  return 2 * (input_count(step, rows) + thread_count() * pairs) +
         static_cast<int64_t>(taps * sizeof(int32_t));
}

Range ClassicStepper::input_rows(Range rows) const {
  return Range{rows.begin, round_up(rows.end, stage::StepBase::kBlockRows)}.grown(reach_y_);
}

ptrdiff_t ClassicStepper::input_index(Range band, int y) const {
  return ptrdiff_t{y - band.begin + reach_y_} * pitch_ + reach_x_ + kInputsBeyond;
}

void ClassicStepper::fill_inputs(const stage::ClassicStep& step, Range band, Range rows) {
  for (int y = rows.begin; y < rows.end; ++y) {
    set_.pick(HWY_DISPATCH_TABLE(fill_input_row))(step, y, reach_x_,
                                                  &inputs_[input_index(band, y)]);
  }
}

void ClassicStepper::step_tile(const stage::ClassicStep& step, Range band, Rect tile) const {
  for_each_tile(tile, kClassicStrip, [&](Rect strip) {
    set_.pick(HWY_DISPATCH_TABLE(classic_strip))(
        step, kernels_.data(), &inputs_[input_index(band, strip.rows.begin)], pitch_, strip);
  });
}

}  // namespace morphogen::cpu
#endif

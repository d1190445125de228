#include "cpu/flip_step.h"

#include <bit>
#include <span>
#include <utility>

#include "cpu/bit_rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/flip_step.cpp"
#include <hwy/foreach_target.h>

#include "cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {
namespace {

/// Up to kRunBits cells of a row, of which at least one changed.
struct Run {
  uint64_t changed;
  uint64_t dead;
  int32_t offset;  ///< Into a table, for the first cell.
};

struct SourceRow {
  const uint8_t* now;
  const uint8_t* before;
};

using Block = std::array<V16, kBlockRows>;
using Offsets = std::span<const int32_t>;

/// The hottest loop. It takes two changes at a time and is unrolled by hand, since GCC otherwise
/// copies every sum from register to register for each change.
template <class Pitch, size_t... kRow>
HWY_INLINE Block sum_taps(const int16_t* centre, ptrdiff_t origin, Offsets offsets, Pitch pitch,
                          std::index_sequence<kRow...> /*rows*/) {
  Block sums{(static_cast<void>(kRow), splat(0))...};
  size_t i = offsets.size() % 2;
  if (i == 1) sums = {load(centre + (origin + offsets[0]) + kRow * pitch)...};
  for (; i < offsets.size(); i += 2) {
    const int16_t* first = centre + (origin + offsets[i]);
    const int16_t* second = centre + (origin + offsets[i + 1]);
    sums = {
        hn::Add(sums[kRow], hn::Add(load(first + kRow * pitch), load(second + kRow * pitch)))...};
  }
  return sums;
}

/// The changes within reach of one column of blocks, top to bottom, as offsets into a table.
class Changes {
 public:
  Changes(const stage::Step& step, const Bank& bank, const FlipTables& tables, Range rows)
      : state_(step.state),
        first_step_(step.index == 0),
        reach_x_(bank.reach_x()),
        pitch_(tables.pitch()),
        negation_(tables.negation()),
        rows_(rows.grown(bank.reach_y())),
        sources_(scratch<SourceRow>(rows_.size())),
        runs_(scratch<Run>(size_t{1} * rows_.size() * divide_up(span(), kRunBits))),
        starts_(scratch<int32_t>(size_t{1} * rows_.size() * (span() + 1) + 1)),
        offsets_(starts_ + rows_.size() + 1) {
    for (int i = 0; i < rows_.size(); ++i) {
      sources_[i] = {state_.folded_row(rows_.begin + i), step.earlier.folded_row(rows_.begin + i)};
    }
  }

  void collect(int x) {
    const int left = x - reach_x_;
    const bool inside = left >= 0 && left + span() <= state_.width;
    if (inside && !first_step_ && span() <= kRunBits) {
      list(find_runs<true, false, 1>(left));
    } else if (inside && !first_step_ && span() <= 2 * kRunBits) {
      list(find_runs<true, false, 2>(left));
    } else if (first_step_) {
      list(inside ? find_runs<true, true, 0>(left) : find_runs<false, true, 0>(left));
    } else {
      list(inside ? find_runs<true, false, 0>(left) : find_runs<false, false, 0>(left));
    }
  }

  /// What the changes in `rows` add, through one kernel, to the block that starts at row `y`.
  [[nodiscard]] HWY_INLINE Block sum(const int16_t* centre, Range rows, int y) const {
    const Offsets offsets(offsets_ + starts_[rows.begin - rows_.begin],
                          offsets_ + starts_[rows.end - rows_.begin]);
    const ptrdiff_t origin = ptrdiff_t{y - rows_.begin} * pitch_;
    constexpr auto kRows = std::make_index_sequence<kBlockRows>();
    // A pitch known to the compiler goes into the loads' displacements.
    return pitch_ == kUsualPitch ? sum_taps(centre, origin, offsets,
                                            std::integral_constant<int, kUsualPitch>(), kRows)
                                 : sum_taps(centre, origin, offsets, pitch_, kRows);
  }

 private:
  [[nodiscard]] int span() const { return kLanes + 2 * reach_x_; }

  /// Has no branch on the data: changes are too irregular to predict. `kPieces` is the number of
  /// runs in a row, or 0 for any number.
  template <bool kInside, bool kFirstStep, int kPieces>
  int find_runs(int left) {
    const int cells = span();
    const int pieces = kPieces > 0 ? kPieces : divide_up(cells, kRunBits);
    const int rows = rows_.size();
    const SourceRow* const sources = sources_;
    int32_t* const starts = starts_;
    Run* run = runs_;
    int total = 0;
    for (int i = 0, offset = reach_x_, pitch = pitch_; i < rows; ++i, offset -= pitch) {
      starts[i] = total;
      uint64_t carry = 0;
      for (int piece = 0; piece < pieces; ++piece) {
        const int skipped = piece * kRunBits;
        const int count = std::min(kRunBits, cells - skipped);
        const auto read = [&](const uint8_t* row) {
          return kInside ? bits_from(row, left + skipped)
                         : folded_bits(row, state_.width, state_.edge_x, left + skipped, count);
        };
        const uint64_t now = read(sources[i].now);
        const uint64_t before = kFirstStep ? now << 1 | carry : read(sources[i].before);
        const uint64_t changed = (now ^ before) & low_bits(count);
        carry = now >> (kRunBits - 1) & 1;
        *run = {changed, ~now, offset - skipped};
        run += changed != 0 ? 1 : 0;
        total += std::popcount(changed);
      }
    }
    starts[rows] = total;
    return static_cast<int>(run - runs_);
  }

  void list(int run_count) {
    const int negation = negation_;
    int32_t* out = offsets_;
    for (const Run *run = runs_, *end = runs_ + run_count; run < end; ++run) {
      auto [changed, dead, offset] = *run;
      int32_t* next = out + std::popcount(changed);
      // A few at a time, whether or not they exist; the next run overwrites the surplus.
      do {
        for (int i = 0; i < 3; ++i) {
          const int bit = std::countr_zero(changed) & 63;
          *out++ = offset - bit + (negation & -static_cast<int>(dead >> bit & 1));
          changed &= changed - 1;
        }
      } while (changed != 0);
      out = next;
    }
  }

  Window<uint8_t> state_;
  bool first_step_;
  int reach_x_;
  int pitch_;
  int negation_;
  Range rows_;
  SourceRow* sources_;
  Run* runs_;
  int32_t* starts_;  ///< For each row, the index of its first offset.
  int32_t* offsets_;
};

HWY_INLINE void update_block(const stage::Step& step, const Bank& bank, const FlipTables& tables,
                             const Changes& changes, int x, int y) {
  const Range block{y, y + kBlockRows};
  if (!step.kernels) {
    const Block sums = changes.sum(tables.centre(0), block.grown(bank.reach_y()), y);
    for (int j = 0; j < kBlockRows; ++j) {
      int16_t* total = step.bias.row(y + j) + x;
      store(hn::Add(load(total), sums[j]), total);
    }
    return;
  }
  for_each_kernel<kBlockRows>(step.kernels, x, y, [&](int kernel, const auto& picks) HWY_ATTR {
    const Block sums =
        changes.sum(tables.centre(kernel), block.grown(bank.shapes()[kernel].reach_y), y);
    for (int j = 0; j < kBlockRows; ++j) {
      int16_t* total = step.bias.row(y + j) + x;
      store(hn::Add(load(total), hn::IfThenElseZero(hn::Eq(picks[j], splat(kernel)), sums[j])),
            total);
    }
  });
}

void settle_row(const stage::Step& step, Range columns, int y) {
  const bool fed_back = static_cast<bool>(step.feedback);
  const RowBetween feedback =
      fed_back ? RowBetween(step.feedback, step.node_shift, y) : RowBetween();
  const int16_t* totals = step.bias.row(y);
  const int16_t* picks = step.holding ? step.kernels.row(y) : nullptr;
  uint8_t* next = step.next.row(y);
  int16_t* field = step.field ? step.field.row(y) : nullptr;
  for (int x = columns.begin; x < columns.end; x += kLanes) {
    V16 value = load(totals + x);
    if (fed_back) {
      const V16 moved = hn::SaturatedSub(value, feedback.at(x));
      value = picks != nullptr ? hn::IfThenElse(hn::Lt(load(picks + x), splat(0)), value, moved)
                               : moved;
    }
    store_bits(hn::Gt(value, splat(0)), next, x);
    if (field != nullptr) store(clamp(value, -kFieldLimit, kFieldLimit), field + x);
  }
}

}  // namespace

void step_tile(const stage::Step& shared, const Bank& bank, const FlipTables& tables, Rect tile) {
  const stage::Step step = shared;
  const Range blocks{tile.rows.begin, round_up(tile.rows.end, kBlockRows)};
  Changes changes(step, bank, tables, blocks);
  for (int x = tile.columns.begin; x < tile.columns.end; x += kLanes) {
    changes.collect(x);
    for (int y = blocks.begin; y < blocks.end; y += kBlockRows) {
      // The hardware's prefetcher does not follow a walk down a column.
      for (int j = 0; j < kBlockRows; ++j) {
        hwy::Prefetch(step.bias.row(y + j) + x + kMaxLanes);
        if (step.kernels) hwy::Prefetch(step.kernels.row(y + j) + x + kMaxLanes);
      }
      update_block(step, bank, tables, changes, x, y);
    }
  }
  for (int y = tile.rows.begin; y < tile.rows.end; ++y) settle_row(step, tile.columns, y);
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morphogen::cpu {

HWY_EXPORT(step_tile);

void flip_step(const stage::Step& step, const Bank& bank, const FlipTables& tables, Rect tile) {
  HWY_DYNAMIC_DISPATCH(step_tile)(step, bank, tables, tile);
}

int64_t flip_step_scratch(const Bank& bank, int rows) {
  return int64_t{5} * (rows + 2 * bank.reach_y()) * (2 * kMaxLanes + 2 * bank.reach_x());
}

}  // namespace morphogen::cpu
#endif

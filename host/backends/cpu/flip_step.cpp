#include "backends/cpu/flip_step.h"

#include <bit>
#include <span>
#include <utility>

#include "backends/cpu/bit_rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/flip_step.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/columns-inl.h"
#include "backends/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {
namespace {

/// Up to 64 cells of a row, of which at least one changed.
struct Run {
  uint64_t changed;
  uint64_t dead;
  int32_t offset;  ///< Into a table, for the first cell.
};

struct SourceRow {
  const uint8_t* now;
  const uint8_t* before;
  int index;  ///< Among the rows within reach.
};

/// One changed cell.
struct Change {
  int32_t offset;  ///< Into a table.
  int32_t dead;    ///< All ones if it died, and so counts negatively.
};

/// The hottest loop, over `sizeof...(kRow)` rows of a block. It takes two changes at a time and is
/// unrolled by hand, since GCC otherwise copies every sum from register to register for each
/// change.
template <class Pitch, size_t... kRow>
HWY_INLINE auto sum_taps(const int16_t* centre, ptrdiff_t origin, std::span<const Change> changes,
                         Pitch pitch, std::index_sequence<kRow...> /*rows*/) {
  // Negating is inverting and adding one. The ones are added at the end; a second table of negated
  // taps would push the first out of the cache.
  const auto sign_of = [](const Change& change)
                           HWY_ATTR { return hn::BitCast(D16(), hn::Set(D32(), change.dead)); };
  std::array<V16, sizeof...(kRow)> sums{(static_cast<void>(kRow), splat(0))...};
  V16 deaths = splat(0);
  size_t i = changes.size() % 2;
  if (i == 1) {
    deaths = sign_of(changes[0]);
    sums = {hn::Xor(load(centre + (origin + changes[0].offset) + kRow * pitch), deaths)...};
  }
  for (; i < changes.size(); i += 2) {
    const int16_t* first = centre + (origin + changes[i].offset);
    const int16_t* second = centre + (origin + changes[i + 1].offset);
    const V16 first_sign = sign_of(changes[i]);
    const V16 second_sign = sign_of(changes[i + 1]);
    deaths = hn::Add(deaths, hn::Add(first_sign, second_sign));
    sums = {hn::Add(sums[kRow], hn::Add(hn::Xor(load(first + kRow * pitch), first_sign),
                                        hn::Xor(load(second + kRow * pitch), second_sign)))...};
  }
  sums = {hn::Sub(sums[kRow], deaths)...};
  return sums;
}

/// The changes within reach of one column of blocks, top to bottom.
class Changes {
 public:
  Changes(const stage::Step& step, Size reach, const FlipTables& tables, Range columns, Range rows)
      : state_(step.state),
        first_step_(step.index == 0),
        reach_x_(reach.width),
        pitch_(tables.pitch()),
        rows_(rows.grown(reach.height)),
        sources_(scratch<SourceRow>(rows_.size())),
        runs_(scratch<Run>(size_t{1} * rows_.size() * divide_up(span(), kRunBits))),
        starts_(scratch<int32_t>(rows_.size() + 1)),
        changes_(scratch<Change>(size_t{1} * rows_.size() * span())) {
    // Late in a rule most rows of a tile have no change at all, and are left out here.
    const Range near = columns.grown(reach_x_ + kLanes);
    const bool sifts = !first_step_ && near == near.clipped(state_.width);
    for (int i = 0; i < rows_.size(); ++i) {
      const SourceRow row{state_.folded_row(rows_.begin + i),
                          step.earlier.folded_row(rows_.begin + i), i};
      uint64_t changed = sifts ? 0 : 1;
      for (int x = near.begin / 8 * 8; sifts && x < near.end; x += 64)
        changed |= bits_from(row.now, x) ^ bits_from(row.before, x);
      sources_[source_count_] = row;
      source_count_ += changed != 0 ? 1 : 0;
    }
  }

  /// Finds the changes for the column of blocks at `x`, and returns how many there are.
  HWY_NOINLINE int find(int x) {
    const int left = x - reach_x_;
    const bool inside = left >= 0 && left + span() <= state_.width;
    // The nearer a segment starts to a byte's first bit, the more cells one load holds.
    if (inside && !first_step_ && span() <= 64 - left % 8) {
      run_count_ = find_runs<true, false, 1>(left);
    } else if (inside && !first_step_ && span() <= 2 * kRunBits) {
      run_count_ = find_runs<true, false, 2>(left);
    } else if (first_step_) {
      run_count_ = inside ? find_runs<true, true, 0>(left) : find_runs<false, true, 0>(left);
    } else {
      run_count_ = inside ? find_runs<true, false, 0>(left) : find_runs<false, false, 0>(left);
    }
    return starts_[rows_.size()];
  }

  /// Readies those that were found for `sum`.
  HWY_NOINLINE void list() {
    Change* out = changes_;
    for (const Run *run = runs_, *end = runs_ + run_count_; run < end; ++run) {
      auto [changed, dead, offset] = *run;
      Change* next = out + std::popcount(changed);
      // A few at a time, whether or not they exist; the next run overwrites the surplus.
      do {
        for (int i = 0; i < 3; ++i) {
          const int bit = std::countr_zero(changed) & 63;
          *out++ = {offset - bit, -static_cast<int>(dead >> bit & 1)};
          changed &= changed - 1;
        }
      } while (changed != 0);
      out = next;
    }
  }

  [[nodiscard]] bool reach_block(int y, int reach) const {
    return starts_[y - rows_.begin - reach] != starts_[y - rows_.begin + kBlockRows + reach];
  }

  /// What the changes within `reach` rows add, through one kernel, to `kRows` rows from `y` on.
  template <int kRows>
  [[nodiscard]] HWY_INLINE std::array<V16, kRows> sum(const int16_t* centre, int reach,
                                                      int y) const {
    const int row = y - rows_.begin;
    const std::span<const Change> near(changes_ + starts_[row - reach],
                                       changes_ + starts_[row + kRows + reach]);
    const ptrdiff_t origin = ptrdiff_t{row} * pitch_;
    constexpr auto kEach = std::make_index_sequence<kRows>();
    // A pitch known to the compiler goes into the loads' displacements.
    return pitch_ == kUsualPitch
               ? sum_taps(centre, origin, near, std::integral_constant<int, kUsualPitch>(), kEach)
               : sum_taps(centre, origin, near, pitch_, kEach);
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
    const bool sifted = source_count_ < rows;
    if (sifted) std::fill_n(starts, rows + 1, 0);
    starts[0] = 0;
    for (int i = 0, end = source_count_, pitch = pitch_, reach = reach_x_; i < end; ++i) {
      const int offset = reach - sources[i].index * pitch;
      uint64_t carry = 0;
      for (int piece = 0; piece < pieces; ++piece) {
        const int skipped = piece * kRunBits;
        const int count = kPieces == 1 ? cells : std::min(kRunBits, cells - skipped);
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
      starts[sources[i].index + 1] = total;
    }
    for (int i = 1, most = 0; sifted && i <= rows; ++i)
      starts[i] = most = std::max(most, starts[i]);
    return static_cast<int>(run - runs_);
  }

  BytePlane state_;
  bool first_step_;
  int reach_x_;
  int pitch_;
  Range rows_;
  SourceRow* sources_;
  int source_count_ = 0;
  Run* runs_;
  int run_count_ = 0;
  int32_t* starts_;  ///< For each row, the index of its first change.
  Change* changes_;
};

HWY_INLINE void update_block(const stage::Step& step, const Bank& bank, const FlipTables& tables,
                             const Changes& changes, Range kernels, int x, int y) {
  const auto add_to_row = [&](int j, V16 sum) HWY_ATTR {
    int16_t* total = step.bias.row(y + j) + x;
    store(hn::Add(load(total), sum), total);
  };
  if (!step.kernels) {
    const auto sums = changes.sum<kBlockRows>(tables.centre(0), bank.reach_y(), y);
    for (int j = 0; j < kBlockRows; ++j) add_to_row(j, sums[j]);
    return;
  }
  for_each_kernel<kBlockRows>(
      step.kernels, kernels, x, y, [&](int kernel, const auto& picks) HWY_ATTR {
        constexpr int kHalf = kBlockRows / 2;
        const auto picked = [&](int j) HWY_ATTR { return hn::Eq(picks[j], splat(kernel)); };
        const auto in_half = [&](int first) HWY_ATTR {
          return !hn::AllFalse(D16(), hn::Or(hn::Or(picked(first), picked(first + 1)),
                                             hn::Or(picked(first + 2), picked(first + 3))));
        };
        const int reach = bank.shapes()[kernel].reach_y;
        // A kernel often only clips a block's corner.
        if (const bool upper = in_half(0); upper != in_half(kHalf)) {
          const int first = upper ? 0 : kHalf;
          const auto sums = changes.sum<kHalf>(tables.centre(kernel), reach, y + first);
          for (int j = 0; j < kHalf; ++j)
            add_to_row(first + j, hn::IfThenElseZero(picked(first + j), sums[j]));
          return;
        }
        const auto sums = changes.sum<kBlockRows>(tables.centre(kernel), reach, y);
        for (int j = 0; j < kBlockRows; ++j) add_to_row(j, hn::IfThenElseZero(picked(j), sums[j]));
      });
}

/// In place of `update_block`, for a whole column of blocks in which most cells changed: convolves
/// the state's change, which at the first step is the state itself.
HWY_NOINLINE HWY_FLATTEN void update_column_directly(const stage::Step& step, const Bank& bank,
                                                     const FlipTables& tables, int x,
                                                     Range blocks) {
  const Range rows = blocks.grown(bank.reach_y());
  const int left = x - bank.reach_x();
  const int width = step.state.width;
  auto* const changes = scratch<int16_t>(size_t{kDensePitch} * rows.size());
  for (int y = rows.begin; y < rows.end; ++y) {
    for (int at = 0; at < kLanes + 2 * bank.reach_x(); at += kLanes) {
      const auto alive = [&](const BytePlane& state) HWY_ATTR {
        const uint8_t* row = state.folded_row(y);
        const bool inside = left + at >= 0 && left + at + kLanes <= width;
        const uint64_t bits = inside ? bits_from(row, left + at)
                                     : folded_bits(row, width, state.edge_x, left + at, kLanes);
        return hn::IfThenElseZero(load_bits(reinterpret_cast<const uint8_t*>(&bits), 0), splat(1));
      };
      store(step.index == 0 ? alive(step.state) : hn::Sub(alive(step.state), alive(step.earlier)),
            changes + (y - rows.begin) * kDensePitch + at);
    }
  }
  const auto multiply = [](V16 a, V16 b) HWY_ATTR { return hn::Mul(a, b); };
  for (int y = blocks.begin; y < blocks.end; y += 4) {
    const int16_t* block = changes + (y - rows.begin) * kDensePitch + bank.reach_x();
    const auto start = [&](int j) HWY_ATTR {
      return hn::Add(load(step.bias.row(y + j) + x),
                     multiply(load(block + ptrdiff_t{j} * kDensePitch), splat(bank.tap(0, 0, 0))));
    };
    std::array sums{start(0), start(1), start(2), start(3)};
    for (const TapColumn& column : tables.columns())
      add_column(column, block, block, kDensePitch, multiply, sums);
    for (int j = 0; j < 4; ++j) store(sums[j], step.bias.row(y + j) + x);
  }
}

/// A cell that is held picks none.
bool picks_any(const Plane& kernels, Range among, int x, Range rows) {
  for (int y = rows.begin; y < rows.end; ++y) {
    const V16 picks = load(kernels.row(y) + x);
    if (!hn::AllFalse(
            D16(), hn::And(hn::Gt(picks, splat(among.begin - 1)), hn::Lt(picks, splat(among.end)))))
      return true;
  }
  return false;
}

/// Adds what changed to the sums of the cells that pick one of the group's kernels, and notes the
/// rows of blocks that are `moved`.
HWY_INLINE void add_changes(const stage::Step& step, const Bank& bank, const FlipTables& tables,
                            const FlipTables::Group& group, Rect tile, uint8_t* moved) {
  const Range blocks{tile.rows.begin, round_up(tile.rows.end, kBlockRows)};
  Changes changes(step, group.reach, tables, tile.columns, blocks);
  for (int x = tile.columns.begin; x < tile.columns.end; x += kLanes) {
    if ((step.holding || tables.groups().size() > 1) &&
        !picks_any(step.kernels, group.kernels, x, tile.rows))
      continue;

    const int found = changes.find(x);
    if (found == 0) continue;
    // Each way's cycles for a row of a block; listing a change costs about as much as eight.
    const int64_t for_changes = int64_t{found} * (2 * bank.reach_y() + 1 + kBlockRows + 8);
    const int64_t for_all =
        tables.pairs() == 0 ? 0
                            : int64_t{tables.pairs() + 8} * (blocks.size() + 2 * bank.reach_y());
    if (!step.kernels && for_all > 0 && for_all < for_changes) {
      update_column_directly(step, bank, tables, x, blocks);
      std::fill_n(moved, blocks.size() / kBlockRows, 1);
      continue;
    }
    changes.list();
    for (int y = blocks.begin; y < blocks.end; y += kBlockRows) {
      if (!changes.reach_block(y, group.reach.height)) continue;
      // The hardware's prefetcher does not follow a walk down a column.
      for (int j = 0; j < kBlockRows; ++j) {
        hwy::Prefetch(step.bias.row(y + j) + x + kMaxLanes);
        if (step.kernels) hwy::Prefetch(step.kernels.row(y + j) + x + kMaxLanes);
      }
      update_block(step, bank, tables, changes, group.kernels, x, y);
      moved[(y - blocks.begin) / kBlockRows] = 1;
    }
  }
}

/// Each of the flags says whether the step has that plane.
template <bool kFeedback, bool kHolding, bool kLevelSet>
HWY_NOINLINE void settle_rows(const stage::Step& step, Range columns, Range rows) {
  for (int y = rows.begin; y < rows.end; ++y) {
    const RowBetween feedback =
        kFeedback ? RowBetween(step.feedback, step.node_shift, y) : RowBetween();
    const int16_t* totals = step.bias.row(y);
    const int16_t* picks = kHolding ? step.kernels.row(y) : nullptr;
    uint8_t* next = step.next.row(y);
    int16_t* level_set = kLevelSet ? step.level_set.row(y) : nullptr;
    for (size_t x = columns.begin; x < static_cast<size_t>(columns.end); x += kLanes) {
      V16 value = load(totals + x);
      if constexpr (kFeedback) {
        const V16 moved = hn::SaturatedSub(value, feedback.at(static_cast<int>(x)));
        value = kHolding ? hn::IfThenElse(hn::Lt(load(picks + x), splat(0)), value, moved) : moved;
      }
      store_bits(hn::Gt(value, splat(0)), next + x / 8, 0);
      if constexpr (kLevelSet)
        store(clamp(value, -stage::kLevelSetLimit, stage::kLevelSetLimit), level_set + x);
    }
  }
}

template <bool kLevelSet>
auto settler_for(const stage::Step& step) {
  return !step.feedback ? settle_rows<false, false, kLevelSet>
         : step.holding ? settle_rows<true, true, kLevelSet>
                        : settle_rows<true, false, kLevelSet>;
}

}  // namespace

void step_tile(const stage::Step& shared, const Bank& bank, const FlipTables& tables, Rect tile) {
  const stage::Step step = shared;
  const Range blocks{tile.rows.begin, round_up(tile.rows.end, kBlockRows)};
  // A row of blocks whose sums and thresholds stay as they were keeps its state.
  const bool all_move = step.index == 0 || step.feedback || step.level_set;
  auto* const moved = scratch<uint8_t>(blocks.size() / kBlockRows);
  std::fill_n(moved, blocks.size() / kBlockRows, all_move ? 1 : 0);
  for (const FlipTables::Group& group : tables.groups())
    add_changes(step, bank, tables, group, tile, moved);
  const auto settle = step.level_set ? settler_for<true>(step) : settler_for<false>(step);
  for (int top = tile.rows.begin; top < tile.rows.end; top += kBlockRows) {
    const Range rows{top, std::min(top + kBlockRows, tile.rows.end)};
    if (moved[(top - blocks.begin) / kBlockRows] != 0) {
      settle(step, tile.columns, rows);
      continue;
    }
    for (int y = rows.begin; y < rows.end; ++y) {
      std::copy_n(step.state.row(y) + tile.columns.begin / 8, divide_up(tile.columns.size(), 8),
                  step.next.row(y) + tile.columns.begin / 8);
    }
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morphogen::cpu {

HWY_EXPORT(step_tile);

void flip_step(const InstructionSet& set, const stage::Step& step, const Bank& bank,
               const FlipTables& tables, Rect tile) {
  set.pick(HWY_DISPATCH_TABLE(step_tile))(step, bank, tables, tile);
}

int64_t flip_step_scratch(const Bank& bank, int rows) {
  return int64_t{9} * (rows + 2 * bank.reach_y()) * (2 * kMaxLanes + 2 * bank.reach_x());
}

}  // namespace morphogen::cpu
#endif

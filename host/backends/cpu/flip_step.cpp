#include "backends/cpu/flip_step.h"

#include <bit>
#include <span>
#include <utility>

#include "backends/cpu/bit_rows.h"
#include "core/threads.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/flip_step.cpp"
#include <hwy/foreach_target.h>

#include "backends/cpu/windows-inl.h"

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

/// `sums_of(rows, kernel, y)` gives what is to be added to so many rows.
template <class Sums>
HWY_INLINE void update_block(const stage::Step& step, const Sums& sums_of, Range kernels, int x,
                             int y) {
  constexpr std::integral_constant<int, kBlockRows> kWhole;
  const auto add_to_row = [&](int j, V16 sum) HWY_ATTR {
    int16_t* total = step.bias.row(y + j) + x;
    store(hn::Add(load(total), sum), total);
  };
  if (!step.kernels) {
    const auto sums = sums_of(kWhole, 0, y);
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
        // A kernel often only clips a block's corner.
        if (const bool upper = in_half(0); upper != in_half(kHalf)) {
          const int first = upper ? 0 : kHalf;
          const auto sums = sums_of(std::integral_constant<int, kHalf>(), kernel, y + first);
          for (int j = 0; j < kHalf; ++j)
            add_to_row(first + j, hn::IfThenElseZero(picked(first + j), sums[j]));
          return;
        }
        const auto sums = sums_of(kWhole, kernel, y);
        for (int j = 0; j < kBlockRows; ++j) add_to_row(j, hn::IfThenElseZero(picked(j), sums[j]));
      });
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
HWY_INLINE void add_changes(const stage::Step& step, const StepTables& all,
                            const FlipTables::Group& group, Rect tile, uint8_t* moved) {
  const Bank& bank = *step.banks[0].bank;
  const FlipTables& tables = step.index == 0 ? all.runs : all.flips;
  const Range blocks{tile.rows.begin, round_up(tile.rows.end, kBlockRows)};
  Changes changes(step, group.reach, tables, tile.columns, blocks);
  Windows windows(step, all.windows, group.reach, blocks);
  const int64_t for_windows = all.windows.empty() ? INT64_MAX
                                                  : int64_t{windows.cost(group.kernels.end - 1)} *
                                                        (blocks.size() + group.reach.height);
  for (int x = tile.columns.begin; x < tile.columns.end; x += kLanes) {
    if ((step.holding || tables.groups().size() > 1) &&
        !picks_any(step.kernels, group.kernels, x, tile.rows))
      continue;
    const int found = changes.find(x);
    if (found == 0) continue;
    const auto update_column = [&](const auto& sums_of) HWY_ATTR {
      for (int y = blocks.begin; y < blocks.end; y += kBlockRows) {
        if (!changes.reach_block(y, group.reach.height)) continue;
        // The hardware's prefetcher does not follow a walk down a column.
        for (int j = 0; j < kBlockRows; ++j) {
          hwy::Prefetch(step.bias.row(y + j) + x + kMaxLanes);
          if (step.kernels) hwy::Prefetch(step.kernels.row(y + j) + x + kMaxLanes);
        }
        update_block(step, sums_of, group.kernels, x, y);
        moved[(y - blocks.begin) / kBlockRows] = 1;
      }
    };
    // A change takes a cycle for each row that it is added to, and about four to be listed.
    if (for_windows < int64_t{found} * (2 * group.reach.height + kBlockRows + 4)) {
      windows.find(x);
      update_column([&](auto rows, int kernel, int y)
                        HWY_ATTR { return windows.sum<rows()>(kernel, y); });
    } else {
      changes.list();
      update_column([&](auto rows, int kernel, int y) HWY_ATTR {
        return changes.sum<rows()>(tables.centre(kernel), bank.shapes()[kernel].reach_y, y);
      });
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

int window_cells() {
  return kWindowCells;
}

HWY_FLATTEN void step_tile(const stage::Step& shared, const StepTables& tables, Rect tile) {
  const stage::Step step = shared;
  const Range blocks{tile.rows.begin, round_up(tile.rows.end, kBlockRows)};
  // A row of blocks whose sums and thresholds stay as they were keeps its state.
  const bool all_move = step.index == 0 || step.feedback || step.level_set;
  auto* const moved = scratch<uint8_t>(blocks.size() / kBlockRows);
  std::fill_n(moved, blocks.size() / kBlockRows, all_move ? 1 : 0);
  for (const FlipTables::Group& group : tables.flips.groups())
    add_changes(step, tables, group, tile, moved);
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
HWY_EXPORT(window_cells);

StepTables::StepTables(const InstructionSet& set, const Bank& bank)
    : runs(bank, FlipTables::Kind::runs),
      flips(bank, FlipTables::Kind::flips),
      windows(bank, flips.groups(), set.pick(HWY_DISPATCH_TABLE(window_cells))()) {}

void flip_step(const InstructionSet& set, const stage::Step& step, const StepTables& tables,
               Rect tile) {
  set.pick(HWY_DISPATCH_TABLE(step_tile))(step, tables, tile);
}

int64_t flip_step_bytes(const Bank& bank, int rows) {
  const int64_t windows = WindowTables::most_bytes(bank);
  // For each cell within reach of a column of blocks: a change; and its windows, in two states.
  const int64_t for_a_row =
      9 * (2 * kMaxLanes + 2 * bank.reach_x()) + (windows > 0 ? 26 * (2 * bank.reach_x() + 5) : 0);
  return 2 * FlipTables::bytes(bank) + windows +
         thread_count() * for_a_row * (rows + 2 * bank.reach_y());
}

}  // namespace morphogen::cpu
#endif

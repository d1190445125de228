#include <vector>

#include "flip_step.h"
#include "runs.h"

namespace morphogen::cuda {
namespace {

/// A row of a patch and its halo is three words of bits, with the patch in the middle one.
constexpr int kWindowWords = 3;
constexpr int kMostReachAcross = 32;
constexpr int kMostReachDown = 64;
constexpr int64_t kMostTableBytes = int64_t{64} << 20;
/// The rows' counts are added up in two stages, this many at a time.
constexpr int kRowsInTally = 16;
constexpr int kTallies = kBlockThreads / kRowsInTally;

/// For each kernel, what one cell adds to eight cells of a row, for every way that they can lie to
/// it. Two taps go into a word as low + 65536 × high, so that words add up as both of their taps.
struct FlipTable {
  struct alignas(8) Kernel {
    int centre;  ///< The entry for eight cells that start at the one that changed.
    int reach_y;
  };

  const Words* entries;
  const Kernel* kernels;
};

/// Where a block keeps the changes within its reach. Those of cells that came alive run up from the
/// start of one list and those that died down from its end, each row after row.
struct ChangeList {
  Size reach;

  [[nodiscard]] __host__ __device__ int table_pitch() const {
    return 2 * (kPatchWidth + reach.width) - kGroupCells;
  }
  [[nodiscard]] __host__ __device__ int most_rows() const {
    return kMostPatchRows + 2 * reach.height;
  }
  [[nodiscard]] __host__ __device__ int length() const {
    return most_rows() * (kPatchWidth + 2 * reach.width);
  }
  [[nodiscard]] size_t bytes() const {
    return RunsOfPatch::shared_bytes(kMostPatchRows) +
           sizeof(int) * (kTallies + 2 * (most_rows() + 1)) + sizeof(uint16_t) * length();
  }

  /// Each of these holds a number of births, plus 65536 times one of deaths.
  static __device__ int* tallies() {
    return reinterpret_cast<int*>(shared_memory() + RunsOfPatch::shared_bytes(kMostPatchRows));
  }
  static __device__ int* counts() { return tallies() + kTallies; }
  [[nodiscard]] __device__ int* starts() const { return counts() + most_rows() + 1; }
  /// How far before a kernel's centre each change's entry lies, for the window's first cell.
  [[nodiscard]] __device__ uint16_t* changes() const {
    return reinterpret_cast<uint16_t*>(starts() + most_rows() + 1);
  }
};

/// A bit for each of the 32 cells from `left` on. Only those of `wanted` are right.
__device__ inline unsigned bits_of_row(const BytePlane& state, const uint8_t* row, int left,
                                       unsigned wanted) {
  unsigned bits = 0;
  if (left < 0 || left + 32 > state.width) {
    for (; wanted != 0; wanted &= wanted - 1) {
      const int i = __ffs(static_cast<int>(wanted)) - 1;
      bits |= unsigned{row[fold(left + i, state.width, state.edge_x)]} << i;
    }
    return bits;
  }
  MORPHOGEN_UNROLLED
  for (int half = 0; half < 2; ++half) {
    const Words cells = reinterpret_cast<const Words*>(row + left)[half];
    // The product gathers the low bits of eight bytes in its top byte.
    MORPHOGEN_UNROLLED
    for (int i = 0; i < 2; ++i)
      bits += ((cells.at[2 * i] + 16 * cells.at[2 * i + 1]) * 0x01020408U >> 24)
              << (16 * half + 8 * i);
  }
  return bits;
}

struct RowChanges {
  unsigned born[kWindowWords];
  unsigned died[kWindowWords];
};

/// At the first step there is no state before, and a change is from the cell on the left.
__device__ inline RowChanges find_changes(const stage::Step& step, int left, int y, int reach) {
  const unsigned margin = reach < 32 ? (1U << reach) - 1 : ~0U;
  const unsigned windows[kWindowWords]{__brev(margin), ~0U, margin};
  const uint8_t* row = step.state.folded_row(y);
  const uint8_t* row_before = step.earlier.folded_row(y);
  RowChanges changes;
  unsigned last = 0;
  MORPHOGEN_UNROLLED
  for (int i = 0; i < kWindowWords; ++i) {
    const int x = left + 32 * (i - 1);
    const unsigned now = bits_of_row(step.state, row, x, windows[i]) & windows[i];
    const unsigned before = step.index == 0 ? now << 1 | last >> 31
                                            : bits_of_row(step.earlier, row_before, x, windows[i]);
    changes.born[i] = now & ~before;
    changes.died[i] = before & ~now & windows[i];
    last = now;
  }
  return changes;
}

/// A thread takes a row of the window.
__device__ inline void list_changes(const stage::Step& step, const RunsOfPatch& runs,
                                    const ChangeList& list) {
  const int row = runs.thread;
  const int rows = runs.rows + 2 * list.reach.height;
  RowChanges changes{};
  if (row < rows) {
    changes = find_changes(step, runs.left, runs.top - list.reach.height + row, list.reach.width);
    int count = 0;
    MORPHOGEN_UNROLLED
    for (int i = 0; i < kWindowWords; ++i)
      count += __popc(changes.born[i]) + 65536 * __popc(changes.died[i]);
    ChangeList::counts()[row] = count;
    if (count != 0) atomicAdd(&ChangeList::tallies()[row / kRowsInTally], count);
  }
  __syncthreads();
  if (row > rows) return;
  int start = 0;
  for (int i = 0; i < row / kRowsInTally; ++i) start += ChangeList::tallies()[i];
  for (int i = row - row % kRowsInTally; i < row; ++i) start += ChangeList::counts()[i];
  list.starts()[row] = start;
  uint16_t* born = list.changes() + (start & 0xFFFF);
  uint16_t* died = list.changes() + list.length() - (start >> 16);
  MORPHOGEN_UNROLLED
  for (int i = 0; i < kWindowWords; ++i) {
    const int before_word = row * list.table_pitch() + 32 * i - 1;
    for (unsigned bits = changes.born[i]; bits != 0; bits &= bits - 1)
      *born++ = static_cast<uint16_t>(before_word + __ffs(static_cast<int>(bits)));
    for (unsigned bits = changes.died[i]; bits != 0; bits &= bits - 1)
      *--died = static_cast<uint16_t>(before_word + __ffs(static_cast<int>(bits)));
  }
}

__device__ inline Words sum_changes(const ChangeList& list, const FlipTable& table, int kernel,
                                    int x, int y) {
  Words sums{};
  if (kernel == stage::kNoKernel) return sums;
  const FlipTable::Kernel shape = table.kernels[kernel];
  const int row = y + list.reach.height;
  const Words* origin = table.entries + shape.centre + row * list.table_pitch() + 32 + x;
  const int first = list.starts()[row - shape.reach_y];
  const int end = list.starts()[row + shape.reach_y + 1];
  const auto add = [&](const uint16_t* changes, int count, unsigned sign) {
    for (int i = 0; i < count; ++i) {
      const Words taps = *(origin - changes[i]);
      MORPHOGEN_UNROLLED
      for (int j = 0; j < 4; ++j) sums.at[j] += sign * taps.at[j];
    }
  };
  add(list.changes() + (first & 0xFFFF), (end - first) & 0xFFFF, 1);
  add(list.changes() + list.length() - (end >> 16), (end - first) >> 16, ~0U);
  return sums;
}

__global__ void __launch_bounds__(kBlockThreads)
    flip_step(Rect area, stage::Step step, ChangeList list, FlipTable table) {
  const RunsOfPatch runs(area, kMostPatchRows);
  if (runs.thread < kTallies) ChangeList::tallies()[runs.thread] = 0;
  __syncthreads();
  runs.list(step);
  list_changes(step, runs, list);
  __syncthreads();
  runs.for_each(
      step, [&](int kernel, int x, int y) { return sum_changes(list, table, kernel, x, y); },
      [&](int x, int y, const Words& sums, int i) {
        const unsigned pair = sums.at[i / 2];
        const int sum = static_cast<int16_t>(i % 2 == 0 ? pair : (pair + 32768) >> 16);
        int16_t& total = step.bias.at(x, y);
        const auto after = static_cast<int16_t>(total + sum);
        step.settle(x, y, &sum);
        total = after;
      });
}

class DeviceFlipTable {
 public:
  /// With `running`, an entry is for a cell and all those on its right.
  DeviceFlipTable(const Bank& bank, const ChangeList& list, bool running) {
    const int leftmost = 1 - kPatchWidth - list.reach.width;
    std::vector<Words> entries;
    std::vector<FlipTable::Kernel> kernels;
    std::vector<int> taps(list.table_pitch() + kGroupCells);
    for (int kernel = 0; kernel < bank.size(); ++kernel) {
      const KernelShape& shape = bank.shapes()[kernel];
      kernels.push_back(
          {static_cast<int>(entries.size()) + shape.reach_y * list.table_pitch() - leftmost,
           shape.reach_y});
      for (int dy = -shape.reach_y; dy <= shape.reach_y; ++dy) {
        for (int i = 0; i < std::ssize(taps); ++i) {
          taps[i] =
              magnitude(leftmost + i) <= shape.reach_x ? bank.tap(kernel, leftmost + i, dy) : 0;
          if (running && i > 0) taps[i] += taps[i - 1];
        }
        const auto pair = [&](int i) {
          return static_cast<unsigned>(taps[i] + 65536 * taps[i + 1]);
        };
        for (int i = 0; i < list.table_pitch(); ++i)
          entries.push_back({{pair(i), pair(i + 2), pair(i + 4), pair(i + 6)}});
      }
    }
    entries_ = DeviceArray<Words>(entries);
    kernels_ = DeviceArray<FlipTable::Kernel>(kernels);
  }

  [[nodiscard]] FlipTable view() const { return {entries_.get(), kernels_.get()}; }

 private:
  DeviceArray<Words> entries_;
  DeviceArray<FlipTable::Kernel> kernels_;
};

class FlipStepper final : public Stepper {
 public:
  FlipStepper(const BankSet& set, const Stream& stream)
      : stream_(stream),
        list_{set.reach},
        first_(*set.banks[0], list_, true),
        later_(*set.banks[0], list_, false) {}

  void run(const Stage& stage, Rect area) override {
    const auto& step = std::get<stage::Step>(stage);
    launch("flip step", flip_step, stream_, area, {kPatchWidth, kMostPatchRows}, list_.bytes(),
           step, list_, (step.index == 0 ? first_ : later_).view());
  }

 private:
  const Stream& stream_;
  ChangeList list_;
  DeviceFlipTable first_;
  DeviceFlipTable later_;
};

}  // namespace

bool flip_step_fits(const BankSet& set) {
  return set.keeps_sums && set.reach.width <= kMostReachAcross &&
         set.reach.height <= kMostReachDown && flip_step_bytes(set) <= kMostTableBytes;
}

int64_t flip_step_bytes(const BankSet& set) {
  int64_t rows = 0;
  for (const KernelShape& shape : set.banks[0]->shapes()) rows += shape.height();
  return 2 * int64_t{sizeof(Words)} * rows * ChangeList{set.reach}.table_pitch();
}

std::unique_ptr<Stepper> make_flip_stepper(const BankSet& set, const Stream& stream) {
  return std::make_unique<FlipStepper>(set, stream);
}

}  // namespace morphogen::cuda

#include "flip_step.h"
#include "flip_table.h"

namespace morphogen::cuda {
namespace {

/// A row of a patch and its halo is three words of bits, with the patch in the middle one.
constexpr int kWindowWords = 3;
constexpr int kMostReachAcross = 32;
constexpr int kMostReachDown = 64;
constexpr int64_t kMostTableBytes = int64_t{160} << 20;
/// The rows' counts are added up in two stages, this many at a time.
constexpr int kRowsInTally = 16;
constexpr int kTallies = kBlockThreads / kRowsInTally;

/// Where a block keeps the changes within its reach. Those of cells that came alive run up from the
/// start of one list and those that died down from its end, each row after row.
struct ChangeList {
  static constexpr size_t kSumsBytes = sizeof(int16_t) * kPatchWidth * kMostPatchRows;

  Size reach;

  [[nodiscard]] __host__ __device__ int most_rows() const {
    return kMostPatchRows + 2 * reach.height;
  }
  [[nodiscard]] __host__ __device__ int length() const {
    return most_rows() * (kPatchWidth + 2 * reach.width);
  }
  [[nodiscard]] size_t bytes() const {
    return RunsOfPatch::shared_bytes(kMostPatchRows) + kSumsBytes +
           sizeof(int) * (kTallies + 2 * (most_rows() + 1)) + sizeof(uint16_t) * length();
  }

  /// What the changes add to each cell of the patch.
  static __device__ int16_t* sums() {
    return reinterpret_cast<int16_t*>(shared_memory() + RunsOfPatch::shared_bytes(kMostPatchRows));
  }
  /// Each of these holds a number of births, plus 65536 times one of deaths.
  static __device__ int* tallies() {
    return reinterpret_cast<int*>(sums() + kPatchWidth * kMostPatchRows);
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
    if ((wanted >> 16 * half & 0xFFFF) == 0) continue;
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
    const int before_word = row * FlipTable::kPitch + 32 * i - 1;
    for (unsigned bits = changes.born[i]; bits != 0; bits &= bits - 1)
      *born++ = static_cast<uint16_t>(before_word + __ffs(static_cast<int>(bits)));
    for (unsigned bits = changes.died[i]; bits != 0; bits &= bits - 1)
      *--died = static_cast<uint16_t>(before_word + __ffs(static_cast<int>(bits)));
  }
}

__device__ inline Words sum_changes(const ChangeList& list, const FlipTable& table, int kernel,
                                    int x, int y, int rows) {
  Words sums{};
  if (kernel == stage::kNoKernel) return sums;
  const FlipTable::Kernel shape = table.kernels[kernel];
  const int row = (y & ~1) + list.reach.height;
  const int place = row * FlipTable::kPitch + 32 + x;
  const Words* origin = &table.entries[shape.centre + place].rows[y & 1];
  const unsigned slanted_place =
      (place + (y & 1) * FlipTable::kPitch) * shape.slant - shape.least_slanted;
  const int first = list.starts()[row - shape.reach_y];
  const int end = list.starts()[min(row + shape.reach_y + 2, rows + 2 * list.reach.height)];
  const auto add = [&](const uint16_t* changes, int count, unsigned sign) {
    for (int i = 0; i < count; ++i) {
      if (slanted_place - changes[i] * shape.slant > shape.slanted_span) continue;
      const Words taps = *(origin - 2 * changes[i]);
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
      step,
      [&](int kernel, int x, int y) { return sum_changes(list, table, kernel, x, y, runs.rows); },
      [&](int x, int y, const Words& sums, int i) {
        const unsigned pair = sums.at[i / 2];
        ChangeList::sums()[(y - runs.top) * kPatchWidth + x - runs.left] =
            static_cast<int16_t>(i % 2 == 0 ? pair : (pair + 32768) >> 16);
      });
  __syncthreads();
  // A warp now takes a row, so that it touches few sectors of each plane.
  const int x = runs.left + static_cast<int>(threadIdx.x);
  if (x >= area.columns.end) return;
  for (auto row = static_cast<int>(threadIdx.y); row < runs.rows; row += kBlockHeight) {
    const int sum = ChangeList::sums()[row * kPatchWidth + threadIdx.x];
    int16_t& total = step.bias.at(x, runs.top + row);
    const auto after = static_cast<int16_t>(total + sum);
    step.settle(x, runs.top + row, &sum);
    total = after;
  }
}

class FlipStepper final : public Stepper {
 public:
  FlipStepper(const BankSet& set, const Stream& stream)
      : stream_(stream),
        list_{set.reach},
        first_(*set.banks[0], set.reach.width, true),
        later_(*set.banks[0], set.reach.width, false) {}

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
  for (const KernelShape& shape : set.banks[0]->shapes()) rows += shape.height() + 1;
  return 2 * int64_t{sizeof(FlipTable::Entry)} * rows * FlipTable::kPitch;
}

std::unique_ptr<Stepper> make_flip_stepper(const BankSet& set, const Stream& stream) {
  return std::make_unique<FlipStepper>(set, stream);
}

}  // namespace morphogen::cuda

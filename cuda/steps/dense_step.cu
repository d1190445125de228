#include <vector>

#include "dense_step.h"
#include "runs.h"

namespace morphogen::cuda {
namespace {

/// Four taps, as two pairs of 16 bits: one load, and two dot-product instructions for each cell.
struct alignas(8) Quad {
  int front;
  int back;
};

/// The part of one row of a kernel in which it has taps that are not 0.
struct alignas(8) QuadRow {
  int offset;  ///< Of its first input from the cell's, in the patch's words.
  int quads;
};

struct QuadKernel {
  int first_quad;
  int first_row;
  int rows;
};

struct QuadBank {
  const Quad* quads = nullptr;
  const QuadRow* rows = nullptr;
  const QuadKernel* kernels = nullptr;
};

/// A step has at most two banks.
struct QuadBanks {
  QuadBank of[2];
};

/// A block's inputs in shared memory, a signed byte each.
struct InputPatch {
  int margin;  ///< On the left; whole words.
  int reach_y;
  int rows;

  explicit InputPatch(Size reach)
      : margin(round_up(reach.width, 4)), reach_y(reach.height), rows(kMostPatchRows) {
    while (rows > 1 && bytes() > kMostSharedBytes) rows /= 2;
  }

  /// With room for the last quad's padding.
  [[nodiscard]] __host__ __device__ int pitch() const { return kPatchWidth + 2 * margin + 4; }
  [[nodiscard]] size_t bytes() const {
    return RunsOfPatch::shared_bytes(rows) + size_t{1} * pitch() * (rows + 2 * reach_y);
  }
  [[nodiscard]] __device__ signed char* inputs() const {
    return reinterpret_cast<signed char*>(shared_memory() + RunsOfPatch::shared_bytes(rows));
  }

  /// For the eight cells from (x, y) in the patch.
  __device__ void convolve(const QuadBank& bank, int kernel, int x, int y, int* sums) const {
    const QuadKernel shape = bank.kernels[kernel];
    const auto* centre =
        reinterpret_cast<const unsigned*>(inputs() + (y + reach_y) * pitch() + margin + x);
    const Quad* quad = bank.quads + shape.first_quad;
    for (int j = 0; j < shape.rows; ++j) {
      const QuadRow row = bank.rows[shape.first_row + j];
      const unsigned* words = centre + row.offset;
      // Each cell's four inputs. Those of the last four cells serve the first four at the next
      // quad.
      unsigned inputs[kGroupCells];
      unsigned last = words[1];
      MORPHOGEN_UNROLLED
      for (int i = 0; i < 4; ++i) inputs[4 + i] = __funnelshift_r(words[0], last, 8 * i);
      for (int left = row.quads; left > 0; --left, ++words, ++quad) {
        const unsigned next = words[2];
        const Quad taps = *quad;
        MORPHOGEN_UNROLLED
        for (int i = 0; i < 4; ++i) {
          inputs[i] = inputs[4 + i];
          inputs[4 + i] = __funnelshift_r(last, next, 8 * i);
        }
        MORPHOGEN_UNROLLED
        for (int i = 0; i < kGroupCells; ++i) {
          const auto four = static_cast<int>(inputs[i]);
          sums[i] = __dp2a_hi(taps.back, four, __dp2a_lo(taps.front, four, sums[i]));
        }
        last = next;
      }
    }
  }
};

template <int kBanks>
struct BankSums {
  int of[kBanks][kGroupCells];
};

template <class AnyStep>
__global__ void __launch_bounds__(kBlockThreads)
    dense_step(Rect area, AnyStep step, InputPatch patch, QuadBanks banks) {
  using Sums = BankSums<AnyStep::kBanks>;
  const RunsOfPatch runs(area, patch.rows);
  __syncthreads();
  runs.list(step);
  for (int y = static_cast<int>(threadIdx.y); y < runs.rows + 2 * patch.reach_y;
       y += kBlockHeight) {
    for (int x = static_cast<int>(threadIdx.x); x < patch.pitch(); x += kBlockWidth) {
      patch.inputs()[y * patch.pitch() + x] = static_cast<signed char>(
          step.input(runs.left + x - patch.margin, runs.top + y - patch.reach_y));
    }
  }
  __syncthreads();
  runs.for_each(
      step,
      [&](int kernel, int x, int y) {
        Sums sums{};
        MORPHOGEN_UNROLLED
        for (int bank = 0; bank < AnyStep::kBanks; ++bank) {
          if (kernel != stage::kNoKernel)
            patch.convolve(banks.of[bank], kernel, x, y, sums.of[bank]);
        }
        return sums;
      },
      [&](int x, int y, const Sums& sums, int i) {
        const int own[]{sums.of[0][i], sums.of[AnyStep::kBanks - 1][i]};
        step.settle(x, y, own);
      });
}

class DeviceQuads {
 public:
  DeviceQuads(const Bank& bank, int pitch) {
    std::vector<Quad> quads;
    std::vector<QuadRow> rows;
    std::vector<QuadKernel> kernels;
    for (int kernel = 0; kernel < bank.size(); ++kernel) {
      const KernelShape& shape = bank.shapes()[kernel];
      kernels.push_back({static_cast<int>(quads.size()), static_cast<int>(rows.size()), 0});
      for (int dy = -shape.reach_y; dy <= shape.reach_y; ++dy) {
        const auto tap = [&](int dx) {
          return magnitude(dx) <= shape.reach_x ? bank.tap(kernel, dx, dy) : 0;
        };
        const auto pair = [&](int dx) { return (tap(dx) & 0xFFFF) | tap(dx + 1) * 65536; };
        Range used{-shape.reach_x, shape.reach_x + 1};
        while (!used.empty() && tap(used.begin) == 0) ++used.begin;
        while (!used.empty() && tap(used.end - 1) == 0) --used.end;
        if (used.empty()) continue;
        used.begin -= modulo(used.begin, 4);
        rows.push_back({(dy * pitch + used.begin) / 4, divide_up(used.size(), 4)});
        ++kernels.back().rows;
        for (int dx = used.begin; dx < used.end; dx += 4) quads.push_back({pair(dx), pair(dx + 2)});
      }
    }
    // A bank may have no taps at all, and no array may be empty.
    quads.emplace_back();
    rows.emplace_back();
    quads_ = DeviceArray<Quad>(quads);
    rows_ = DeviceArray<QuadRow>(rows);
    kernels_ = DeviceArray<QuadKernel>(kernels);
  }

  [[nodiscard]] QuadBank view() const { return {quads_.get(), rows_.get(), kernels_.get()}; }

 private:
  DeviceArray<Quad> quads_;
  DeviceArray<QuadRow> rows_;
  DeviceArray<QuadKernel> kernels_;
};

class DenseStepper final : public Stepper {
 public:
  DenseStepper(const BankSet& set, const Stream& stream) : stream_(stream), patch_(set.reach) {
    for (size_t i = 0; i < set.banks.size(); ++i)
      views_.of[i] = banks_.emplace_back(*set.banks[i], patch_.pitch()).view();
  }

  void run(const Stage& stage, Rect area) override {
    visit_step(stage, [&](const auto& step) {
      launch("dense step", dense_step<std::decay_t<decltype(step)>>, stream_, area,
             {kPatchWidth, patch_.rows}, patch_.bytes(), step, patch_, views_);
    });
  }

 private:
  const Stream& stream_;
  InputPatch patch_;
  std::vector<DeviceQuads> banks_;
  QuadBanks views_;
};

}  // namespace

bool dense_step_fits(const BankSet& set) {
  constexpr int kFewestRows = 8;
  return InputPatch(set.reach).rows >= kFewestRows;
}

std::unique_ptr<Stepper> make_dense_stepper(const BankSet& set, const Stream& stream) {
  return std::make_unique<DenseStepper>(set, stream);
}

}  // namespace morphogen::cuda

#include <vector>

#include "direct_step.h"
#include "launch.h"

namespace morphogen::cuda {
namespace {

/// The cells that one block decides.
constexpr int kPatchSide = 32;
static_assert(kPatchSide == kBlockWidth);

/// Four taps, as two pairs of 16 bits: one load, and two dot-product instructions.
struct alignas(8) Quad {
  int front;
  int back;
};

/// A bank with each row padded to whole quads; its shapes' offsets count quads.
struct QuadBank {
  const Quad* quads = nullptr;
  const KernelShape* shapes = nullptr;
};

/// A block's inputs in shared memory, a signed byte each.
struct Patch {
  int reach_x;
  int reach_y;

  /// With room for the last quad's padding, and for the word after it.
  [[nodiscard]] __host__ __device__ int pitch() const {
    return round_up(kPatchSide + 2 * reach_x, 4) + 8;
  }
  [[nodiscard]] __host__ __device__ int height() const { return kPatchSide + 2 * reach_y; }
  [[nodiscard]] size_t bytes() const { return size_t{1} * pitch() * height(); }

  /// (x, y) counts from the block's first cell.
  [[nodiscard]] __device__ int convolve(const QuadBank& bank, int kernel, int x, int y) const {
    if (kernel == stage::kNoKernel) return 0;
    const KernelShape shape = bank.shapes[kernel];
    const int first = (y + reach_y - shape.reach_y) * pitch() + x + reach_x - shape.reach_x;
    const auto* words = reinterpret_cast<const unsigned*>(shared_memory()) + first / 4;
    const unsigned misalignment = 8 * (first % 4);
    const int quads_in_row = divide_up(shape.width(), 4);
    const Quad* quad = bank.quads + shape.offset;
    int sum = 0;
    for (int row = 0; row < shape.height(); ++row, words += pitch() / 4) {
      unsigned low = words[0];
      for (int i = 1; i <= quads_in_row; ++i, ++quad) {
        const unsigned high = words[i];
        const auto inputs = static_cast<int>(__funnelshift_r(low, high, misalignment));
        const Quad taps = *quad;
        sum = __dp2a_hi(taps.back, inputs, __dp2a_lo(taps.front, inputs, sum));
        low = high;
      }
    }
    return sum;
  }
};

/// A step has at most two banks.
struct QuadBanks {
  QuadBank of[2];
};

template <class AnyStep>
__global__ void __launch_bounds__(kBlockThreads)
    direct_step(Rect area, AnyStep step, Patch patch, QuadBanks banks) {
  const int left = area.columns.begin + static_cast<int>(blockIdx.x) * kPatchSide;
  const int top = area.rows.begin + static_cast<int>(blockIdx.y) * kPatchSide;
  const int rows = min(kPatchSide, area.rows.end - top);
  const auto lane = static_cast<int>(threadIdx.x);
  const auto first_row = static_cast<int>(threadIdx.y);

  auto* inputs = reinterpret_cast<signed char*>(shared_memory());
  for (int y = first_row; y < rows + 2 * patch.reach_y; y += kBlockHeight) {
    for (int x = lane; x < patch.pitch(); x += kBlockWidth) {
      inputs[y * patch.pitch() + x] =
          static_cast<signed char>(step.input(left + x - patch.reach_x, top + y - patch.reach_y));
    }
  }
  __syncthreads();

  if (left + lane >= area.columns.end) return;
  for (int y = first_row; y < rows; y += kBlockHeight) {
    const int kernel = step.kernel_at(left + lane, top + y);
    int sums[AnyStep::kBanks];
    for (int i = 0; i < AnyStep::kBanks; ++i)
      sums[i] = patch.convolve(banks.of[i], kernel, lane, y);
    step.settle(left + lane, top + y, sums);
  }
}

class DeviceQuads {
 public:
  explicit DeviceQuads(const Bank& bank) {
    std::vector<Quad> quads;
    std::vector<KernelShape> shapes(bank.shapes().begin(), bank.shapes().end());
    for (int kernel = 0; kernel < bank.size(); ++kernel) {
      KernelShape& shape = shapes[kernel];
      shape.offset = static_cast<int64_t>(quads.size());
      for (int dy = -shape.reach_y; dy <= shape.reach_y; ++dy) {
        const auto tap = [&](int dx) { return dx <= shape.reach_x ? bank.tap(kernel, dx, dy) : 0; };
        const auto pair = [&](int dx) { return (tap(dx) & 0xFFFF) | tap(dx + 1) * 65536; };
        for (int dx = -shape.reach_x; dx <= shape.reach_x; dx += 4) {
          quads.push_back({pair(dx), pair(dx + 2)});
        }
      }
    }
    quads_ = DeviceArray<Quad>(quads);
    shapes_ = DeviceArray<KernelShape>(shapes);
  }

  [[nodiscard]] QuadBank view() const { return {quads_.get(), shapes_.get()}; }

 private:
  DeviceArray<Quad> quads_;
  DeviceArray<KernelShape> shapes_;
};

class DirectStepper final : public Stepper {
 public:
  DirectStepper(const BankSet& set, const Stream& stream)
      : stream_(stream), patch_{set.reach.width, set.reach.height} {
    for (size_t i = 0; i < set.banks.size(); ++i)
      views_.of[i] = banks_.emplace_back(*set.banks[i]).view();
  }

  void run(const Stage& stage, Rect area) override {
    visit_step(stage, [&](const auto& step) {
      launch("direct step", direct_step<std::decay_t<decltype(step)>>, stream_, area,
             {kPatchSide, kPatchSide}, patch_.bytes(), step, patch_, views_);
    });
  }

 private:
  const Stream& stream_;
  Patch patch_;
  std::vector<DeviceQuads> banks_;
  QuadBanks views_;
};

}  // namespace

bool direct_step_fits(const BankSet& set) {
  return Patch{set.reach.width, set.reach.height}.bytes() <= kMostSharedBytes;
}

std::unique_ptr<Stepper> make_direct_stepper(const BankSet& set, const Stream& stream) {
  return std::make_unique<DirectStepper>(set, stream);
}

}  // namespace morphogen::cuda

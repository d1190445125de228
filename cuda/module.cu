#include <algorithm>

#include "devices.h"
#include "executor.h"
#include "stage_timer.h"
#include "steps/cufft_library.h"
#include "steps/fft_step.h"

namespace morphogen::cuda {
namespace {

#ifdef MORPHOGEN_CUDA_EMULATOR
constexpr bool kEmulated = true;
#else
constexpr bool kEmulated = false;
#endif

class CudaBackend final : public Backend {
 public:
  CudaBackend(int device, Convolution convolution)
      : device_(open_device(device)), convolution_(convolution) {}

  [[nodiscard]] std::string description() const override {
    return "cuda (device " + std::to_string(device_.index) + ", " + device_.name + ")";
  }

  [[nodiscard]] std::string bus_id() const override { return device_.bus_id; }

  [[nodiscard]] int preferred_band(const Graph& graph) const override {
    // Enough cells for a launch to outlast its overhead, in whole transforms.
    constexpr int64_t kLeastCells = int64_t{2} << 20;
    constexpr int kMostLead = 8192;
    const int unit = fft_band(graph.step_reach().height);
    int band = unit * static_cast<int>(divide_up(kLeastCells, int64_t{unit} * graph.grid().width));
    // A small grid is one band, so that no step has a few rows left over.
    if (graph.grid().area() <= 4 * kLeastCells)
      band = round_up(graph.grid().height + kMostLead, kRowAlignment);

    size_t free = 0;
    size_t total = 0;
    const OnDevice ours(device_.index);
    MORPHOGEN_CHECKED(cudaMemGetInfo, &free, &total);
    const auto room = static_cast<int64_t>(free - free / 8);
    while (band > kRowAlignment &&
           device_bytes(Plan(graph, {band, 0}, false), convolution_) > room) {
      band = round_up(band / 2, kRowAlignment);
    }
    return band;
  }

  [[nodiscard]] int64_t overhead() const override { return kEmulated ? 0 : kDriverBytes; }

  [[nodiscard]] int64_t footprint(const Plan& plan) const override { return plan.crossing_bytes(); }

  [[nodiscard]] bool uses_fft(const Plan& plan) const override {
    const std::vector<BankSet> sets = bank_sets_of(plan.graph);
    return std::any_of(sets.begin(), sets.end(), [this](const BankSet& set) {
      return choose_method(set, convolution_) == Method::fft;
    });
  }

  [[nodiscard]] std::unique_ptr<Executor> begin(const Plan& plan) override {
    return make_executor(plan, device_.index, convolution_);
  }

  [[nodiscard]] double copy_bandwidth() override {
    constexpr size_t kBytes = size_t{kEmulated ? 1 : 256} << 20;
    const OnDevice ours(device_.index);
    const DeviceArray<char> from(kBytes);
    const DeviceArray<char> to(kBytes);
    const Stream stream;
    StageTimer timer;
    double best = 0;
    for (int round = 0; round < 8; ++round) {
      StageTimes times;
      timer.report_to(&times);
      timer.time("copy", stream, [&] {
        MORPHOGEN_CHECKED(cudaMemcpyAsync, to.get(), from.get(), kBytes, cudaMemcpyDeviceToDevice,
                          stream.get());
      });
      timer.report_to(nullptr);
      best = std::max(best, 2 * kBytes / times.entries().front().seconds);
    }
    return best;
  }

 private:
  CudaDevice device_;
  Convolution convolution_;
};

std::unique_ptr<Backend> make_cuda_backend(int device, Convolution convolution) {
  return std::make_unique<CudaBackend>(device, convolution);
}

int cufft_version() {
  int version = 0;
  if (const Cufft* library = find_cufft()) check(library->get_version(&version), "cufftGetVersion");
  return version;
}

}  // namespace
}  // namespace morphogen::cuda

const morphogen::CudaModule* morphogen_cuda_module() {
  namespace ours = morphogen::cuda;
  static const morphogen::CudaModule module{MORPHOGEN_VERSION, ours::kEmulated, ours::inventory,
                                            ours::make_cuda_backend, ours::cufft_version};
  return &module;
}

#include "backends/checked.h"

#include <future>

#include "pipeline/executor.h"

namespace morphogen::inline backends {
namespace {

class CheckedCard final : public Backend {
 public:
  CheckedCard(BackendChoice choice, DeviceCheck check)
      : choice_(std::move(choice)), check_(std::move(check)), card_(make_backend(choice_)) {
    check_way(Convolution::direct);
  }

  [[nodiscard]] std::string description() const override { return card_->description(); }
  [[nodiscard]] int preferred_band(const Graph& graph) const override {
    return card_->preferred_band(graph);
  }
  [[nodiscard]] int64_t overhead() const override { return card_->overhead(); }
  [[nodiscard]] int64_t footprint(const Plan& plan) const override {
    return card_->footprint(plan);
  }
  [[nodiscard]] std::unique_ptr<Executor> begin(const Plan& plan) override {
    if (!has_checked_fft_ && card_->uses_fft(plan)) {
      check_way(Convolution::fft);
      has_checked_fft_ = true;
    }
    return card_->begin(plan);
  }
  [[nodiscard]] double copy_bandwidth() override { return card_->copy_bandwidth(); }

 private:
  void check_way(Convolution way) const {
    BackendChoice choice = choice_;
    choice.convolution = way;
    check_(choice);
  }

  BackendChoice choice_;
  DeviceCheck check_;
  std::unique_ptr<Backend> card_;
  bool has_checked_fft_ = false;
};

}  // namespace

std::unique_ptr<Backend> make_checked_card(BackendChoice choice, const DeviceCheck& check) {
  choice.kind = BackendKind::cuda;
  return std::make_unique<CheckedCard>(std::move(choice), check);
}

std::unique_ptr<MultiGpuBackend> make_multi_gpu(const BackendChoice& choice, Backend& cpu,
                                                const DeviceCheck& check, const Notice& notice) {
  const bool forgives = choice.kind == BackendKind::automatic;
  std::vector<int> numbers = *choice.cards;
  if (numbers.empty()) {
    for (const CudaDevice& device : list_cuda_devices(false).devices)
      numbers.push_back(device.index);
  }
  // Trying to start the first says why there is none.
  if (numbers.empty()) numbers = {0};
  std::vector<std::future<std::unique_ptr<Backend>>> starting;
  starting.reserve(numbers.size());
  for (const int number : numbers) {
    const BackendChoice one{BackendKind::cuda, number, choice.convolution, 0,
                            choice.instruction_set};
    starting.push_back(std::async(std::launch::async, [one, forgives, &check] {
      return forgives ? make_checked_card(one, check) : make_backend(one);
    }));
  }
  std::vector<std::unique_ptr<Backend>> cards;
  for (size_t i = 0; i < numbers.size(); ++i) {
    try {
      cards.push_back(starting[i].get());
    } catch (const Shortfall& error) {
      if (!forgives) throw;
      const std::string name = "device " + std::to_string(numbers[i]) + ": ";
      const bool is_named = numbers.size() == 1 || error.cause.starts_with(name);
      const bool is_last = cards.empty() && i + 1 == numbers.size();
      notice((is_named ? "" : name) + error.cause +
             (is_last ? "; the CPU does the job" : "; it is left out"));
    }
  }
  return std::make_unique<MultiGpuBackend>(std::move(cards), forgives ? &cpu : nullptr);
}

}  // namespace morphogen::inline backends

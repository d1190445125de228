#include "support/fake_cards.h"

#include "backends/backends.h"
#include "backends/cpu/cpu_backend.h"
#include "pipeline/executor.h"

namespace morphogen::test {
namespace {

int fake_card_count = 0;
int failing_fake_card = -1;

class FakeCard final : public Backend {
 public:
  FakeCard(int number, bool fails) : number_(number), fails_(fails) {}

  [[nodiscard]] std::string description() const override {
    return "fake card " + std::to_string(number_);
  }
  [[nodiscard]] Capabilities capabilities() const override { return {.packs_states = true}; }
  [[nodiscard]] int preferred_band(const Graph& graph) const override {
    return cpu_->preferred_band(graph);
  }
  [[nodiscard]] int64_t footprint(const Plan& plan) const override { return cpu_->footprint(plan); }
  [[nodiscard]] std::unique_ptr<Executor> begin(const Plan& plan) override {
    if (fails_) throw Shortfall("", "it was told to fail", "tell it not to");
    return cpu_->begin(plan);
  }
  [[nodiscard]] double copy_bandwidth() override { return cpu_->copy_bandwidth(); }

 private:
  int number_;
  bool fails_;
  std::unique_ptr<Backend> cpu_ = make_cpu_backend("");
};

CudaInventory fake_inventory() {
  CudaInventory inventory;
  for (int i = 0; i < fake_card_count; ++i) inventory.devices.push_back({i, "a fake card", ""});
  return inventory;
}

std::unique_ptr<Backend> make_fake_card(int number, Convolution way) {
  // The check asks for one way of convolving.
  return std::make_unique<FakeCard>(number,
                                    number == failing_fake_card && way == Convolution::automatic);
}

}  // namespace

FakeCards::FakeCards(int count, int failing) {
  static const CudaModule module{MORPHOGEN_VERSION, true, fake_inventory, make_fake_card,
                                 [] { return 0; }};
  fake_card_count = count;
  failing_fake_card = failing;
  substitute_cuda_module(&module);
}

FakeCards::~FakeCards() {
  substitute_cuda_module(nullptr);
}

}  // namespace morphogen::test

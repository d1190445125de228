#include "rule/reference.h"

#include <vector>

#include "rule/host_memory.h"
#include "rule/staged_simulation.h"
#include "rule/workbench.h"

namespace morphogen {
namespace {

constexpr StateForm kForm = StateForm::bytes;

void run_stage_plainly(const Stage& stage, Rect area) {
  std::visit([area](const auto& chosen) { run_plainly(chosen, area); }, stage);
}

/// A step's input over an area and its halo.
class Inputs {
 public:
  Inputs(const stage::Step& step, Rect area) : area_(area) {
    values_.reserve(area.area());
    run_plainly([&](int x, int y) { values_.push_back(static_cast<int16_t>(step.input(x, y))); },
                area);
  }

  [[nodiscard]] int convolve(const BankView& bank, int kernel, int x, int y) const {
    if (kernel == stage::kNoKernel) return 0;
    const KernelShape& shape = bank.shapes[kernel];
    int sum = 0;
    for (int dy = -shape.reach_y; dy <= shape.reach_y; ++dy) {
      for (int dx = -shape.reach_x; dx <= shape.reach_x; ++dx) {
        sum += bank.taps[shape.index(dx, dy)] * at(x + dx, y + dy);
      }
    }
    return sum;
  }

 private:
  [[nodiscard]] int16_t at(int x, int y) const {
    return values_[int64_t{y - area_.rows.begin} * area_.columns.size() + x - area_.columns.begin];
  }

  Rect area_;
  std::vector<int16_t> values_;
};

class ReferenceSimulation final : public StagedSimulation {
 public:
  explicit ReferenceSimulation(const Schedule& schedule)
      : StagedSimulation(schedule, kForm,
                         std::make_unique<HostMemory>(Workspace::measure(schedule, kForm).planes)) {
  }

 private:
  void run_stage(const Stage& stage, Rect area) override { run_stage_plainly(stage, area); }

  void run_step(const stage::Step& step, Rect area) override {
    const Plan& plan = schedule().plan;
    const Inputs inputs(step,
                        {area.columns.grown(plan.reach_x()), area.rows.grown(plan.reach_y())});
    run_plainly(
        [&](int x, int y) {
          const int kernel = step.kernel_at(x, y);
          step.settle(x, y, inputs.convolve(step.bank, kernel, x, y),
                      step.weight ? inputs.convolve(step.inhibitors, kernel, x, y) : 0);
        },
        area);
  }
};

class ReferenceBackend final : public Backend {
 public:
  [[nodiscard]] std::string description() const override { return "reference (plain loops)"; }

  [[nodiscard]] int preferred_band(const Plan& /*plan*/, int /*channels*/) const override {
    return 256;
  }

  [[nodiscard]] int64_t footprint(const Schedule& schedule) const override {
    const Plan& plan = schedule.plan;
    const Size inputs{plan.grid.width + 2 * plan.reach_x(),
                      std::min(schedule.tiling.band, plan.grid.height) + 2 * plan.reach_y()};
    return Workspace::measure(schedule, kForm).planes + 2 * inputs.area();
  }

  [[nodiscard]] std::unique_ptr<Simulation> begin(const Schedule& schedule) override {
    return std::make_unique<ReferenceSimulation>(schedule);
  }

  [[nodiscard]] double copy_bandwidth() override { return host_copy_bandwidth(); }

  [[nodiscard]] std::unique_ptr<Workbench> workbench() override {
    return make_host_workbench(run_stage_plainly);
  }

  [[nodiscard]] bool is_reference() const override { return true; }
};

}  // namespace

std::unique_ptr<Backend> make_reference_backend() {
  return std::make_unique<ReferenceBackend>();
}

}  // namespace morphogen

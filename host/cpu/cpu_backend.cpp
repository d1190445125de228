#include "cpu/cpu_backend.h"

#include <optional>

#include "core/threads.h"
#include "cpu/classic_step.h"
#include "cpu/flip_step.h"
#include "cpu/instruction_sets.h"
#include "cpu/scratch.h"
#include "cpu/stages.h"
#include "rule/host_memory.h"
#include "rule/staged_simulation.h"
#include "rule/workbench.h"

namespace morphogen {
namespace {

constexpr StateForm kForm = StateForm::bits;
constexpr Size kTile{128, 256};

static_assert(kRowAlignment % cpu::kBlockRows == 0);

/// Shares rows among threads, in pieces large enough to be worth handing over.
template <class Work>
void for_rows(Rect area, const Work& work) {
  constexpr int kLeastValues = 1 << 15;
  const int grain = divide_up(kLeastValues, area.columns.size());
  parallel_ranges(area.rows, grain, [&](Range rows) { work(Rect{area.columns, rows}); });
}

void run_on_threads(const cpu::InstructionSet& set, const Stage& stage, Rect area) {
  for_rows(area, [&](Rect part) { cpu::run_stage(set, stage, part); });
}

class CpuSimulation final : public StagedSimulation {
 public:
  CpuSimulation(const cpu::InstructionSet& set, const Schedule& schedule)
      : StagedSimulation(schedule, kForm,
                         std::make_unique<HostMemory>(Workspace::measure(schedule, kForm).planes)),
        set_(set) {
    const Plan& plan = schedule.plan;
    if (plan.classic) {
      classic_.emplace(set, plan, schedule.tiling.band);
    } else {
      runs_.emplace(*plan.bank, cpu::FlipTables::Kind::runs);
      flips_.emplace(*plan.bank, cpu::FlipTables::Kind::flips);
    }
  }

 private:
  void run_stage(const Stage& stage, Rect area) override { run_on_threads(set_, stage, area); }

  void run_step(const stage::Step& step, Rect area) override {
    if (classic_) {
      for_rows({area.columns, classic_->input_rows(area.rows)},
               [&](Rect part) { classic_->fill_inputs(step, area.rows, part.rows); });
      for_tiles(area, [&](Rect tile) { classic_->step_tile(step, area.rows, tile); });
    } else {
      const cpu::FlipTables& tables = step.index == 0 ? *runs_ : *flips_;
      for_tiles(area, [&](Rect tile) {
        cpu::flip_step(set_, step, *schedule().plan.bank, tables, tile);
      });
    }
  }

  template <class Work>
  void for_tiles(Rect area, const Work& work) {
    const int asked = schedule().tiling.tile;
    tiles_.clear();
    for_each_tile(area, {asked > 0 ? round_up(asked, cpu::kMaxLanes) : kTile.width, kTile.height},
                  [this](Rect tile) { tiles_.push_back(tile); });
    parallel_ranges({0, static_cast<int>(tiles_.size())}, 1, [&](Range part) {
      for (int i = part.begin; i < part.end; ++i) work(tiles_[i]);
    });
  }

  cpu::InstructionSet set_;
  std::optional<cpu::ClassicStepper> classic_;
  std::optional<cpu::FlipTables> runs_;
  std::optional<cpu::FlipTables> flips_;
  std::vector<Rect> tiles_;
};

class CpuBackend final : public Backend {
 public:
  explicit CpuBackend(const std::string& instruction_set) : set_(instruction_set) {}

  [[nodiscard]] std::string description() const override {
    const int threads = thread_count();
    return "cpu (" + std::to_string(threads) + (threads == 1 ? " thread, " : " threads, ") +
           set_.name() + ")";
  }

  [[nodiscard]] int preferred_band(const Plan& plan, int /*channels*/) const override {
    // Enough tiles for every thread, and halos that are a small part of the band.
    const int tiles_across = divide_up(plan.grid.width, kTile.width);
    const int tiles_down = divide_up(4 * thread_count(), tiles_across);
    return std::max(tiles_down > 1 ? tiles_down * kTile.height : 128, 4 * plan.reach_y());
  }

  [[nodiscard]] int64_t footprint(const Schedule& schedule) const override {
    const Plan& plan = schedule.plan;
    const int64_t tables = plan.classic ? cpu::ClassicStepper::bytes(plan, schedule.tiling.band)
                                        : 2 * cpu::FlipTables::bytes(*plan.bank);
    const int64_t row_scratch = int64_t{6} * (plan.grid.width + plan.drawing.across.size());
    return Workspace::measure(schedule, kForm).planes + tables +
           thread_count() * (row_scratch + cpu::flip_step_scratch(*plan.bank, kTile.height));
  }

  [[nodiscard]] std::unique_ptr<Simulation> begin(const Schedule& schedule) override {
    return std::make_unique<CpuSimulation>(set_, schedule);
  }

  [[nodiscard]] double copy_bandwidth() override { return host_copy_bandwidth(); }

  [[nodiscard]] std::unique_ptr<Workbench> workbench() override {
    return make_host_workbench(std::bind_front(run_on_threads, set_));
  }

 private:
  cpu::InstructionSet set_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend(const std::string& instruction_set) {
  return std::make_unique<CpuBackend>(instruction_set);
}

}  // namespace morphogen

#include "backends/cpu/cpu_backend.h"

#include <map>

#include "backends/cpu/classic_step.h"
#include "backends/cpu/flip_step.h"
#include "backends/cpu/scratch.h"
#include "backends/cpu/stages.h"
#include "backends/host_executor.h"
#include "core/threads.h"

namespace morphogen::inline backends {
namespace {

/// A step's tile: its sums and its changes stay in the second-level cache.
constexpr Size kTile{128, 256};

static_assert(kRowAlignment % cpu::kBlockRows == 0);

template <class One, class... Others>
constexpr bool kIsAnyOf = (std::is_same_v<One, Others> || ...);

/// Roughly how many plain values one of a stage's positions is worth.
template <class AnyStage>
constexpr int weight_of() {
  if (kIsAnyOf<AnyStage, stage::MatchPatches, stage::SmoothFlow>) return 4 * stage::Patch::kArea;
  if (kIsAnyOf<AnyStage, stage::Symmetrise>) return 32;
  if (kIsAnyOf<AnyStage, stage::WaveStep<true>, stage::WaveStep<false>, stage::EvolveBase,
               stage::SampleField>)
    return 8;
  return kIsAnyOf<AnyStage, stage::Tensor, stage::Settle, stage::Direction> ? 4 : 1;
}

/// A SIMD version that shares work among rows is given several at once.
template <class AnyStage>
constexpr int rows_at_once() {
  return kIsAnyOf<AnyStage, stage::Engrave, stage::EngraveBits, stage::SampleField> ? 32 : 1;
}

/// Shares rows among threads, in pieces large enough to be worth handing over.
template <class Work>
void for_rows(Rect area, const Work& work, int values_for_each = 1, int least_rows = 1) {
  constexpr int kLeastValues = 1 << 15;
  // One thread divides as two would, so that its run shows what can be shared.
  const int grain = std::max(divide_up(kLeastValues / values_for_each, area.columns.size()),
                             std::min(least_rows, area.rows.size() / std::max(thread_count(), 2)));
  parallel_ranges(area.rows, grain, [&](Range rows) { work(Rect{area.columns, rows}); });
}

/// With its halo, the largest of these has all its planes in this many bytes.
constexpr int64_t kReactingTileBytes = 640 << 10;

/// Tiles of about one size, whose rows with their halos are whole vectors.
Size reacting_tile(const stage::React& react, Rect area) {
  constexpr int kHalos = 2 * stage::React::kSteps;
  const Size most = {288 - kHalos, react.spread[0] ? 80 : 128};
  const auto even = [](int all, int limit) { return divide_up(all, divide_up(all, limit)); };
  return {round_up(even(area.columns.size(), most.width) + kHalos, cpu::kMaxLanes) - kHalos,
          even(area.rows.size(), most.height)};
}

int64_t step_bytes(const stage::Step& step, int /*band*/) {
  return cpu::flip_step_bytes(*step.banks[0].bank, kTile.height);
}

int64_t step_bytes(const stage::ClassicStep& step, int band) {
  return cpu::ClassicStepper::bytes(step, band);
}

class CpuExecutor final : public HostExecutor {
 public:
  CpuExecutor(cpu::InstructionSet set, const Plan& plan)
      : HostExecutor(plan), set_(std::move(set)), tiling_(plan.tiling) {}

 private:
  void compute(const Stage& stage, Rect area) override {
    std::visit(
        [&]<class Any>(const Any& chosen) {
          if constexpr (IsStep<Any>) {
            run_step(chosen, area);
          } else if constexpr (std::is_same_v<Any, stage::React>) {
            for_tiles(area, reacting_tile(chosen, area),
                      [&](Rect tile) { cpu::run_stage(set_, stage, tile); });
          } else if constexpr (std::is_same_v<Any, stage::PaintMarks>) {
            // It works on whole squares.
            constexpr int kSide = 1 << Any::kLeastTileShift;
            const Range rows = area.rows.shifted(chosen.tiles.first_row);
            parallel_ranges({rows.begin / kSide, divide_up(rows.end, kSide)}, 1,
                            [&](Range squares) {
                              const Range part{std::max(squares.begin * kSide, rows.begin),
                                               std::min(squares.end * kSide, rows.end)};
                              cpu::run_stage(set_, stage,
                                             {area.columns, part.shifted(-chosen.tiles.first_row)});
                            });
          } else {
            for_rows(
                area, [&](Rect part) { cpu::run_stage(set_, stage, part); }, weight_of<Any>(),
                rows_at_once<Any>());
          }
        },
        stage);
  }

  void run_step(const stage::Step& step, Rect area) {
    const Bank& bank = *step.banks[0].bank;
    const cpu::StepTables& tables = tables_.try_emplace(&bank, set_, bank).first->second;
    for_tiles(area, [&](Rect tile) { cpu::flip_step(set_, step, tables, tile); });
  }

  void run_step(const stage::ClassicStep& step, Rect area) {
    cpu::ClassicStepper& stepper =
        classic_.try_emplace(step.banks[0].bank, set_, step, tiling_.band).first->second;
    for_rows({area.columns, stepper.input_rows(area.rows)},
             [&](Rect part) { stepper.fill_inputs(step, area.rows, part.rows); });
    for_tiles(area, [&](Rect tile) { stepper.step_tile(step, area.rows, tile); });
  }

  template <class Work>
  void for_tiles(Rect area, const Work& work) {
    for_tiles(
        area,
        {tiling_.tile > 0 ? round_up(tiling_.tile, cpu::kMaxLanes) : kTile.width, kTile.height},
        work);
  }

  template <class Work>
  void for_tiles(Rect area, Size size, const Work& work) {
    tiles_.clear();
    for_each_tile(area, size, [this](Rect tile) { tiles_.push_back(tile); });
    parallel_ranges({0, static_cast<int>(tiles_.size())}, 1, [&](Range part) {
      for (int i = part.begin; i < part.end; ++i) {
        stop_if_cancelled();
        work(tiles_[i]);
      }
    });
  }

  cpu::InstructionSet set_;
  Tiling tiling_;
  std::map<const Bank*, cpu::StepTables> tables_;
  std::map<const Bank*, cpu::ClassicStepper> classic_;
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

  [[nodiscard]] Capabilities capabilities() const override {
    return {.is_cpu = true, .packs_states = true};
  }

  [[nodiscard]] int preferred_band(const Graph& graph) const override {
    const int reach = graph.step_reach().height;
    // Without steps, enough cells that handing them out costs little.
    constexpr int kCellsInBand = 1 << 19;
    // And no plane so large that it leaves the last-level cache.
    constexpr int64_t kBytesInBand = 4 << 20;
    int rows = kCellsInBand / graph.grid().width;
    for (const PlaneInfo& plane : graph.planes()) {
      if (plane.on_grid)
        rows = static_cast<int>(std::min<int64_t>(rows, kBytesInBand / plane.row_bytes));
    }
    if (reach == 0) return std::clamp(rows, 8 * thread_count(), std::max(256, 8 * thread_count()));
    // Enough tiles for every thread, and halos that are a small part of the band.
    const int tiles_across = divide_up(graph.grid().width, kTile.width);
    const int tiles_down = divide_up(4 * thread_count(), tiles_across);
    // On a wide grid, whole tiles would only take more memory.
    const bool is_wide = graph.grid().width > 32 * kTile.width;
    return std::max(tiles_down == 1 && is_wide ? kTile.height / 2 : tiles_down * kTile.height,
                    4 * reach);
  }

  [[nodiscard]] int64_t footprint(const Plan& plan) const override {
    std::map<const Bank*, int64_t> steps;
    plan.graph.for_each_step([&](const auto& step) {
      if (!steps.contains(step.banks[0].bank))
        steps[step.banks[0].bank] = step_bytes(step, plan.tiling.band);
    });
    int64_t widest = 0;
    for (const PlaneInfo& plane : plan.graph.planes())
      widest = std::max<int64_t>(widest, plane.is_ragged ? 0 : plane.size.width);
    // A stage's SIMD version may keep a few rows of its own.
    int64_t bytes = plan.block_bytes() + thread_count() * 10 * widest;
    const auto reacts = [](const Entry& entry) {
      return std::holds_alternative<stage::React>(entry.stage);
    };
    if (std::ranges::any_of(plan.graph.programs(), [&](const auto& program) {
          return std::ranges::any_of(program, reacts);
        }))
      bytes += thread_count() * kReactingTileBytes;
    for (const auto& [bank, tables] : steps) bytes += tables;
    return bytes;
  }

  [[nodiscard]] std::unique_ptr<Executor> begin(const Plan& plan) override {
    return std::make_unique<CpuExecutor>(set_, plan);
  }
  [[nodiscard]] double copy_bandwidth() override { return host_copy_bandwidth(); }

 private:
  cpu::InstructionSet set_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend(const std::string& instruction_set) {
  return std::make_unique<CpuBackend>(instruction_set);
}

}  // namespace morphogen::inline backends

#include "backends/reference/reference.h"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "backends/host_executor.h"

namespace morphogen::inline backends {
namespace {

/// While it lives, throws a logic_error if a stage touches what it has not declared. It sees
/// accesses only in a build with MORPHOGEN_CHECK_REACH.
class DeclaredReach final : public AccessCheck {
 public:
  DeclaredReach(const Graph& graph, const Stage& stage)
      : graph_(graph), entry_(graph.entry_of(stage)) {
    current = this;
  }
  ~DeclaredReach() override { current = nullptr; }
  DeclaredReach(const DeclaredReach&) = delete;
  DeclaredReach& operator=(const DeclaredReach&) = delete;

  /// The positions that are being worked on.
  void move_to(Rect area) { area_ = area; }

  void check(int plane, std::optional<int> x, int y) const override {
    const auto holds = [](Range range, int at) { return at >= range.begin && at < range.end; };
    for (const Port& port : entry_.ports) {
      if (port.plane == plane && holds(graph_.rows_needed(entry_, port, area_.rows), y) &&
          (!x || holds(graph_.columns_needed(entry_, port, area_.columns), *x))) {
        return;
      }
    }
    throw std::logic_error(
        std::string("'") + name_of(entry_.stage) + "' at " + std::to_string(area_.columns.begin) +
        "," + std::to_string(area_.rows.begin) + " goes beyond its declared reach, to " +
        (x ? std::to_string(*x) + "," : "row ") + std::to_string(y));
  }

 private:
  const Graph& graph_;
  Entry entry_;
  Rect area_;
};

/// Throws a logic_error if what a stage is about to read is outside the range that it expects.
class ExpectedRanges final : public Ports {
 public:
  ExpectedRanges(const Graph& graph, const Stage& stage, Rect area)
      : graph_(graph), entry_(graph.entry_of(stage)), area_(area) {}

  void expects(int value, int least, int greatest) override {
    if (value >= least && value <= greatest) return;
    throw std::logic_error(std::string("'") + name_of(entry_.stage) + "' is given " +
                           std::to_string(value));
  }
  void expects(const Plane& plane, int least, int greatest) override {
    const auto port = std::ranges::find(entry_.ports, plane.id, &Port::plane);
    if (!plane || port == entry_.ports.end()) return;
    run_plainly([&](int x, int y) { expects(plane.at(x, y), least, greatest); },
                {graph_.columns_needed(entry_, *port, area_.columns).clipped(plane.width),
                 graph_.rows_needed(entry_, *port, area_.rows).clipped(plane.height)});
  }

 private:
  BytePlane on_plane(const BytePlane& plane, Use /*use*/, const Reach& /*reach*/) override {
    return plane;
  }
  const void* on_table(const void* values, size_t /*bytes*/, TableKind /*kind*/) override {
    return values;
  }

  const Graph& graph_;
  Entry entry_;
  Rect area_;
};

/// A step's input over an area and its halo.
class Inputs {
 public:
  template <class AnyStep>
  Inputs(const AnyStep& step, Rect cells)
      : area_{cells.columns.grown(step.reach().width), cells.rows.grown(step.reach().height)} {
    values_.reserve(area_.area());
    run_plainly([&](int x, int y) { values_.push_back(static_cast<int16_t>(step.input(x, y))); },
                area_);
  }

  [[nodiscard]] int convolve(const BankView& bank, int kernel, int x, int y) const {
    if (kernel == stage::kNoKernel) return 0;
    const KernelShape& shape = bank.shapes[kernel];
    int sum = 0;
    for (int dy = -shape.reach_y; dy <= shape.reach_y; ++dy) {
      for (int dx = -shape.reach_x; dx <= shape.reach_x; ++dx)
        sum += bank.taps[shape.index(dx, dy)] * at(x + dx, y + dy);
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

/// Takes a square at a time, with its halo.
void react_plainly(const stage::React& react, Rect area) {
  constexpr int kSide = 64;
  using Chemicals = stage::React::Chemicals;
  for_each_tile(area, {kSide, kSide}, [&](Rect tile) {
    const auto within = [&](int halo) {
      return Rect{tile.columns.grown(halo), tile.rows.grown(halo)};
    };
    const Rect all = within(react.steps());
    const auto index = [&](int x, int y) {
      return (y - all.rows.begin) * all.columns.size() + x - all.columns.begin;
    };
    std::vector<Chemicals> now;
    run_plainly(
        [&](int x, int y) {
          now.push_back({react.a.folded(x, y), react.b.folded(x, y)});
        },
        all);
    std::vector<Chemicals> next = now;
    for (int halo = react.steps() - 1; halo >= 0; --halo, now.swap(next)) {
      run_plainly(
          [&](int x, int y) {
            next[index(x, y)] = react.advance(
                x, y, [&](int dx, int dy) { return now[index(x + dx, y + dy)].a; },
                [&](int dx, int dy) { return now[index(x + dx, y + dy)].b; });
          },
          within(halo));
    }
    run_plainly(
        [&](int x, int y) {
          react.next_a.at(x, y) = static_cast<int16_t>(now[index(x, y)].a);
          react.next_b.at(x, y) = static_cast<int16_t>(now[index(x, y)].b);
        },
        tile);
  });
}

class ReferenceExecutor final : public HostExecutor {
 public:
  explicit ReferenceExecutor(const Plan& plan) : HostExecutor(plan), graph_(plan.graph) {}

 private:
  void compute(const Stage& stage, Rect area) override {
#ifdef MORPHOGEN_CHECK_REACH
    ExpectedRanges ranges(graph_, stage, area);
    std::visit([&](auto copy) { copy.declare(ranges); }, stage);
#endif
    DeclaredReach reach(graph_, stage);
    const auto at_each_position = [&](const auto& function) {
      run_plainly(
          [&](int x, int y) {
            reach.move_to({{x, x + 1}, {y, y + 1}});
            function(x, y);
          },
          area);
    };
    std::visit(
        [&]<class Any>(const Any& chosen) {
          if constexpr (IsStep<Any>) {
            reach.move_to(area);
            const Inputs inputs(chosen, area);
            at_each_position([&](int x, int y) {
              std::array<int, Any::kBanks> sums{};
              for (int i = 0; i < Any::kBanks; ++i)
                sums[i] = inputs.convolve(chosen.banks[i], chosen.kernel_at(x, y), x, y);
              chosen.settle(x, y, sums.data());
            });
          } else if constexpr (std::is_same_v<Any, stage::React>) {
            reach.move_to(area);
            react_plainly(chosen, area);
          } else {
            at_each_position(chosen);
          }
        },
        stage);
  }

  const Graph& graph_;
};

class ReferenceBackend final : public Backend {
 public:
  [[nodiscard]] std::string description() const override { return "reference (plain loops)"; }
  [[nodiscard]] int preferred_band(const Graph& /*graph*/) const override { return 256; }

  [[nodiscard]] int64_t footprint(const Plan& plan) const override {
    const Size grid = plan.graph.grid();
    const Size reach = plan.graph.step_reach();
    const Size inputs{grid.width + 2 * reach.width,
                      std::min(plan.tiling.band, grid.height) + 2 * reach.height};
    return plan.block_bytes() + int64_t{sizeof(int16_t)} * inputs.area();
  }

  [[nodiscard]] std::unique_ptr<Executor> begin(const Plan& plan) override {
    return std::make_unique<ReferenceExecutor>(plan);
  }
  [[nodiscard]] double copy_bandwidth() override { return host_copy_bandwidth(); }
  [[nodiscard]] Capabilities capabilities() const override { return {.is_plain = true}; }
};

}  // namespace

std::unique_ptr<Backend> make_reference_backend() {
  return std::make_unique<ReferenceBackend>();
}

}  // namespace morphogen::inline backends

#include "rule/workspace.h"

#include <bit>
#include <iterator>

namespace morphogen {
namespace {

class CountingMemory final : public Memory {
 public:
  void* allocate(size_t bytes) override {
    total.planes += static_cast<int64_t>(bytes);
    return nullptr;
  }
  const void* share(const void* /*table*/, size_t bytes) override {
    total.tables += static_cast<int64_t>(bytes);
    return nullptr;
  }

  [[nodiscard]] bool is_real() const override { return false; }
  Workspace::Bytes total;
};

/// Hands out windows and tables. `extra` is how many rows, beyond a band's, lie between the newest
/// row written and the oldest row still read.
class Carver {
 public:
  Carver(const Schedule& schedule, Memory& memory)
      : plan_(schedule.plan), band_(schedule.tiling.band), memory_(memory) {}

  template <class T>
  Window<T> window(Size size, int rows, int64_t row_bytes) {
    Window<T> result = window_shape<T>(size, rows, row_bytes);
    result.data = static_cast<T*>(memory_.allocate(window_bytes(result)));
    result.edge_x = plan_.edge_x;
    return result;
  }

  Plane plane(Size size, int rows) { return window<int16_t>(size, rows, int64_t{2} * size.width); }
  Plane cells(int extra) { return plane(plan_.grid, band_ + extra); }
  Plane nodes(int extra) { return plane(plan_.nodes(), node_rows(extra)); }
  /// Rows of nodes, as wide as the grid.
  Plane spread(int extra) {
    return plane({plan_.grid.width, plan_.nodes().height}, node_rows(extra));
  }

  template <class Table>
  auto table(const Table& values) {
    using Pointer = decltype(std::data(values));
    if (std::empty(values)) return Pointer{};
    return static_cast<Pointer>(
        memory_.share(std::data(values), std::size(values) * sizeof(*std::data(values))));
  }
  stage::TapsView taps(const BlurTaps& taps) {
    return {table(taps), static_cast<int>(taps.size())};
  }
  AxisView axis(const Axis& axis) { return {table(axis.first), table(axis.weights), axis.taps}; }
  BankView bank(const Bank& bank) { return {table(bank.taps()), table(bank.shapes())}; }
  FieldView field(const Field& field) {
    // A map is counted by whoever read it.
    return {field, plan_.stretch,
            field.map && memory_.is_real() ? table(field.map->tones) : nullptr};
  }

 private:
  [[nodiscard]] int node_rows(int extra) const {
    return divide_up(band_ + extra, 1 << plan_.node_shift);
  }

  const Plan& plan_;
  int band_;
  Memory& memory_;
};

void carve_picture(Workspace& w, const Schedule& s, Carver& carve) {
  const PicturePlan& picture = *s.plan.picture;
  w.source_across = carve.axis(picture.across);
  w.source_down = carve.axis(picture.down);
  w.soft_taps = carve.taps(picture.soft);
  w.grain_taps = carve.taps(picture.grain);
  w.broad_taps = carve.taps(picture.broad);
  w.curve = carve.table(picture.curve);
  w.narrowed = carve.plane({s.plan.grid.width, picture.source.height},
                           s.most_source_rows + picture.down.taps);
  w.tones =
      carve.cells(s.setup_lag + std::max(w.soft_taps.reach, w.broad_taps.reach) + kRowAlignment);
  w.soft = carve.cells(s.setup_lag - s.soft_lag + kRowAlignment);
  w.broad = carve.cells(0);
  w.white_noise = carve.cells(2 * s.soft_lag);
  w.noise = carve.cells(0);
}

void carve_pattern(Workspace& w, const PatternPlan& pattern, Carver& carve) {
  w.bias_fields = {carve.field(pattern.biases[0]), carve.field(pattern.biases[1])};
  w.level = carve.field(pattern.level);
  if (pattern.start) w.start = carve.field(*pattern.start);
}

void carve_orientation(Workspace& w, const Schedule& s, Carver& carve) {
  w.near_taps = carve.taps(s.plan.follow->near);
  w.far_taps = carve.taps(s.plan.follow->far);
  for (int part = 0; part < 2; ++part) {
    w.tensor[part] = carve.nodes(2 * (s.near_lag - s.tensor_lag));
    w.near[part] = carve.nodes(2 * (s.direction_lag - s.near_lag));
    w.far[part] = carve.nodes(0);
  }
  w.phase = carve.nodes(0);
  w.spread_phase = carve.spread(s.setup_lag - s.direction_lag + kRowAlignment);
}

void carve_feedback(Workspace& w, const Schedule& s, Carver& carve, int in_flight) {
  w.feedback_taps = carve.taps(s.plan.feedback->blur);
  w.mean = carve.nodes(in_flight);
  w.excess = carve.nodes(2 * s.lag_per_step);
  w.blurred_excess = carve.nodes(0);
  w.feedback = carve.nodes(s.plan.carry ? kMaxSide : in_flight);
  w.spread_feedback = carve.spread(2 * kRowAlignment);
}

/// The last frame's field, feedback and tones are kept whole.
void carve_carry(Workspace& w, const Schedule& s, Carver& carve, int in_flight) {
  const int lead = s.setup_lag - s.change_lag;
  w.spread_taps = carve.taps(s.plan.carry->spread);
  w.tone_now = carve.nodes(lead);
  w.tone_then = carve.nodes(kMaxSide);
  w.changed = carve.nodes(2 * lead);
  w.changed_nearby = carve.nodes(0);
  w.activity = carve.nodes(in_flight);
}

void carve_classic(Workspace& w, const ClassicPlan& classic, Carver& carve, int in_flight) {
  w.inhibitors = carve.bank(*classic.inhibitors);
  w.weight_curve = carve.table(classic.weight_curve);
  if (classic.weight) w.weight_field = carve.field(*classic.weight);
  w.weight = carve.cells(in_flight);
}

void carve_drawing(Workspace& w, const Schedule& s, Carver& carve) {
  const DrawingPlan& drawing = s.plan.drawing;
  // A pixel's neighbours above and below reach up to two rows of cells further each.
  const int drawn_rows = drawing.down.taps + 4;
  w.soften_taps = carve.taps(drawing.soften);
  w.drawing_across = carve.axis(drawing.across);
  if (!drawing.slant) w.drawing_down = carve.axis(drawing.down);
  w.field = carve.cells(
      s.plan.carry ? kMaxSide : 2 * (s.drawing_lag - s.step_lag(s.plan.steps - 1)) + drawn_rows);
  if (!drawing.soften.empty()) w.softened = carve.cells(drawn_rows);
  if (drawing.slant) {
    w.widened = carve.plane(drawing.size(), s.draw_rows + 2);
  } else if (!drawing.copies(s.plan.grid)) {
    // Only one piece's rows, so that they are still in the cache when they are drawn.
    const Axis& down = drawing.down;
    int most = 0;
    for (int y = 0; y < down.size(); ++y) {
      most = std::max(most, down.inputs_for(y + s.draw_rows + 2) - down.first[y]);
    }
    w.widened = carve.plane({drawing.across.size(), s.plan.grid.height}, most);
  }
  for (Window<uint8_t>& slot : w.pixels) {
    slot = carve.window<uint8_t>(drawing.size(), s.draw_rows, drawing.row_bytes());
  }
}

}  // namespace

template <class T>
Window<T> window_shape(Size size, int rows, int64_t row_bytes) {
  // An odd number of cache lines, so that the rows of a column fall into different cache sets.
  const int64_t lines = divide_up<int64_t>(row_bytes + kRowPaddingBytes, 64) | 1;
  const auto slots = static_cast<int>(std::bit_ceil(static_cast<unsigned>(rows)));
  return {.width = size.width,
          .height = size.height,
          .pitch = static_cast<int>(lines * 64 / sizeof(T)),
          .mask = slots >= size.height ? -1 : slots - 1};
}

template Window<uint8_t> window_shape(Size, int, int64_t);
template Window<int16_t> window_shape(Size, int, int64_t);
template Window<uint16_t> window_shape(Size, int, int64_t);

Workspace::Workspace(const Schedule& schedule, StateForm form, Memory& memory)
    : state_count(form == StateForm::bits ? 3 : 2) {
  const Plan& plan = schedule.plan;
  const int in_flight = (plan.steps + 1) * schedule.lag_per_step + kRowAlignment;
  Carver carve(schedule, memory);

  scratch = carve.cells(0);
  if (plan.follow || plan.feedback || plan.carry) node_scratch = carve.nodes(0);
  if (plan.picture) carve_picture(*this, schedule, carve);
  if (plan.pattern) carve_pattern(*this, *plan.pattern, carve);
  if (plan.follow) carve_orientation(*this, schedule, carve);
  if (plan.feedback) carve_feedback(*this, schedule, carve, in_flight);
  if (plan.classic) carve_classic(*this, *plan.classic, carve, in_flight);
  if (plan.carry) carve_carry(*this, schedule, carve, in_flight);
  carve_drawing(*this, schedule, carve);

  bank = carve.bank(*plan.bank);
  angle = carve.field(plan.angle);
  if (plan.bank->size() > 1 || plan.carry) kernels = carve.cells(in_flight);
  bias = carve.cells(in_flight);
  const int state_bytes = form == StateForm::bits ? divide_up(plan.grid.width, 8) : plan.grid.width;
  for (int i = 0; i < state_count; ++i) {
    states[i] = carve.window<uint8_t>(plan.grid, schedule.tiling.band + in_flight, state_bytes);
  }
}

Workspace::Bytes Workspace::measure(const Schedule& schedule, StateForm form) {
  CountingMemory counter;
  [[maybe_unused]] const Workspace workspace(schedule, form, counter);
  return counter.total;
}

}  // namespace morphogen

#include "rule/schedule.h"

#include <algorithm>

namespace morphogen {
namespace {

/// Decoding is serial, so it reads far ahead; what is drawn is encoded while it is in the cache.
constexpr int64_t kFedBytes = int64_t{16} << 20;
constexpr int64_t kDrawnBytes = int64_t{2} << 20;

int lag_for(int reach) {
  return round_up(reach, kRowAlignment);
}

int reach_of(const BlurTaps& taps) {
  return static_cast<int>(taps.size());
}

/// Where a band holds very many rows of the source or output, they are handed over in pieces.
int piece_rows(int band, int rows_in_band, int64_t row_bytes, int64_t piece_bytes) {
  const int64_t most = std::min(std::max<int64_t>(piece_bytes / row_bytes, 32), int64_t{16} * band);
  return static_cast<int>(std::max<int64_t>(1, std::min<int64_t>(most, rows_in_band)));
}

}  // namespace

Schedule::Schedule(const Plan& plan, Tiling tiling) : plan(plan), tiling(tiling) {
  const int node = 1 << plan.node_shift;
  if (plan.picture) {
    soft_lag = lag_for(reach_of(plan.picture->soft));
    setup_lag = std::max(soft_lag, lag_for(reach_of(plan.picture->broad)));
  }
  if (plan.follow) {
    tensor_lag = soft_lag + lag_for(node);
    near_lag = tensor_lag + lag_for(node * reach_of(plan.follow->near));
    direction_lag = near_lag + lag_for(node * reach_of(plan.follow->far));
    setup_lag = std::max(setup_lag, direction_lag + lag_for(node));
  }
  if (plan.carry) {
    change_lag = soft_lag;
    setup_lag = std::max(setup_lag, change_lag + lag_for(node * reach_of(plan.carry->spread)));
  }
  const int feedback_reach = plan.feedback ? node * (reach_of(plan.feedback->blur) + 1) : 0;
  lag_per_step = lag_for(std::max(plan.reach_y(), feedback_reach));
  drawing_lag = step_lag(plan.steps - 1) + lag_for(reach_of(plan.drawing.soften));

  const int sweep = lag_for(plan.grid.height) + drawing_lag;
  this->tiling.band = std::min(tiling.band, sweep);
  bands = divide_up(sweep, this->tiling.band);

  int most_output_rows = 0;
  for (int index = 0; index < bands; ++index) {
    most_source_rows = std::max(most_source_rows, source_rows(band(index)).size());
    most_output_rows = std::max(most_output_rows, output_rows(band(index)).size());
  }
  if (plan.picture) {
    feed_rows = piece_rows(tiling.band, most_source_rows, int64_t{2} * plan.picture->source.width,
                           kFedBytes);
  }
  draw_rows = piece_rows(
      tiling.band, most_output_rows,
      plan.drawing.slant ? 2 * plan.drawing.across.size() : plan.drawing.row_bytes(), kDrawnBytes);
}

Range Schedule::source_rows(Range band) const {
  if (!plan.picture) return {};
  const Axis& down = plan.picture->down;
  // Rows that are cropped off the top belong to no band.
  return {std::max(down.inputs_for(band.begin), down.first.front()), down.inputs_for(band.end)};
}

Range Schedule::output_rows(Range band) const {
  const Axis& down = plan.drawing.down;
  const auto drawable = [&](int front) {
    const int complete = down.outputs_from(front - drawing_lag);
    // Anti-aliasing looks one row ahead.
    return complete == down.size() ? complete : std::max(complete - 1, 0);
  };
  return {drawable(band.begin), drawable(band.end)};
}

}  // namespace morphogen

#pragma once

#include "core/geometry.h"
#include "rule/plan.h"

namespace morphogen {

/// Bands and lags are multiples of this many rows, so that no node or block straddles two bands.
inline constexpr int kRowAlignment = 8;

/// How the work is divided. It never changes a pixel.
struct Tiling {
  int band = 0;  ///< Rows of cells; a multiple of kRowAlignment.
  int tile = 0;  ///< The side of a tile within a band, or 0 for the back end's choice.
};

/// A band sweeps down the grid. Each stage works on the band's rows less a lag, which is larger
/// than its inputs' by as far as it reads. So a tile's halo is always what its neighbours really
/// computed, nothing is computed twice, and only the rows between the first and last lags are kept.
struct Schedule {
  Schedule(const Plan& plan, Tiling tiling);

  [[nodiscard]] Range band(int index) const {
    return {index * tiling.band, (index + 1) * tiling.band};
  }
  [[nodiscard]] int step_lag(int step) const { return setup_lag + (step + 1) * lag_per_step; }
  /// The source rows that must be fed before the band is prepared, beyond those of earlier bands.
  [[nodiscard]] Range source_rows(Range band) const;
  /// The output rows that can be drawn once the band has taken every step, likewise.
  [[nodiscard]] Range output_rows(Range band) const;

  const Plan& plan;
  Tiling tiling;
  int soft_lag = 0;
  int tensor_lag = 0;
  int near_lag = 0;
  int direction_lag = 0;
  int change_lag = 0;
  int setup_lag = 0;
  int lag_per_step = 0;
  int drawing_lag = 0;
  int bands = 0;
  int most_source_rows = 0;  ///< In any one band.
  int feed_rows = 0;         ///< The most rows in one call of `Simulation::feed`.
  int draw_rows = 0;         ///< The most rows in one call of `Simulation::draw`.
};

}  // namespace morphogen

// Growing a wave along a direction, from coarse nodes to fine.
#pragma once

#include <optional>

#include "chains/scale_field.h"
#include "models/halftone/rules/history.h"
#include "models/halftone/rules/ruling.h"

namespace morphogen::inline models {

/// The lines rule always has this many cells in a radius, so every size of a picture has the same
/// lines. A node of its wave is a radius wide.
inline constexpr double kLineCellsInRadius = 2;
inline constexpr int kWaveShift = 1;
/// From one line to the next.
inline constexpr double kLineSpacingRadii = 3;
/// As a share of a wave's height. More would tear the lines.
inline constexpr double kStrongestPull = 0.29;

struct WaveOptions {
  int steps = 20;
  /// How firmly a node holds to its neighbours across the lines, against those along them.
  double across = 0.2;
  double pull = 0;                   ///< Of the picture's own wave; 1 is the usual.
  std::optional<double> straight{};  ///< The angle in degrees, if it is the same everywhere.
  uint32_t key = 0;
  bool each_frame = false;  ///< Whether every frame starts from noise of its own.
};

/// The picture that a wave follows.
struct WaveGuide {
  stage::ComplexPlane direction;  ///< From `stage::DirectionVector`, on the wave's nodes.
  Plane soft;                     ///< Tones on cells, less and more blurred.
  Plane broad;
  History::Retention retention;
  const ScaleField* scale = nullptr;
  SharedBlurs* blurs = nullptr;
  std::optional<Ruling> ruling{};
};

/// Returns the wave on cells.
stage::Lines grow_lines(Graph& graph, const Geometry& geometry, const WaveGuide& guide,
                        const WaveOptions& options, History& history);

}  // namespace morphogen::inline models

#pragma once

#include <array>
#include <optional>

#include "chains/steps.h"

namespace morphogen::inline models {

/// A pattern's rule: a cell lives if the mean of its inner neighbourhood, with the biases, exceeds
/// that of its outer. It must outlive any graph that it adds to.
struct NeighbourhoodRule {
  /// The inner mask less the outer: for each scale, a kernel at each of `angles` rotations.
  Bank bank;
  int angles = 1;
  Field phase;                         ///< Picks the rotation.
  Field level;                         ///< Picks the scale.
  std::array<Field, 3> biases;         ///< They are added.
  std::optional<Field> start;          ///< Alive where it is positive. Without it, noise.
  bool has_noise_round_start = false;  ///< If so, there is noise where `start` is greatest.
  uint32_t key = 0;
  int steps = 1;
  /// If above 0, ripples then move the settled pattern; this is their `sigma`.
  double ripple_size = 0;

  /// Adds its stages, and returns the level set.
  Plane add(Graph& graph, const Geometry& geometry) const;

 private:
  /// Without their state.
  Cells add_cells(Graph& graph, const Geometry& geometry) const;
};

}  // namespace morphogen::inline models

#pragma once

#include "chains/scale_field.h"
#include "models/halftone/rules/mark_options.h"

namespace morphogen::inline models {

/// Evenly spaced lines that wrap round a relief, as --form asks for.
class Ruling {
 public:
  /// `places` are those of the scale on cells, if it varies. Only the finest lines are ruled.
  Ruling(Graph& graph, const Geometry& geometry, const MarkOptions& options, const Plane& places);

  /// The same, turned by so many degrees more.
  [[nodiscard]] Ruling turned(double degrees) const;

  /// What draws a growing wave on these nodes towards the ruling, so that the two join. Where the
  /// ruling has no hold, it is `otherwise`.
  [[nodiscard]] stage::ComplexPlane pull(const Plane& phase,
                                         const stage::ComplexPlane& otherwise) const;
  /// The grown lines, with the ruling in their place where it holds.
  [[nodiscard]] stage::Lines over(const stage::Lines& grown) const;
  /// White on hair and cloth.
  [[nodiscard]] Plane uncrossed() const;
  [[nodiscard]] const Plane& drawn() const { return drawn_; }
  /// Tones that are so bold at the features that lashes and irises come out as solid shapes.
  [[nodiscard]] Plane with_features_drawn(const Plane& tones) const;

 private:
  /// It has `fineness` lines in the usual spacing.
  [[nodiscard]] stage::ComplexPlane wave(double degrees, const Plane& relief, const Plane& phase,
                                         double height, int fineness = 1) const;

  Graph& graph_;
  Placement placement_;
  double slant_;
  double shift_;
  double turn_ = 0;
  Plane relief_;
  Plane hold_;
  Plane backdrop_;
  Plane figure_;
  Plane drawn_;
};

}  // namespace morphogen::inline models

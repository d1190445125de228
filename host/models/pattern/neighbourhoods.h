#pragma once

#include "filters/masks.h"
#include "models/pattern/neighbourhood_rule.h"
#include "models/pattern/pattern_options.h"

namespace morphogen::inline models {

/// A mean of 1 in a pattern's sums. A sum and two biases, each within ±1, fit 16 bits together.
inline constexpr int kPatternUnit = 10240;

/// A pattern's two ellipses, in cells.
class Neighbourhoods {
 public:
  /// Picks the cell's size, and throws a UsageError for impossible radii.
  Neighbourhoods(const PatternOptions& options, const Layout& layout);

  /// In pixels.
  [[nodiscard]] double cell() const { return cell_; }
  [[nodiscard]] Ellipse inner(double scale, exact::Direction turn) const {
    return {inner_.x * scale, inner_.y * scale, turn};
  }
  [[nodiscard]] Ellipse outer(double scale, exact::Direction turn) const {
    return {outer_.x * scale, outer_.y * scale, turn};
  }
  /// At the greatest scale.
  [[nodiscard]] double greatest_radius() const;

  /// Sets the rule's bank, with a kernel for each step of scale and of rotation, and the fields by
  /// which cells pick from it.
  void fill_bank(NeighbourhoodRule& rule, const Basis& basis) const;

 private:
  const PatternOptions& options_;
  double cell_ = 1;
  Offset inner_{};
  Offset outer_{};
};

}  // namespace morphogen::inline models

#pragma once

#include <vector>

#include "effects/halftone/halftone_options.h"
#include "pipeline/graph.h"

namespace morphogen::inline effects {

/// From a picture's tones to those that are halftoned: separated into spot inks, compensated for
/// the press, and held to its limit. It owns tables, so it must outlive any graph that it adds to.
class Plates {
 public:
  /// A source that is already amounts of ink needs no separating.
  Plates(const HalftoneOptions& options, const PictureFormat& source);

  /// How many of the source's channels it takes.
  [[nodiscard]] int channels() const { return cubes_.empty() ? planes_ : 3; }
  [[nodiscard]] bool separates() const { return !cubes_.empty(); }

  [[nodiscard]] std::vector<Plane> add(Graph& graph, const std::vector<Plane>& tones) const;

 private:
  using Table = std::vector<int16_t>;

  void fill_cubes(const HalftoneOptions& options, const std::vector<PressCurve>& curves);

  int planes_;
  std::vector<Table> places_;  ///< Along each side of the cubes.
  std::vector<Table> cubes_;
  std::vector<Table> curves_;
  std::optional<int> limit_;
  bool spares_black_;
};

}  // namespace morphogen::inline effects

#pragma once

#include <vector>

#include "models/halftone/halftone_options.h"
#include "pipeline/graph.h"

namespace morphogen::inline models {

/// From a picture's tones to those that are halftoned: separated into spot inks, compensated for
/// the press, and held to its limit. It owns tables, so it must outlive any graph that it adds to.
class Plates {
 public:
  /// A source that is already amounts of ink needs no separating.
  Plates(const HalftoneOptions& options, const PictureFormat& source);

  /// How many of the source's channels it takes.
  [[nodiscard]] int channels() const { return cubes_.empty() && !grey_ ? planes_ : 3; }
  [[nodiscard]] bool separates() const { return !cubes_.empty(); }

  /// Whether it takes tones in linear light. Otherwise they are encoded.
  [[nodiscard]] bool takes_light() const { return takes_light_; }

  /// `mask` is absent where there is none.
  [[nodiscard]] std::vector<Plane> add(Graph& graph, const std::vector<Plane>& tones,
                                       const Plane& mask) const;

 private:
  using Table = std::vector<int16_t>;

  void fill_cubes(const HalftoneOptions& options, const std::vector<PressCurve>& curves);

  int planes_;
  std::vector<Table> places_;  ///< Along each side of the cubes.
  std::vector<Table> cubes_;
  Table without_traces_;  ///< Of ink, under the least coverage.
  std::vector<Table> curves_;
  std::optional<int> limit_;
  bool spares_black_;
  bool takes_light_ = false;
  Table to_light_;
  std::optional<std::array<double, 3>> grey_;
};

}  // namespace morphogen::inline models

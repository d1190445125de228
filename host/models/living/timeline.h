#pragma once

#include <vector>

#include "models/living/evolution.h"

namespace morphogen::inline models {

/// A model's state at each of some frames, in a scratch file, so that a loop can go back over them,
/// or a cycle steer towards them.
class Timeline {
 public:
  /// It keeps the first `planes` of each state. Throws a UsageError if there are too many rows.
  Timeline(Size grid, int planes, int64_t frames, const Context& context);

  void add(const StateBlend& moment);
  [[nodiscard]] StateBlend frame(int index) const { return {&states_, index * grid_.height}; }
  /// The moment by which this share of all the change has happened. So frames at even shares differ
  /// evenly, however the pattern hurries or rests.
  [[nodiscard]] StateBlend at(double share) const;

 private:
  Size grid_;
  ModelState states_;
  std::vector<int64_t> changes_;  ///< From the first frame to each.
};

}  // namespace morphogen::inline models

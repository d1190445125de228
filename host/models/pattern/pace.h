#pragma once

#include <functional>
#include <vector>

#include "image/raster.h"

namespace morphogen::inline models {

/// How fast a picture changes as some process goes from its moment 0 to its moment 1.
class Pace {
 public:
  /// It looks at about `looks` moments, most closely where the change is fastest. The pictures have
  /// one size and 8 bits.
  Pace(const std::function<Raster(double moment)>& picture_at, int looks);

  /// The moment by which this share of all the change has happened.
  [[nodiscard]] double moment_of(double share) const;

 private:
  std::vector<double> moments_;
  std::vector<double> changes_;  ///< From moment 0 to each.
};

}  // namespace morphogen::inline models

#pragma once

#include "filters/field.h"
#include "pipeline/context.h"

namespace morphogen::inline source {

/// A mask that spreads from a point, with the lobed front of a growth.
class Reveal {
 public:
  /// Beside its maps.
  static constexpr int64_t kBytes = int64_t{6} << 20;

  /// Its maps have this size.
  Reveal(Size size, RelativePoint start, uint64_t seed);

  [[nodiscard]] Size size() const { return size_; }
  /// Black at a `share` of 0, and white at 1.
  [[nodiscard]] ToneMap at(double share, const Context& context) const;

 private:
  Size size_;
  /// When the front reaches each place, from black to white.
  std::shared_ptr<const ToneMap> arrivals_;
};

}  // namespace morphogen::inline source

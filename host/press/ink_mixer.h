#pragma once

#include <array>
#include <optional>
#include <vector>

#include "image/inking.h"
#include "press/press_curve.h"

namespace morphogen::inline press {

/// Finds the coverages of some inks whose print, seen from afar, is nearest to a colour in CIELAB.
class InkMixer {
 public:
  static constexpr int kMostInks = 8;
  using Amounts = std::array<double, kMostInks>;
  using Triple = std::array<double, 3>;

  /// The most ink that may be sent to one place, and each ink's curve if the press has any.
  struct Limit {
    double total = 0;
    std::vector<PressCurve> curves;
  };

  /// With `linear` marks blend as light does, and otherwise as their encoded values.
  InkMixer(const Inking& inking, bool linear, std::optional<Limit> limit = {});

  /// Where an ink is at 0 or 1 and more of the same would help, its amount goes on beyond. So
  /// amounts that are interpolated and then clamped reach their ends at the right colours.
  [[nodiscard]] Amounts mix(Colour colour) const;

 private:
  /// A colour in CIELAB, and how each ink changes it.
  struct Print {
    Triple lab{};
    std::array<Triple, kMostInks> slopes{};
  };

  [[nodiscard]] Triple lab_of(Colour colour) const;
  [[nodiscard]] Print print(const Amounts& amounts) const;
  [[nodiscard]] Amounts preferred(const Triple& lab) const;
  [[nodiscard]] double sent(int ink, double amount) const;
  [[nodiscard]] Amounts solve(const Triple& lab, const Amounts& prior, bool limited) const;

  Inking inking_;
  int count_;
  bool linear_;
  std::optional<Limit> limit_;
  Colour lightest_;
  /// The colour under each set of solid inks, in the space where marks blend.
  std::vector<Triple> overprints_;
  std::vector<Triple> anchors_;  ///< In CIELAB: each ink, and then the paper.
};

}  // namespace morphogen::inline press

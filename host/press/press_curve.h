#pragma once

#include <cstdint>
#include <vector>

namespace morphogen::inline press {

/// The coverage that a press prints for each that it is sent. Both run from 0 to 1.
class PressCurve {
 public:
  struct Reading {
    double sent;
    double measured;
  };

  /// Prints c as c + 4 × gain × c × (1 − c).
  static PressCurve of_gain(double gain);
  /// A smooth curve that never falls. Readings may come in any order; those of one patch are
  /// averaged, as are neighbours that are out of order. Bare paper and a solid need not be given.
  static PressCurve through(std::vector<Reading> readings);

  /// What to send, for the press to print this. Bare paper stays bare, and a solid stays solid.
  [[nodiscard]] double sent_for(double printed) const;

 private:
  static constexpr int kSteps = 2000;

  std::vector<double> printed_;  ///< At even steps of what is sent.
};

}  // namespace morphogen::inline press

#pragma once

#include <memory>
#include <vector>

#include "image/picture.h"
#include "image/planes.h"

namespace morphogen::inline press {

/// Leaves no patch of ink or of paper with less area than a disc. A speck grows to that disc, with
/// a chance that is its share of the disc's area, and otherwise vanishes; so the tone is kept.
class Despeckler final : public PlaneSink {
 public:
  struct Plan {
    double diameter = 0;  ///< In samples.
    Cell origin;          ///< Of the planes, in the whole picture.
    bool wraps = false;   ///< If so, a patch at the border goes on beyond it, and is left alone.
  };

  /// `planes` says how many there are, their size and depth, and whether they are level sets.
  Despeckler(PlaneSink& sink, const PictureFormat& planes, const Plan& plan);
  ~Despeckler() override;

  /// How far a sample's result can depend on other samples.
  static int reach(double diameter);

  [[nodiscard]] int64_t footprint() const override;
  void write(std::span<const BytePlane> planes, Range rows) override;

 private:
  static constexpr int kRowsAtOnce = 32;

  class Pass;
  struct Chain;

  PlaneSink& sink_;
  PictureFormat format_;
  std::vector<Chain> chains_;
  int next_row_ = 0;
};

}  // namespace morphogen::inline press

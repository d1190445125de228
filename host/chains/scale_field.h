// Sizes that vary over the picture. A blur of varying width is a blend of a few that are constant.
#pragma once

#include <map>
#include <memory>

#include "chains/chains.h"

namespace morphogen::inline chains {

/// A factor on a length: the product of some fields, none of which reaches 0 if it varies.
class ScaleField {
 public:
  explicit ScaleField(std::vector<Field> factors);

  [[nodiscard]] bool varies() const { return greatest_ > least_; }
  [[nodiscard]] double span() const { return varies() ? greatest_ / least_ : 1; }
  /// The factor at a *place*, which runs from 0 at the least to 1 at the greatest, by equal ratios.
  [[nodiscard]] double at(double place) const;
  /// Each cell's place, as a tone.
  [[nodiscard]] Plane places(Graph& graph, const Geometry& geometry) const;

 private:
  std::vector<Field> factors_;
  double least_ = 1;
  double greatest_ = 1;
};

struct VaryingBlur {
  VaryingBlur() = default;
  /// `taps_for` is given the scale's factor. The scale must outlive this.
  VaryingBlur(const ScaleField& by, const std::function<BlurTaps(double)>& taps_for);

  /// `places` has the resolution of `in`, and is absent unless the scale varies.
  [[nodiscard]] Plane of(Graph& graph, const Plane& in, const Plane& places) const;

  const ScaleField* scale = nullptr;
  std::vector<BlurTaps> levels{BlurTaps()};
  bool is_for_noise = false;  ///< If so, white noise comes out as strong at every width.
};

/// Planes that several chains of one program ask for. None of them may be changed afterwards.
class SharedBlurs {
 public:
  SharedBlurs(Graph& graph, const Geometry& geometry) : graph_(graph), geometry_(geometry) {}

  Plane of(const Plane& in, const VaryingBlur& blur);
  /// The same, for a plane that is yet to change.
  Plane anew(const Plane& in, const VaryingBlur& blur);
  /// On nodes of this shift; absent unless the scale varies.
  Plane places(const ScaleField* scale, int shift);

 private:
  Graph& graph_;
  const Geometry& geometry_;
  std::map<std::pair<int, std::vector<BlurTaps>>, Plane> blurs_;
  std::map<std::pair<const ScaleField*, int>, Plane> places_;
};

}  // namespace morphogen::inline chains

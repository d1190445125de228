// How layers are laid on one another.
#pragma once

#include "chains/chains.h"
#include "image/inking.h"
#include "models/layers/layer.h"

namespace morphogen::inline models {

/// A sheet, as the amount of each ink; or if it `has_colours`, as red, green and blue.
class Blender {
 public:
  Blender(Graph& graph, Inking inking, bool has_colours);

  /// `planes` are the amounts of its inks; or its colours, and then its cover. A knockout reaches
  /// about `gap` pixels beyond its marks.
  void lay(const Layer& layer, std::span<const Plane> planes, double gap);

  /// They are dark where there is ink.
  [[nodiscard]] const std::vector<Plane>& tones() const { return tones_; }

 private:
  void clear(const Plane& share);
  [[nodiscard]] Plane flat(int value) { return filled(graph_, graph_.cells(), value); }
  [[nodiscard]] Plane filtered(const Plane& light, const Plane& filter) {
    return mixed(graph_, flat(0), light, filter);
  }

  Graph& graph_;
  Inking inking_;
  bool has_colours_;
  std::vector<Plane> tones_;
};

}  // namespace morphogen::inline models

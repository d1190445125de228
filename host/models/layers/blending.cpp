#include "models/layers/blending.h"

namespace morphogen::inline models {

Blender::Blender(Graph& graph, Inking inking, bool has_colours)
    : graph_(graph),
      inking_(std::move(inking)),
      has_colours_(has_colours),
      tones_(has_colours ? 3 : inking_.inks.size()) {}

void Blender::clear(const Plane& share) {
  for (int c = 0; c < std::ssize(tones_); ++c) {
    const Plane bare = flat(has_colours_ ? 64 * inking_.ground()[c] : kWhite);
    tones_[c] = tones_[c] && share ? mixed(graph_, tones_[c], bare, share)
                : tones_[c]        ? tones_[c]
                                   : bare;
  }
}

void Blender::lay(const Layer& layer, std::span<const Plane> planes, double gap) {
  // A blurred edge has fallen to this at 1.65 times the blur's deviation.
  constexpr double kEdgeOfGap = 0.05;
  if (!tones_.front()) clear({});
  Plane cover = planes.back();
  for (size_t i = 0; i + 1 < layer.plates.size(); ++i)
    cover = mixed(graph_, cover, flat(kWhite), planes[i]);
  if (layer.blend == Blend::knockout) {
    const double sigma = std::max(gap / 1.65, 1.0);
    // Its slope there is a tenth of white for each deviation.
    const Plane round = steepened(graph_, widely_blurred(graph_, cover, sigma), kEdgeOfGap,
                                  std::clamp(6 * sigma, 12.0, 49.0));
    clear(mixed(graph_, round, flat(kWhite), cover));
  }
  if (layer.plates.empty()) {
    for (int c = 0; c < 3; ++c) {
      const Plane colour = planes[c];
      tones_[c] =
          mixed(graph_, tones_[c],
                layer.blend == Blend::overprint ? filtered(tones_[c], colour) : colour, cover);
    }
    return;
  }
  const bool has_one_ink = layer.plates.size() == 1 && layer.plates.front() != Layer::kNoPlate;
  if (layer.blend == Blend::over && !(has_one_ink && has_colours_)) {
    const Plane own = has_one_ink ? tones_[layer.plates.front()] : Plane();
    clear(cover);
    // To clear an ink and print it again would leave a light line round each mark.
    if (has_one_ink) tones_[layer.plates.front()] = own;
  }
  for (size_t i = 0; i < layer.plates.size(); ++i) {
    const int plate = layer.plates[i];
    if (plate == Layer::kNoPlate) continue;
    if (!has_colours_) tones_[plate] = mixed(graph_, tones_[plate], flat(0), planes[i]);
    const Ink& ink = inking_.inks[plate];
    const bool hides = ink.opaque || (layer.blend != Blend::overprint && layer.plates.size() == 1);
    for (int c = 0; c < 3 && has_colours_; ++c) {
      const Plane solid = hides ? flat(64 * ink.colour[c])
                                : filtered(tones_[c], flat(64 * inking_.layer(plate)[c]));
      tones_[c] = mixed(graph_, tones_[c], solid, planes[i]);
    }
  }
}

}  // namespace morphogen::inline models

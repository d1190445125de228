// Where marks go. At each place --care and --scale pick the layer that covers the canvas, and finer
// ones go over it only where the picture has something for them to draw.
#pragma once

#include <functional>

#include "models/brush/brush_loader.h"

namespace morphogen::inline models {

/// Places marks on one picture. Any thread may call it.
class MarkPlacer {
 public:
  MarkPlacer(const PaintOptions& options, const Layers& layers, const Scene& scene,
             const ColourDrift& drift);

  /// Adds the marks of one row of a layer's lattice. Each `generation` has other marks. `wanted`,
  /// if it is given, is asked of each place first.
  void place_row(int layer, int row, uint64_t generation, std::vector<Mark>& marks,
                 Range columns = {-Layers::kBeyond, INT32_MAX},
                 const std::function<bool(Vector2)>& wanted = {}) const;

  /// Shapes a mark anew about its place. Returns false if it is no longer of any use there.
  [[nodiscard]] bool fit(Mark& mark) const;
  /// The picture's colour under a mark, by a few samples that move with it.
  [[nodiscard]] Tint seen_under(const Mark& mark) const;
  [[nodiscard]] const BrushLoader& loader() const { return loader_; }

  /// How much of the canvas is to be covered here, from 0 to 1.
  [[nodiscard]] float presence(Vector2 at) const;
  /// That of the underpainting.
  [[nodiscard]] float ground_opacity(Vector2 at) const;
  /// The layer that covers the canvas here. It need not be a whole one.
  [[nodiscard]] float covering_layer(Vector2 at) const;
  /// Whether it is as near to the picture's edge as a fringe allows, or nearer.
  [[nodiscard]] bool crosses_fringe(const Mark& mark) const;

 private:
  [[nodiscard]] Handling handling_of(const Mark& mark, float finer) const;
  [[nodiscard]] bool is_needed(const Mark& mark, float finer) const;
  /// Sets its heading, and returns half its curvature.
  float aim(Mark& mark, const Handling& handling, float length) const;
  /// Cuts it short if an animation has not finished it. Returns false if it has not begun it.
  [[nodiscard]] bool is_begun(Mark& mark) const;

  const Layers& layers_;
  const Scene& scene_;
  const ColourDrift& drift_;
  BrushLoader loader_;
  uint64_t key_;
  bool wraps_;
  bool is_masked_;
  bool has_angle_;
  float boldness_;
  float completion_;
  float fringe_;  ///< In pixels.
  FieldReading scale_, mask_;
  float usual_layer_;  ///< The one that covers the canvas at no care, and a --scale of 1.
};

}  // namespace morphogen::inline models

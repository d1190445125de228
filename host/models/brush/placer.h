// Where marks go. They lie in layers, each of half the last one's size, on a jittered lattice. At
// each place --scale picks the layer that covers the canvas, and finer ones go over it only where
// the picture has something for them to draw.
#pragma once

#include <functional>

#include "models/brush/drift.h"
#include "models/brush/mark.h"
#include "models/brush/tools.h"

namespace morphogen::inline models {

/// In pixels. A shorter stroke has no direction.
inline constexpr double kShortestUsualStroke = 12;

/// A stroke's usual length, in pixels.
double stroke_of(const PaintOptions& options, const Layout& layout);

/// The sizes of a painting's marks.
struct Layers {
  Layers(const PaintOptions& options, const Layout& layout);

  /// In pixels: the stroke of a layer, and the step of its lattice.
  [[nodiscard]] float stroke_of(int layer) const {
    return broadest / static_cast<float>(1 << layer);
  }
  [[nodiscard]] float spacing(int layer) const { return tool.spacing * stroke_of(layer); }
  /// How far from where it was placed a mark may look or reach.
  [[nodiscard]] float reach(int layer) const {
    return (2.2F * tool.half_length + 3 * tool.half_width) * stroke_of(layer) + 2;
  }
  /// Columns and rows. It also goes on for `kBeyond` outside a picture that does not wrap.
  [[nodiscard]] Size lattice(int layer) const;
  /// The most marks that can lie on so many rows of pixels.
  [[nodiscard]] int64_t most_marks(int rows) const;

  static constexpr int kBeyond = 2;

  const Tool& tool;
  Size size;
  std::array<float, 2> extent;  ///< The same, unrounded.
  double unit;                  ///< The layout's.
  float stroke;                 ///< Before --scale.
  float broadest;
  float finest;  ///< The least stroke that covers the canvas.
  int count = 1;
};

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
  /// Sets its colour from what it has seen.
  void mix_colour(Mark& mark) const;

  /// How much of the canvas is to be covered here, from 0 to 1.
  [[nodiscard]] float presence(Vector2 at) const;
  [[nodiscard]] Tint in_palette(Tint colour) const;

 private:
  /// A field's value at a place.
  class Reading {
   public:
    Reading(const std::optional<Field>& field, double usual, Size size);
    float operator()(Vector2 at) const;

   private:
    FieldView view_;
  };

  /// How many layers finer a mark is than the one that covers the canvas at its place.
  [[nodiscard]] float fineness(const Mark& mark) const;
  [[nodiscard]] bool is_needed(const Mark& mark, float fineness) const;
  void load_brush(Mark& mark, float fineness) const;

  const Layers& layers_;
  const Scene& scene_;
  const ColourDrift& drift_;
  uint64_t key_;
  bool wraps_;
  bool is_masked_;
  bool has_mix_;
  std::optional<Palette> palette_;
  Reading scale_, mask_, variety_, hue_variety_, mix_, impasto_;
};

}  // namespace morphogen::inline models

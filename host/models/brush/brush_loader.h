#pragma once

#include "models/brush/drift.h"
#include "models/brush/layers.h"
#include "models/brush/mark.h"

namespace morphogen::inline models {

/// A field's value at a place.
class FieldReading {
 public:
  FieldReading(const std::optional<Field>& field, double usual, Size size)
      : view_(field.value_or(Field::constant(usual)).scaled(kOne), Stretch::over(size)) {}

  float operator()(Vector2 at) const {
    return static_cast<float>(view_.span == 0
                                  ? view_.from
                                  : view_.at(static_cast<int>(at.x), static_cast<int>(at.y))) *
           (1 / kOne);
  }

 private:
  static constexpr float kOne = 65536;

  FieldView view_;
};

/// How a painter would handle one mark. All but the first are from 0 to 1.
struct Handling {
  float finer;  ///< How many layers finer it is than the one that covers the canvas at its place.
  float care;
  float skin;    ///< It lies on a face,
  float figure;  ///< on a sitter,
  float behind;  ///< or behind one.
  float lost;    ///< It lies in a passage whose edges are lost.
};

/// Gives marks their paint. Any thread may call it.
class BrushLoader {
 public:
  BrushLoader(const PaintOptions& options, const Layers& layers, const Scene& scene,
              const ColourDrift& drift);

  /// For a mark that has its shape, and has seen the picture.
  void load(Mark& mark, const Handling& handling) const;
  /// Sets its colour anew from what it has seen.
  void mix_colour(Mark& mark) const;
  /// Within the palette; and if it is a wash, as it looks on the paper.
  [[nodiscard]] Tint as_paint(Tint colour) const;

 private:
  const Tool& tool_;
  const Scene& scene_;
  const ColourDrift& drift_;
  bool has_mix_;
  float wetness_;
  Tint paper_{1, 1, 1};
  std::optional<Palette> palette_;
  FieldReading variety_, hue_variety_, mix_, impasto_;
};

}  // namespace morphogen::inline models

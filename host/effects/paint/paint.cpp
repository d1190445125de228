// Paints stills, and the frames of a sequence.
#include "core/text.h"
#include "effects/directing/director.h"
#include "effects/effect.h"
#include "effects/grow/growing.h"
#include "effects/kept.h"
#include "effects/paint/brush/brush_painter.h"
#include "effects/paint/painter.h"
#include "image/held_picture.h"

namespace morphogen::inline effects {
namespace {

class PaintEffect final : public Effect {
 public:
  explicit PaintEffect(const PaintOptions& options)
      : Effect({.reads_picture = true, .paper = options.paper, .divides = true}, options.layout),
        options_(options) {}

  [[nodiscard]] std::unique_ptr<Effect> twin() const override { return paint_effect(options_); }

  [[nodiscard]] double effort(const Layout& layout) const override {
    // Two line integrals for each cell, of which there are about a million; then the brush marks.
    return 0.5 + 1e-7 * static_cast<double>(layout.region.area());
  }

  [[nodiscard]] std::map<std::string, std::string> implied(const Layout& layout) const override {
    return {{"stroke", text_of(stroke_of(options_, layout))}};
  }

  [[nodiscard]] std::unique_ptr<Effect> miniature(const Layout& layout,
                                                  double scale) const override {
    if (!options_.start.empty()) return nullptr;
    PaintOptions options = options_;
    options.layout = miniature_layout(layout, scale);
    options.stroke =
        Length{std::max(scale * stroke_of(options_, layout),
                        kShortestUsualStroke / 2 / std::min(options.scale.least(), 1.0))};
    return paint_effect(options);
  }

  void render(RowSource* source, RowSink& sink, const RenderTask& task,
              const Context& context) override {
    PaintOptions options = options_;
    options.layout = task.layout;
    options.grown *= task.completion;
    if (task.to_working_space) options.convert_colours(task.to_working_space);
    const PictureFormat& format = source->format();
    const LayoutKey key = layout_key(task.layout, format);
    // With all of the picture mixed in there are no strokes, to move or to hold.
    const bool is_still =
        task.continuity == Continuity::none || (options.mix && options.mix->least() == 1);
    if (options.brush || (!is_still && options.finish == StrokeFinish::brush)) {
      const bool moves = task.continuity != Continuity::none;
      return brush_
          .get({key, moves, options.paper},
               [&] { return std::make_unique<BrushPainter>(options, format, moves); })
          .paint(*source, sink, options, task, context);
    }
    Painter& painter =
        painter_.get(key, [&] { return std::make_unique<Painter>(options, format); });
    if (is_still) return painter.paint(*source, sink, options, context);
    // Strokes depend only on the picture near them, so holding the picture holds them. What is held
    // differs from the frame so little that a new segment can take over at once.
    HeldPicture held(*source, held_, ignored_change(task),
                     task.continuity == Continuity::afresh || task.handover.step == 1);
    painter.paint(held, sink, options, context);
  }

 private:
  PaintOptions options_;
  Kept<LayoutKey, Painter> painter_;
  Kept<std::tuple<LayoutKey, bool, Colour>, BrushPainter> brush_;
  Raster held_;
};

}  // namespace

std::unique_ptr<Effect> paint_effect(const PaintOptions& options) {
  validate(options);
  PaintOptions own = options;
  Director director(own, own.layout.framing);
  director.bind("--mix", own.mix, Director::Lies::on_output_unless_framed);
  director.bind("--mutation", own.mutation, Director::Lies::on_output_unless_framed);
  director.bind("--speed", own.speed, Director::Lies::on_output_unless_framed);
  director.bind("--impasto", own.impasto);
  director.bind("--variety", own.variety);
  director.bind("--hue-variety", own.hue_variety);
  director.bind("--scale", own.scale);
  director.bind("--angle", own.angle);
  own.guide = director.guide();
  return std::move(director).around(std::make_unique<PaintEffect>(own));
}

}  // namespace morphogen::inline effects

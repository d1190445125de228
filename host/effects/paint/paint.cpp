// Paints stills, and the frames of a sequence.
#include "core/text.h"
#include "effects/effect.h"
#include "effects/grow/growing.h"
#include "effects/kept.h"
#include "effects/paint/moving/moving_painting.h"
#include "effects/paint/painter.h"
#include "image/held_picture.h"

namespace morphogen::inline effects {
namespace {

/// Whether the options tie the painting to places in the frame or to exact colours, so that its
/// strokes must not wander.
bool is_tied_to_frame(const PaintOptions& options) {
  const auto varies = [](const std::optional<Field>& field) { return field && field->varies(); };
  return options.wrap || !options.start.empty() || options.starts || options.grown < 1 ||
         !options.palette.empty() || varies(options.mutation) || varies(options.speed) ||
         varies(options.mix);
}

class PaintEffect final : public Effect {
 public:
  explicit PaintEffect(const PaintOptions& options)
      : Effect({true}, options.layout), options_(options) {}

  [[nodiscard]] std::unique_ptr<Effect> twin() const override {
    return std::make_unique<PaintEffect>(options_);
  }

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
        Length{std::max(scale * stroke_of(options_, layout), kShortestUsualStroke / 2)};
    return std::make_unique<PaintEffect>(options);
  }

  void render(RowSource* source, RowSink& sink, const RenderTask& task,
              const Context& context) override {
    PaintOptions options = options_;
    options.layout = task.layout;
    options.grown *= task.completion;
    const PictureFormat& format = source->format();
    const LayoutKey key = layout_key(task.layout, format);
    if (task.continuity != Continuity::none && !is_tied_to_frame(options)) {
      return moving_.get(key, [&] { return std::make_unique<MovingPainting>(options, format); })
          .render(*source, sink, task, context);
    }
    Painter& painter =
        painter_.get(key, [&] { return std::make_unique<Painter>(options, format, false); });
    if (task.continuity == Continuity::none) return painter.paint(*source, sink, options, context);
    // Strokes depend only on the picture near them, so holding the picture holds them. What is held
    // differs from the frame so little that a new segment can take over at once.
    HeldPicture held(*source, held_, ignored_change(task),
                     task.continuity == Continuity::afresh || task.handover.step == 1);
    painter.paint(held, sink, options, context);
  }

 private:
  PaintOptions options_;
  Kept<LayoutKey, Painter> painter_;
  Kept<LayoutKey, MovingPainting> moving_;
  Raster held_;
};

}  // namespace

std::unique_ptr<Effect> paint_effect(const PaintOptions& options) {
  validate(options);
  return std::make_unique<PaintEffect>(options);
}

}  // namespace morphogen::inline effects

// Paints stills, and the frames of a sequence.
#include "core/text.h"
#include "effect/kept.h"
#include "image/row_writer.h"
#include "models/assembly.h"
#include "models/brush/brush_painter.h"
#include "models/growth/growing.h"
#include "models/models.h"

namespace morphogen::inline models {
namespace {

class PaintEffect final : public Effect {
 public:
  explicit PaintEffect(const PaintOptions& options)
      : Effect({.reads_picture = true, .divides = true, .masks_itself = true}, options),
        options_(options) {}

  [[nodiscard]] std::unique_ptr<Effect> clone() const override { return paint_effect(options_); }

  [[nodiscard]] double effort(const Layout& layout) const override {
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

  void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& task) override {
    auto& options = plan.make<PaintOptions>(options_);
    options.layout = task.layout;
    options.completion = task.completion;
    if (task.to_working_space) options.convert_colours(task.to_working_space);
    const PictureFormat& format = source->format();
    const bool moves = task.continuity != Continuity::none;
    const PictureFormat output = rgb_format(layout_for(task.layout, source), options.depth, sink);
    painter_
        .get({layout_key(task.layout, format), moves, options.paper(), format.depth, output.coding},
             [&] { return std::make_unique<BrushPainter>(options, format, output, moves); })
        .plan(plan, *source, sink, options, task);
  }

 private:
  PaintOptions options_;
  Kept<std::tuple<LayoutKey, bool, Colour, int, RowCoding>, BrushPainter> painter_;
};

}  // namespace

std::unique_ptr<Effect> paint_effect(const PaintOptions& options) {
  require_paper(options, options.grown < 1 || options.has_fringe() ||
                             (options.mask && !options.shows_source()));
  PaintOptions own = options;
  Director director = direct_growth(own);
  if (own.hides_all_marks()) own.care = Field::constant(0);
  director.bind("--care", own.care);
  director.bind("", own.nearness);
  if (!own.care) {
    own.care = director.own_field(FieldSource::Kind::care, 0, 1);
    own.nearness = director.own_field(FieldSource::Kind::nearness, 0, 1);
  }
  director.bind("--variety", own.variety);
  director.bind("--hue-variety", own.hue_variety);
  director.bind("--scale", own.scale);
  director.bind("--angle", own.angle);
  own.guide = director.guide();
  return assembled<PaintEffect>(std::move(director), own);
}

}  // namespace morphogen::inline models

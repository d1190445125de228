// Flat colour within a mask.
#include "finish/marks.h"
#include "models/assembly.h"
#include "models/layers/pixel_geometry.h"
#include "models/models.h"

namespace morphogen::inline models {
namespace {

class FillEffect final : public Effect {
 public:
  FillEffect(const CommonOptions& options, bool is_soft)
      : Effect({.draws_marks = true, .divides = true, .starts_afresh = true, .masks_itself = true},
               options),
        options_(options),
        is_soft_(is_soft) {}

  [[nodiscard]] std::unique_ptr<Effect> clone() const override {
    return fill_effect(options_, is_soft_);
  }

  [[nodiscard]] double effort(const Layout& layout) const override {
    return 2e-9 * static_cast<double>(layout.region.area());
  }

  /// It has no marks, so this is what suits the strokes of a heading.
  [[nodiscard]] double mark_width(const Layout& layout) const override {
    return std::max(std::sqrt(layout.across.exact * layout.down.exact) / 250, 1.0);
  }

  void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& task) override {
    const Layout layout = layout_for(task.layout, source);
    const MarksBuilder build = [this](Graph& graph, const Geometry& geometry) {
      const Plane mask = options_.mask ? sampled_mask(graph, geometry, *options_.mask)
                                       : filled(graph, graph.cells(), kWhite);
      output_pixels(
          graph,
          {is_soft_ ? drawn_tones(graph, geometry.drawing, as_tones(graph, kWhite, {mask, -1}))
                    : drawn(graph, geometry.drawing, as_signed(graph, kWhite / 2.0, {mask, -1}))});
    };
    plan.make<MarksRenderer>(pixel_geometry(layout.size, options_.depth), layout, options_,
                             options_.centerlines ? mark_width(layout) : kTracedMark, build)
        .plan(plan, nullptr, sink);
  }

 private:
  CommonOptions options_;
  bool is_soft_;
};

}  // namespace

std::unique_ptr<Effect> fill_effect(CommonOptions options, bool is_soft) {
  Director director(options);
  return assembled<FillEffect>(std::move(director), options, is_soft);
}

}  // namespace morphogen::inline models

// Halftones a step chart, to be printed and measured.

#include <cmath>

#include "models/models.h"
#include "press/step_chart.h"

namespace morphogen::inline models {
namespace {

/// Without a size, patches are large enough for an instrument, and to hold many marks.
LayoutRequest chart_layout(const HalftoneOptions& options) {
  constexpr double kLeastPitchInches = 1;
  constexpr double kLeastPitchRadii = 48;
  LayoutRequest request = options.layout;
  const double dpi = request.dpi.value_or(kDefaultDpi);
  const auto [width, height] = StepChart::extent(options.planes());
  const double radius = options.radius.value_or(options.min_mark.value_or(Length())).pixels(dpi);
  const double margins = 2 * request.framing.margin.pixels(dpi);
  const double pitch = request.width ? (request.width->pixels(dpi) - margins) / width
                       : request.height
                           ? (request.height->pixels(dpi) - margins) / height
                           : std::max(kLeastPitchInches * dpi, kLeastPitchRadii * radius);
  if (!request.width) request.width = Length{std::ceil(pitch * width + margins)};
  if (!request.height) request.height = Length{std::ceil(pitch * height + margins)};
  return request;
}

class WedgeEffect final : public Effect {
 public:
  explicit WedgeEffect(const HalftoneOptions& options)
      : Effect({.draws_marks = true}, options),
        options_(options),
        marks_(halftone_effect(options)) {}

  [[nodiscard]] std::unique_ptr<Effect> clone() const override {
    return std::make_unique<WedgeEffect>(options_);
  }

  [[nodiscard]] double effort(const Layout& layout) const override {
    return marks_->effort(layout);
  }

  void plan(RenderPlan& plan, RowSource* /*source*/, RowSink& sink,
            const RenderTask& task) override {
    // The marks need no finer a chart than this.
    constexpr double kMostPixelsAcross = 3000;
    const Layout layout = fit_layout(task.layout, nullptr);
    auto& chart = plan.make<StepChart>(
        layout.grid(std::max(1.0, layout.size.width / kMostPixelsAcross)),
        inking_of(options_.inks, options_.planes()), options_.color == ColourMode::cmyk);
    marks_->plan(plan, &chart, sink, task);
  }

 private:
  HalftoneOptions options_;
  std::unique_ptr<Effect> marks_;
};

}  // namespace

std::unique_ptr<Effect> wedge_effect(HalftoneOptions options) {
  options.layout = chart_layout(options);
  using Flag = std::pair<std::string, std::optional<Field>>;
  for (const auto& [flag, field] :
       {Flag{"--angle", options.angle}, Flag{"--weight", options.weight},
        Flag{"--smooth", options.smooth}, Flag{"--detail", options.detail},
        Flag{"--scale", options.scale}}) {
    if (field && field->source && field->source->kind > FieldSource::Kind::frames)
      throw UsageError(flag + ": a chart has no input to take tone or detail from; give a number");
  }
  // A patch has the coverage that its label says.
  options.linear = false;
  options.wrap = false;
  return std::make_unique<WedgeEffect>(options);
}

}  // namespace morphogen::inline models

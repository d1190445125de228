#include "effects/effect.h"

#include "effects/grow.h"
#include "effects/growing.h"
#include "effects/halftone.h"
#include "effects/held_picture.h"
#include "effects/paint.h"
#include "effects/pattern.h"
#include "effects/tone_reader.h"

namespace morphogen {
namespace {

class HalftoneEffect final : public Effect {
 public:
  explicit HalftoneEffect(const HalftoneOptions& options)
      : Effect({true, true, options.color == ColourMode::gray && !options.linear}, options.layout),
        options_(options) {
    validate(options);
  }

  void render(RowSource* source, RowSink& sink, const Pass& pass, const Run& run) override {
    HalftoneOptions options = options_;
    options.layout = pass.layout;
    options.iterations = steps_taken(options.iterations, pass);
    if (pass.continuity == Continuity::none) return halftone(*source, sink, options, run);
    ToneReader tones(*source, options.linear);
    if (pass.continuity == Continuity::afresh) {
      renderer_.reset();
      constexpr int kFewestSteps = 4;
      const double spare = std::max(options.iterations - kFewestSteps, 0) * (1 - pass.coherence) *
                           (1 - pass.coherence);
      const int steps = std::min(options.iterations, kFewestSteps + static_cast<int>(spare));
      marks_ = plan_halftone(
          options, source->format(), run,
          CarryPlan{static_cast<int>(kWhite * ignored_change(pass)), steps, blur_taps(1.5)});
      renderer_.emplace(marks_);
    }
    renderer_->render(&tones, sink, run, pass.continuity == Continuity::carried);
  }

 private:
  HalftoneOptions options_;
  Marks marks_;
  std::optional<MarksRenderer> renderer_;
};

LayoutRequest pattern_layout(const PatternOptions& options) {
  LayoutRequest request = options.layout;
  if (!options.start) return request;
  const PictureFormat start{options.start->original};
  const Size size = fit_layout(request, &start).size;
  request.width = Length{1.0 * size.width};
  request.height = Length{1.0 * size.height};
  return request;
}

class PatternEffect final : public Effect {
 public:
  explicit PatternEffect(const PatternOptions& options)
      : Effect({false, true}, pattern_layout(options)), options_(options) {}

  void render(RowSource* /*source*/, RowSink& sink, const Pass& pass, const Run& run) override {
    PatternOptions options = options_;
    options.layout = pass.layout;
    options.iterations = steps_taken(options.iterations, pass);
    pattern(sink, options, run);
  }

 private:
  PatternOptions options_;
};

class GrowEffect final : public Effect {
 public:
  explicit GrowEffect(const GrowthOptions& options)
      : Effect({}, options.layout), options_(options) {
    validate(options);
  }

  void render(RowSource* /*source*/, RowSink& sink, const Pass& pass, const Run& run) override {
    GrowthOptions options = options_;
    options.layout = pass.layout;
    // A disc's area goes as the square of the time.
    options.grown *= pass.completion * pass.completion;
    grow(sink, options, run);
  }

 private:
  GrowthOptions options_;
};

class PaintEffect final : public Effect {
 public:
  explicit PaintEffect(const PaintOptions& options)
      : Effect({true}, options.layout), options_(options) {
    validate(options);
  }

  void render(RowSource* source, RowSink& sink, const Pass& pass, const Run& run) override {
    PaintOptions options = options_;
    options.layout = pass.layout;
    options.grown *= pass.completion;
    if (pass.continuity == Continuity::none) return paint(*source, sink, options, run);
    // Strokes depend only on the picture near them, so holding the picture holds them.
    HeldPicture held(*source, held_, ignored_change(pass), pass.continuity == Continuity::afresh);
    paint(held, sink, options, run);
  }

 private:
  PaintOptions options_;
  Raster held_;
};

}  // namespace

std::unique_ptr<Effect> halftone_effect(const HalftoneOptions& options) {
  return std::make_unique<HalftoneEffect>(options);
}

std::unique_ptr<Effect> pattern_effect(const PatternOptions& options) {
  return std::make_unique<PatternEffect>(options);
}

std::unique_ptr<Effect> grow_effect(const GrowthOptions& options) {
  return std::make_unique<GrowEffect>(options);
}

std::unique_ptr<Effect> paint_effect(const PaintOptions& options) {
  return std::make_unique<PaintEffect>(options);
}

}  // namespace morphogen

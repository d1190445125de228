#include "effects/effect.h"

#include <cmath>

#include "effects/grow.h"
#include "effects/halftone.h"
#include "effects/held_picture.h"
#include "effects/paint.h"
#include "effects/pattern.h"
#include "effects/tone_reader.h"

namespace morphogen {
namespace {

/// At a coherence of 1, a change of tone up to this is ignored.
constexpr double kMostHeldChange = 10.0 / 255;

template <class Options>
Options in_frame(Options options, const FrameRequest& frame) {
  options.frame = frame;
  return options;
}

template <class Options>
Options after_steps(Options options, double stage) {
  options.iterations =
      std::min(options.iterations, static_cast<int>(std::ceil(options.iterations * stage - 1e-9)));
  return options;
}

/// Makes its plans, banks and buffers at the first frame.
class HalftoneFilm {
 public:
  HalftoneFilm(HalftoneOptions options, double coherence)
      : options_(std::move(options)), coherence_(coherence) {}

  void render(const Raster& frame, RowSink& sink, bool afresh, const Run& run) {
    RasterSource source(frame);
    ToneReader tones(source, options_.linear);
    if (!renderer_) {
      // The marks are nearly right already; the less they hold on, the longer they get to move.
      constexpr int kFewestSteps = 4;
      const double spare =
          std::max(options_.iterations - kFewestSteps, 0) * (1 - coherence_) * (1 - coherence_);
      const int steps = std::min(options_.iterations, kFewestSteps + static_cast<int>(spare));
      marks_ = plan_halftone(options_, frame.format, *run.host_backend,
                             CarryPlan{static_cast<int>(kWhite * kMostHeldChange * coherence_),
                                       steps, blur_taps(1.5)});
      renderer_.emplace(marks_);
    }
    renderer_->render(&tones, sink, run, !afresh);
  }

 private:
  HalftoneOptions options_;
  double coherence_;
  Marks marks_;
  std::optional<MarksRenderer> renderer_;
};

}  // namespace

Effect halftone_effect(const HalftoneOptions& options) {
  return {options.frame,
          [options](RowSource* source, RowSink& sink, const FrameRequest& frame, double stage,
                    const Run& run) {
            halftone(*source, sink, after_steps(in_frame(options, frame), stage), run);
          },
          [options](const FrameRequest& frame, double coherence) -> Film {
            return std::bind_front(&HalftoneFilm::render, std::make_shared<HalftoneFilm>(
                                                              in_frame(options, frame), coherence));
          },
          true, options.color == ColourMode::gray && !options.linear};
}

Effect pattern_effect(const PatternOptions& options) {
  FrameRequest request = options.frame;
  if (options.start) {
    const PictureFormat start{options.start->original};
    const Size size = fit_frame(request, &start).size;
    request.width = Length{1.0 * size.width};
    request.height = Length{1.0 * size.height};
  }
  return {request,
          [options](RowSource* /*source*/, RowSink& sink, const FrameRequest& frame, double stage,
                    const Run& run) {
            pattern(sink, after_steps(in_frame(options, frame), stage), run);
          },
          {},
          true};
}

Effect grow_effect(const GrowthOptions& options) {
  return {options.frame, [options](RowSource* /*source*/, RowSink& sink, const FrameRequest& frame,
                                   double stage, const Run& run) {
            GrowthOptions staged = in_frame(options, frame);
            // A disc's area goes as the square of the time.
            staged.grown *= stage * stage;
            grow(sink, staged, run);
          }};
}

Effect paint_effect(const PaintOptions& options) {
  return {options.frame,
          [options](RowSource* source, RowSink& sink, const FrameRequest& frame, double stage,
                    const Run& run) {
            PaintOptions staged = in_frame(options, frame);
            staged.grown *= stage;
            paint(*source, sink, staged, run);
          },
          // Strokes depend only on the picture near them, so holding the picture holds them.
          [options](const FrameRequest& request, double coherence) -> Film {
            return [options = in_frame(options, request),
                    held = HeldPicture(kMostHeldChange * coherence)](
                       const Raster& frame, RowSink& sink, bool afresh, Run run) mutable {
              RasterSource source(held.update(frame, afresh));
              run.reserved += std::ssize(frame.bytes);
              paint(source, sink, options, run);
            };
          }};
}

}  // namespace morphogen

// A model, alone or with its source and its finish, as the delivery sees it.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <string>

#include "core/fixed.h"
#include "effect/options.h"
#include "effect/render_plan.h"
#include "stages/ports.h"

namespace morphogen::inline effect {

/// How a picture stands to the one rendered before it.
enum class Continuity : uint8_t {
  none,     ///< It is a still.
  afresh,   ///< It has a still's pixels, and the next may carry on from it.
  carried,  ///< It carries on from the one before, which had the same size.
};

/// In the frames before a keyframe, a new segment is rendered beside the one that is shown, and the
/// shown marks are steered into its marks. The keyframe then carries on from the new segment alone.
struct Handover {
  int step = 0;   ///< From 1, where the new segment starts afresh; 0 in any other frame.
  int steps = 0;  ///< The same for all the frames of a sequence; 0 if it has no keyframes.
};

/// An effect that carries on must be taken through all of an animation's frames in turn. For those
/// that are not to be drawn, it advances its state and writes no rows.
enum class Purpose : uint8_t {
  draw,
  pass,
  record,  ///< Passes, and keeps the state for a loop.
};

/// What differs from one picture to the next that an effect renders.
struct RenderTask {
  LayoutRequest layout;
  /// How far the convergence or growth has come, above 0 and up to 1.
  double completion = 1;
  Continuity continuity = Continuity::none;
  double coherence = 0;  ///< The same for all the frames of a sequence.
  int64_t place = 0;     ///< In its sequence.
  Handover handover{};
  FrameTime time{};
  Purpose purpose = Purpose::draw;
  /// In a loop: how far out this frame lies, from 0 at the first to 1 where the loop turns back.
  std::optional<double> loop_share{};
  /// Whether the animation keeps a grown pattern moving, and ends where it began.
  bool cycles = false;
  /// If the source is in the working space, this takes the colours of flags there from sRGB.
  std::function<Colour(Colour)> to_working_space{};

  [[nodiscard]] FrameValues frame_values() const {
    if (continuity != Continuity::carried) return {};
    return {static_cast<int>(place % INT32_MAX),
            handover.step * kQ15 / std::max(handover.steps, 1)};
  }
};

/// An effect keeps its plans and buffers from one picture to the next, for as long as they fit.
class Effect {
 public:
  struct Traits {
    bool reads_picture = false;
    bool draws_marks = false;  ///< Which are ink or paper. Otherwise it gives colours.
    bool needs_only_luma = false;
    bool divides = false;        ///< If so, a strip of its rows costs about its share of the whole.
    bool carries_on = false;     ///< If so, each frame of an animation goes on from the one before.
    bool starts_afresh = false;  ///< If so, no frame of a video depends on the one before.
    /// What it leaves undone, the finish does.
    bool shades_itself = false;
    bool masks_itself = false;
    // The rest is not for a model to set.
    bool separates_cmyk = false;  ///< If so it takes RGB, even where its result is CMYK.
    bool is_shaded = false;       ///< If so, its marks become pixels even in a vector file.
    Colour paper = kWhiteColour;
  };

  virtual ~Effect() = default;

  [[nodiscard]] const Traits& traits() const { return traits_; }
  /// As the options ask for it.
  [[nodiscard]] const LayoutRequest& layout() const { return layout_; }

  /// Another with the same options, source and finish, which shares nothing with this.
  [[nodiscard]] virtual std::unique_ptr<Effect> clone() const = 0;

  /// Roughly the seconds that the stages of one still take one core.
  [[nodiscard]] virtual double effort(const Layout& /*layout*/) const { return 0; }

  /// By their names, the values of the flags whose defaults follow the layout or other flags.
  [[nodiscard]] virtual std::map<std::string, std::string> implied(const Layout& /*layout*/) const {
    return {};
  }

  /// One that gives a quick likeness of this layout, `scale` times as large. Its marks shrink too,
  /// as far as its pixels can show them. Null if a smaller picture would be no likeness.
  [[nodiscard]] virtual std::unique_ptr<Effect> miniature(const Layout& /*layout*/,
                                                          double /*scale*/) const {
    return nullptr;
  }

  /// About the width of its marks, in pixels.
  [[nodiscard]] virtual double mark_width(const Layout& /*layout*/) const { return 4; }

  /// Adds a picture's work to the plan, and begins the sink; it reads and writes no row. The last
  /// step finishes the sink. `source` is null for an effect that takes no picture. The back ends
  /// are the same at every call, and the effect's last plan has ended.
  virtual void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& task) = 0;

  void render(RowSource* source, RowSink& sink, const RenderTask& task, const Context& context) {
    RenderPlan work(context);
    plan(work, source, sink, task);
    work.run();
  }

 protected:
  Effect(Traits traits, const CommonOptions& options) : traits_(traits), layout_(options.layout) {
    traits_.is_shaded = traits.draws_marks && options.is_shaded();
    traits_.paper = options.height_map ? kBlackColour : options.paper();
  }
  Effect(const Effect&) = default;

  Traits traits_;

 private:
  LayoutRequest layout_;
};

/// Stands round another effect, and changes only how that is planned.
class EffectFilter : public Effect {
 public:
  explicit EffectFilter(Effect& effect) : Effect(effect), effect_(effect) {}
  explicit EffectFilter(std::unique_ptr<Effect> effect) : EffectFilter(*effect) {
    owned_ = std::move(effect);
  }

  [[nodiscard]] std::unique_ptr<Effect> clone() const override { return effect_.clone(); }
  [[nodiscard]] double effort(const Layout& layout) const override {
    return effect_.effort(layout);
  }
  [[nodiscard]] double mark_width(const Layout& layout) const override {
    return effect_.mark_width(layout);
  }
  [[nodiscard]] std::map<std::string, std::string> implied(const Layout& layout) const override {
    return effect_.implied(layout);
  }
  [[nodiscard]] std::unique_ptr<Effect> miniature(const Layout& layout,
                                                  double scale) const override {
    return effect_.miniature(layout, scale);
  }

 protected:
  Effect& effect_;

 private:
  std::unique_ptr<Effect> owned_;
};

/// The least budget for what `lay_out` plans with a clone of the effect.
inline int64_t least_memory_of(const Effect& effect, const Context& context,
                               const std::function<void(RenderPlan&, Effect&)>& lay_out) {
  const std::unique_ptr<Effect> clone = effect.clone();
  RenderPlan plan(context);
  lay_out(plan, *clone);
  return plan.least_memory();
}

/// The layout that a request gives with this source, which may be null.
inline Layout layout_for(const LayoutRequest& request, const RowSource* source) {
  return fit_layout(request, source != nullptr ? &source->format() : nullptr);
}

inline LayoutRequest miniature_layout(const Layout& layout, double scale) {
  Layout page = layout;
  if (layout.picture != whole(layout.size)) {
    page.across.exact = layout.size.width;
    page.down.exact = layout.size.height;
  }
  const Size size = page.grid(1 / scale);
  page.framing.margin.value = std::floor(scale * page.framing.margin.value);
  return {.width = Length{1.0 * size.width},
          .height = Length{1.0 * size.height},
          .dpi = layout.dpi,
          .framing = page.framing};
}

/// A picture to start from, which may be null, gives the size as an input would.
template <class Start>
LayoutRequest layout_from_start(LayoutRequest request, const Start* start) {
  if (start == nullptr) return request;
  const PictureFormat format{start->original};
  // The rest of the framing is for an input.
  LayoutRequest unframed = request;
  unframed.framing = {.margin = request.framing.margin};
  const Layout layout = fit_layout(unframed, &format);
  const double margins =
      2 * (layout.is_physical ? request.framing.margin.pixels(layout.dpi) / layout.dpi
                              : layout.framing.margin.value);
  request.width = {layout.sides()[0].value + margins, layout.is_physical};
  request.height = {layout.sides()[1].value + margins, layout.is_physical};
  return request;
}

/// The steps that a rule has taken at a task's completion.
inline int steps_taken(int iterations, const RenderTask& task) {
  return std::min(iterations, static_cast<int>(std::ceil(iterations * task.completion - 1e-9)));
}

/// Q15: how far round a cycle of so many frames this one is. It may lie before the first.
inline int share_of_cycle(int64_t frame, int64_t frames) {
  return static_cast<int>((frame % frames + frames) % frames * kQ15 / frames);
}

/// A change of tone up to this share of white is taken for a camera's noise, and ignored.
inline double ignored_change(const RenderTask& task) {
  return 10.0 / 255 * task.coherence;
}

}  // namespace morphogen::inline effect

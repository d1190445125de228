#include "models/pen/pen.h"

#include "core/text.h"
#include "image/alpha/opaque_source.h"
#include "models/models.h"
#include "models/pen/drawing.h"
#include "models/pen/plot_raster.h"
#include "models/pen/stippling.h"
#include "pipeline/budget.h"
#include "press/overprint_sink.h"

namespace morphogen::inline models {
namespace {

constexpr double kThinnestPen = 0.5;
constexpr double kBroadestPen = 2000;

bool has_dots(const HalftoneOptions& options) {
  return options.rule == stipple_rule();
}

/// The flag that gives the marks' width.
std::string width_flag(const HalftoneOptions& options) {
  return has_dots(options) ? "radius" : "pen";
}

/// That width, in pixels. Without the flag, about the same number of marks on any picture.
double pen_of(const HalftoneOptions& options, const Layout& layout) {
  const double pens_in_side = has_dots(options) ? 540 : 700;
  if (const auto& given = has_dots(options) ? options.radius : options.pen)
    return given->pixels(layout.dpi);
  return std::clamp(std::sqrt(layout.across.exact * layout.down.exact) / pens_in_side,
                    std::min(layout.unit(), kBroadestPen), kBroadestPen);
}

std::string account_of(const Plot& plot, double dpi, bool are_dots) {
  PenTravel all;
  size_t strokes = 0;
  for (const std::vector<Polyline>& layer : plot.layers) {
    const PenTravel travel = travel_of(layer);
    all = {all.down + travel.down, all.up + travel.up};
    strokes += layer.size();
  }
  const auto metres = [dpi](double pixels) { return text_of(pixels / dpi * 0.0254, 1) + " m"; };
  if (are_dots)
    return "there are " + std::to_string(strokes) + " dots, and a pen travels " + metres(all.up) +
           " between them";
  return "the pen draws " + metres(all.down) + " in " + std::to_string(strokes) +
         " strokes, and travels " + metres(all.up) + " between them";
}

/// `Drawing` places the marks: a `PenDrawing` or a `Stippling`.
template <class Drawing>
class PenEffect final : public Effect {
 public:
  PenEffect(const HalftoneOptions& options, Traits traits)
      : Effect(traits, options), options_(options) {
    options_.smooth = options.smooth.value_or(Field::constant(options.rule->smooth));
  }

  [[nodiscard]] std::unique_ptr<Effect> clone() const override { return halftone_effect(options_); }

  [[nodiscard]] double effort(const Layout& layout) const override {
    const double pen = pen_of(options_, layout);
    const auto [for_a_cell, for_a_pixel] = options_.rule->cost;
    return options_.planes() * (for_a_cell * static_cast<double>(layout.size.area()) / (pen * pen) +
                                for_a_pixel * static_cast<double>(layout.region.area()));
  }

  [[nodiscard]] std::map<std::string, std::string> implied(const Layout& layout) const override {
    return {{width_flag(options_), text_of(pen_of(options_, layout))},
            {"smooth", text_of(options_.smooth->from)}};
  }

  [[nodiscard]] std::unique_ptr<Effect> miniature(const Layout& layout,
                                                  double scale) const override {
    HalftoneOptions options = options_;
    options.layout = miniature_layout(layout, scale);
    (has_dots(options) ? options.radius : options.pen) =
        Length{std::max(scale * pen_of(options_, layout), options.rule->finest_radius)};
    options.depth = 8;
    return halftone_effect(options);
  }

  [[nodiscard]] double mark_width(const Layout& layout) const override {
    return pen_of(options_, layout);
  }

  void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& task) override {
    const Layout layout = layout_for(task.layout, source);
    const double pen = pen_of(options_, layout);
    require_range("--" + width_flag(options_) + " (in pixels)", pen, layout.least(kThinnestPen),
                  kBroadestPen);
    const auto& drawing = plan.make<Drawing>(options_, source->format(), layout, pen);
    // Where the picture is clear, the paper is bare.
    if (drawing.plates().separates() && source->format().has_alpha())
      source = &plan.make<OpaqueSource>(*source, options_.paper());
    auto& tones = plan.make<ToneReader>(*source, drawing.plates().takes_light());

    const int inks = options_.planes();
    const auto plot = std::make_shared<Plot>();
    PictureFormat planes{{layout.region.columns.size(), layout.region.rows.size()},
                         inks,
                         layout.traced ? 16 : options_.depth,
                         layout.dpi};
    if (layout.traced)
      planes.outlines = {planes.size, pen, pen, PlacedPlot{plot, whole(planes.size)},
                         has_dots(options_)};
    auto& inker = plan.make<Inker>(sink.wants_inks() ? sink : plan.make<OverprintSink>(sink),
                                   planes, options_.drawn_inks());

    plan.hold(inker.footprint());
    // The strokes are held twice while they are sorted, into tiles or into order.
    const int64_t held = 2 * drawing.plot_bytes() + tones.footprint();
    plan.then(
        [=, this, &drawing, &tones](const Context& context) {
          *plot = drawing.draw(tones, context);
          arrange(*plot, layout, task.completion);
          if (layout.traced && task.time.count == 1 && task.continuity == Continuity::none)
            context.notice(account_of(*plot, layout.dpi, has_dots(options_)));
        },
        kShareOfTracing, std::max(drawing.footprint(plan.context()) + tones.footprint(), held));
    if (!layout.traced) {
      const int64_t least =
          Pipeline(PlotRaster(nullptr, inks, layout.region, pen, planes.depth).graph())
              .least_bytes(plan.context());
      plan.add({1 - kShareOfTracing, [=](Band /*band*/) { return held + least; },
                [=, &plan, &inker](const Context& context) {
                  auto& raster =
                      plan.make<PlotRaster>(plot.get(), inks, layout.region, pen, planes.depth);
                  auto& pipeline = plan.make<Pipeline>(raster.graph());
                  pipeline.prepare(context, held);
                  return pipeline.start(&raster, inker, context);
                }});
    }
    plan.then_finish(sink);
  }

 private:
  static constexpr double kShareOfTracing = 0.7;

  /// An animation shows the plot as it is drawn.
  static void arrange(Plot& plot, const Layout& layout, double completion) {
    parallel_ranges({0, static_cast<int>(plot.layers.size())}, 1, [&](Range part) {
      for (int ink = part.begin; ink < part.end; ++ink) {
        std::vector<Polyline>& strokes = plot.layers[ink];
        if (completion < 1) {
          order_strokes(strokes, layout.size);
          strokes.resize(
              static_cast<size_t>(std::ceil(completion * static_cast<double>(strokes.size()))));
        }
        if (!layout.traced) continue;
        strokes = cut_to(std::move(strokes), layout.region);
        order_strokes(strokes, *layout.traced);
      }
    });
  }

  HalftoneOptions options_;
};

}  // namespace

std::unique_ptr<Effect> pen_effect(Director director, const HalftoneOptions& options,
                                   Effect::Traits traits) {
  // A stroke may depend on any other, so a part costs as much as the whole.
  traits.divides = false;
  if (has_dots(options))
    return assembled<PenEffect<Stippling>>(std::move(director), options, traits);
  return assembled<PenEffect<PenDrawing>>(std::move(director), options, traits);
}

}  // namespace morphogen::inline models

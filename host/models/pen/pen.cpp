#include "models/pen/pen.h"

#include "core/text.h"
#include "image/alpha/opaque_source.h"
#include "models/models.h"
#include "models/pen/drawing.h"
#include "models/pen/plot_raster.h"
#include "pipeline/budget.h"
#include "press/overprint_sink.h"

namespace morphogen::inline models {
namespace {

constexpr double kThinnestPen = 0.5;
constexpr double kBroadestPen = 2000;

/// In pixels. Without --pen, about the same number of strokes on any picture.
double pen_of(const HalftoneOptions& options, const Layout& layout) {
  constexpr double kPensInSide = 700;
  if (options.pen) return options.pen->pixels(layout.dpi);
  return std::clamp(std::sqrt(layout.across.exact * layout.down.exact) / kPensInSide,
                    std::min(layout.unit(), kBroadestPen), kBroadestPen);
}

std::string account_of(const Plot& plot, double dpi) {
  PenTravel all;
  size_t strokes = 0;
  for (const std::vector<Polyline>& layer : plot.layers) {
    const PenTravel travel = travel_of(layer);
    all = {all.down + travel.down, all.up + travel.up};
    strokes += layer.size();
  }
  const auto metres = [dpi](double pixels) { return text_of(pixels / dpi * 0.0254, 1) + " m"; };
  return "the pen draws " + metres(all.down) + " in " + std::to_string(strokes) +
         " strokes, and travels " + metres(all.up) + " between them";
}

class PenEffect final : public Effect {
 public:
  PenEffect(const HalftoneOptions& options, Traits traits)
      : Effect(traits, options.layout), options_(options) {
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
    return {{"pen", text_of(pen_of(options_, layout))}, {"smooth", text_of(options_.smooth->from)}};
  }

  [[nodiscard]] std::unique_ptr<Effect> miniature(const Layout& layout,
                                                  double scale) const override {
    HalftoneOptions options = options_;
    options.layout = miniature_layout(layout, scale);
    options.pen = Length{std::max(scale * pen_of(options_, layout), options.rule->finest_radius)};
    options.depth = 8;
    return halftone_effect(options);
  }

  void render(RowSource* source, RowSink& sink, const RenderTask& task,
              const Context& context) override {
    const Layout layout = fit_layout(task.layout, &source->format());
    const double pen = pen_of(options_, layout);
    require_range("--pen (in pixels)", pen, layout.least(kThinnestPen), kBroadestPen);
    const PenDrawing drawing(options_, source->format(), layout, pen);
    // Where the picture is clear, the paper is bare.
    std::optional<OpaqueSource> on_paper;
    if (drawing.plates().separates() && source->format().has_alpha())
      on_paper.emplace(*source, traits().paper);
    ToneReader tones(on_paper ? *on_paper : *source, drawing.plates().takes_light());

    const int inks = options_.planes();
    const auto plot = std::make_shared<Plot>();
    PictureFormat planes{{layout.region.columns.size(), layout.region.rows.size()},
                         inks,
                         layout.traced ? 16 : options_.depth,
                         layout.dpi};
    if (layout.traced)
      planes.outlines = {planes.size, pen, pen, PlacedPlot{plot, whole(planes.size)}};
    OverprintSink print(sink);
    Inker inker(sink.wants_inks() ? sink : print, planes, options_.inks);

    // The strokes are held while they are sorted, into tiles or into order.
    const int64_t beside = tones.footprint() + inker.footprint();
    const int64_t held = 2 * drawing.plot_bytes() + beside;
    const int64_t rastering =
        layout.traced
            ? 0
            : Pipeline(PlotRaster(nullptr, inks, layout.region, pen, planes.depth).graph())
                  .least_bytes(context);
    require_memory(context, resting_memory(context) +
                                std::max(drawing.footprint(context) + beside, held + rastering));
    Context tracing = context.part(0, kShareOfTracing);
    tracing.reserved += inker.footprint();
    *plot = drawing.draw(tones, tracing);

    arrange(*plot, layout, task.completion);
    if (layout.traced) {
      if (task.time.count == 1 && task.continuity == Continuity::none)
        context.notice(account_of(*plot, layout.dpi));
    } else {
      PlotRaster raster(plot.get(), inks, layout.region, pen, planes.depth);
      Pipeline pipeline(raster.graph());
      pipeline.prepare(context, held);
      pipeline.run(&raster, inker, context.part(kShareOfTracing, 1));
    }
    sink.finish();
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

std::unique_ptr<Effect> pen_effect(const HalftoneOptions& options, Effect::Traits traits) {
  // A stroke may depend on any other, so a part costs as much as the whole.
  traits.divides = false;
  return std::make_unique<PenEffect>(options, traits);
}

}  // namespace morphogen::inline models

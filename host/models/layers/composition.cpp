// Layers on one sheet.
#include "core/text.h"
#include "core/threads.h"
#include "effect/kept.h"
#include "finish/marks.h"
#include "image/scratch/scratch_rows.h"
#include "models/layers/blending.h"
#include "models/layers/layer_rows.h"
#include "models/layers/pixel_geometry.h"

namespace morphogen::inline models {
namespace {

/// A larger copy of the input goes to a scratch file.
constexpr int64_t kMostCopyBytes = int64_t{16} << 20;

/// A layer's pixels on the sheet, and the request that gives it those.
struct Placed {
  Rect area;
  LayoutRequest request;

  Placed(const Place& place, const Layout& sheet) {
    const auto side = [&](size_t axis, Range& range) {
      const double begin = place.pixels(axis, sheet.across.exact, sheet.down.exact, sheet.dpi);
      const double length = place.pixels(axis + 2, sheet.across.exact, sheet.down.exact, sheet.dpi);
      require_range("a layer's place (in pixels)", std::abs(begin) + length, 0, kMaxSide);
      // Each border is rounded by itself, so that layers which meet leave no gap.
      range = {nearest_pixel(begin),
               std::max(nearest_pixel(begin + length), nearest_pixel(begin) + 1)};
      const double exact = std::clamp(length, range.size() - 0.499, range.size() + 0.499);
      return sheet.is_physical ? Length{exact / sheet.dpi, true} : Length{1.0 * range.size()};
    };
    request = {side(0, area.columns), side(1, area.rows), sheet.dpi};
  }
};

Rect shifted(Rect area, int x, int y) {
  return {area.columns.shifted(x), area.rows.shifted(y)};
}

struct NoRows final : RowSink {
  void begin(const PictureFormat& /*format*/) override {}
  void write(const uint8_t* /*row*/) override {}
  void finish() override {}
};

class Composition final : public Effect {
 public:
  Composition(const CommonOptions& options, const std::vector<Layer>& layers)
      : Effect(
            {.draws_marks = true, .needs_only_luma = true, .divides = true, .starts_afresh = true},
            options),
        options_(options),
        layers_(layers) {
    const int depth = std::max(options.depth, 8);
    for (const Layer& layer : layers) {
      effects_.push_back({layer.picture(depth), layer.cover ? layer.cover(depth) : nullptr});
      const Traits& own = effects_.back()[0]->traits();
      traits_.reads_picture |= layer.takes_input;
      traits_.needs_only_luma &= !layer.takes_input || (own.needs_only_luma && !layer.cover);
      traits_.divides &= own.divides;
      traits_.carries_on |= own.carries_on;
      traits_.starts_afresh &=
          own.starts_afresh && (!layer.cover || effects_.back()[1]->traits().starts_afresh);
      traits_.is_shaded |= layer.plates.empty();
    }
    if (traits_.is_shaded && !options.inks.paper)
      throw UsageError("--paper: a layer of colours must lie on paper; give a colour");
  }

  [[nodiscard]] std::unique_ptr<Effect> clone() const override {
    return composed_effect(options_, layers_);
  }

  [[nodiscard]] double effort(const Layout& layout) const override {
    double all = 0;
    for (size_t i = 0; i < layers_.size(); ++i)
      all += effects_[i][0]->effort(fit_layout(Placed(layers_[i].place, layout).request, nullptr));
    return all * static_cast<double>(layout.region.area()) /
           static_cast<double>(layout.size.area());
  }

  void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& asked) override {
    RenderTask task = asked;
    if (traits_.is_shaded && sink.wants_inks() && !sink.wants_level_set())
      throw UsageError("--separations: plates cannot hold a layer of colours; leave one out");
    if (traits_.is_shaded) task.layout.traced = false;
    const Layout sheet = layout_for(task.layout, source);
    Blending& blending = blending_.get(
        layout_key(task.layout, source != nullptr ? source->format() : PictureFormat()),
        [&] { return make_blending(sheet); });
    const Rect needed = blending.area;

    auto& copies = plan.make<std::vector<ScratchSource*>>();
    if (source != nullptr) {
      plan.hold(source->footprint() + static_cast<int64_t>(source->format().row_bytes()));
      plan.then([source, &copies](const Context& /*context*/) { copy_to_all(*source, copies); });
    }
    const auto input_of = [&](const Layer& layer) -> RowSource* {
      if (!layer.takes_input) return nullptr;
      if (source == nullptr)
        throw UsageError("a layer has no picture; give it an input, or give --input");
      const Spill spill = plan.context().spill(kMostCopyBytes);
      plan.hold(ScratchSource::footprint(source->format(), spill));
      return copies.emplace_back(&plan.make<ScratchSource>(source->format(), spill));
    };

    std::vector<std::tuple<PulledRows*, int, Rect>> parts;
    for (size_t i = 0; i < layers_.size(); ++i) {
      const Placed placed(layers_[i].place, sheet);
      const Rect local = shifted(needed, -placed.area.columns.begin, -placed.area.rows.begin);
      RenderTask own = task;
      own.layout = placed.request;
      if (layers_[i].place != Place() && !layers_[i].takes_input) own.time.way.reset();
      const Rect shown{local.columns.clipped(placed.area.columns.size()),
                       local.rows.clipped(placed.area.rows.size())};
      own.layout.region = shown;
      for (int part = 0; part < (layers_[i].plates.empty() ? 2 : 1); ++part) {
        Effect* effect = effects_[i][part].get();
        const bool is_drawn = effect != nullptr && !shown.empty();
        const bool is_afresh = is_drawn && effect->traits().starts_afresh;
        own.continuity = is_afresh ? Continuity::none : task.continuity;
        own.handover = is_afresh ? Handover() : task.handover;
        if (is_drawn && task.purpose != Purpose::draw && effect->traits().carries_on)
          effect->plan(plan, input_of(layers_[i]), plan.make<NoRows>(), own);
        if (task.purpose != Purpose::draw) continue;
        parts.emplace_back(
            is_drawn ? &plan.make<PulledRows>(*effect, input_of(layers_[i]), own, plan.context(),
                                              part == 1 || !layers_[i].plates.empty())
                     : nullptr,
            part == 1 ? 1 : planes_of(i), shifted(shown, -local.columns.begin, -local.rows.begin));
      }
    }
    if (task.purpose != Purpose::draw) return;
    auto& rows = plan.make<LayerRows>();
    for (const auto& [picture, planes, area] : parts) rows.add(picture, planes, area);
    rows.plan(plan);
    blending.marks->plan(plan, &rows, sink);
  }

 private:
  struct Blending {
    Rect area;  ///< The part of the sheet that the region depends on.
    std::optional<MarksRenderer> marks;
  };

  static void copy_to_all(RowSource& source, const std::vector<ScratchSource*>& copies) {
    const Size size = source.format().size;
    std::vector<uint8_t> row(source.format().row_bytes());
    for (int y = 0; y < size.height; ++y) {
      stop_if_cancelled();
      source.read(row.data());
      for (ScratchSource* copy : copies)
        copy->image().write({{0, size.width}, {y, y + 1}}, row.data(), 0);
    }
  }

  [[nodiscard]] int planes_of(size_t layer) const {
    return layers_[layer].plates.empty() ? 3 : static_cast<int>(layers_[layer].plates.size());
  }

  [[nodiscard]] std::unique_ptr<Blending> make_blending(const Layout& sheet) const {
    // A knockout's gap is at least this share of the sheet's side.
    constexpr double kLeastGap = 1.0 / 210;
    auto blending = std::make_unique<Blending>();
    const MarksBuilder build = [&](Graph& graph, const Geometry& geometry) {
      // The last graph to be built is the one that is run.
      blending->area =
          shifted(whole(geometry.grid), geometry.placement.origin.x, geometry.placement.origin.y);
      std::vector<Plane> planes;
      std::vector<size_t> ends;
      for (size_t i = 0; i < layers_.size(); ++i) {
        for (int c = planes_of(i) + (layers_[i].plates.empty() ? 1 : 0); c > 0; --c)
          planes.push_back(graph.cells());
        ends.push_back(planes.size());
      }
      graph.input(planes);
      Blender blender(graph, inking_of(options_.inks, 1), traits_.is_shaded);
      for (size_t i = 0, first = 0; i < layers_.size(); first = ends[i++]) {
        const double mark = layers_[i].blend != Blend::knockout
                                ? 0
                                : effects_[i][0]->mark_width(
                                      fit_layout(Placed(layers_[i].place, sheet).request, nullptr));
        blender.lay(
            layers_[i], std::span(planes).subspan(first, ends[i] - first),
            std::max(1.15 * mark, kLeastGap * std::sqrt(sheet.across.exact * sheet.down.exact)));
      }
      const Drawing& drawing = geometry.drawing;
      std::vector<BytePlane> pixels;
      for (const Plane& tones : blender.tones())
        pixels.push_back(drawing.as_level_set || drawing.depth == 1
                             ? drawn(graph, drawing, as_signed(graph, -kWhite / 2.0, {tones}))
                             : drawn_tones(graph, drawing, tones));
      output_pixels(graph, pixels);
    };
    CommonOptions options = options_;
    if (traits_.is_shaded) options.inks = {};
    blending->marks.emplace(pixel_geometry(sheet.size, options.depth), sheet, options, kTracedMark,
                            build);
    return blending;
  }

  CommonOptions options_;
  std::vector<Layer> layers_;
  std::vector<std::array<std::unique_ptr<Effect>, 2>>
      effects_;  ///< Each layer's picture and cover.
  Kept<LayoutKey, Blending> blending_;
};

}  // namespace

std::unique_ptr<Effect> composed_effect(const CommonOptions& options,
                                        const std::vector<Layer>& layers) {
  return std::make_unique<Composition>(options, layers);
}

}  // namespace morphogen::inline models

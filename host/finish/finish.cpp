#include "finish/finish.h"

#include "chains/samples.h"
#include "effect/kept.h"
#include "effect/pulled_rows.h"
#include "finish/relief.h"
#include "finish/shaping.h"
#include "image/alpha/alpha_sink.h"
#include "image/row_writer.h"
#include "image/tone_reader.h"
#include "pipeline/budget.h"
#include "pipeline/pipeline.h"

namespace morphogen::inline finish {
namespace {

/// In a mark's widths: how far its edge is rounded, and how high it stands at an impasto of 1.
constexpr double kMarkRounding = 0.3;
constexpr double kMarkHeight = 1.5;
constexpr double kPaperSlope = 0.35;
/// The pipeline may have this much more than its lowest band needs.
constexpr int64_t kSpareForFinish = int64_t{32} << 20;

void require_room_for_shades(const CommonOptions& options, bool shades_itself) {
  const auto refuse = [](bool is_given, const std::string& flag, const std::string& remedy) {
    if (is_given)
      throw UsageError(flag +
                       ": it cannot go with the shades of --palette, --impasto or --height-map; " +
                       remedy);
  };
  refuse(options.depth == 1, "--depth 1", "use 8 or 16");
  refuse(options.centerlines, "--centerlines", "leave one out");
  refuse(options.inks.underbase, "--underbase", "leave one out");
  refuse(options.min_mark.has_value(), "--min-mark", "leave one out");
  refuse(options.color == ColourMode::cmyk, "--color cmyk", "use rgb");
  refuse(options.wrap && !shades_itself, "--wrap", "they would show the seam, so leave one out");
  if (!options.inks.paper && !options.height_map && options.palette.empty())
    throw UsageError("--impasto: its ground is lit too, so --paper none cannot be; give a colour");
}

Plane faded(Graph& graph, const Plane& plane, const Plane& share, int ground = 0) {
  return mixed(graph, filled(graph, graph.cells(), ground), plane, share);
}

class PulledChannels final : public ChannelReader {
 public:
  explicit PulledChannels(PulledRows& rows) : ChannelReader(rows), rows_(rows) {}

  [[nodiscard]] bool runs_stages() const override { return true; }
  void finish() override { rows_.drain(); }

 private:
  PulledRows& rows_;
};

/// Takes interleaved colours, and perhaps a plane of their opacity.
class FinishWriter final : public PlaneSink {
 public:
  FinishWriter(RowSink& sink, const PictureFormat& format, int first_column, bool has_alpha)
      : first_(first_column),
        joiner_(std::make_unique<AlphaSink>(
            sink,
            [this, width = format.size.width](int /*y*/, uint16_t* alphas) {
              std::transform(opacity_, opacity_ + width, alphas,
                             [](int tone) { return (257 * tone + 32) >> 6; });
            })),
        colours_(has_alpha ? joiner_ : sink, format, first_column) {}

  [[nodiscard]] int64_t footprint() const override { return colours_.footprint(); }
  void write(std::span<const BytePlane> planes, Range rows) override {
    for (int y = rows.begin; y < rows.end; ++y) {
      opacity_ = planes.back().as<int16_t>().row(y) + first_;
      colours_.write(planes, {y, y + 1});
    }
  }

 private:
  int first_;
  const int16_t* opacity_ = nullptr;
  UnpackingSink joiner_;
  RowWriter colours_;
};

class Finished final : public EffectFilter {
 public:
  Finished(std::unique_ptr<Effect> model, const CommonOptions& options)
      : EffectFilter(std::move(model)), options_(options) {
    if (traits_.is_shaded) require_room_for_shades(options, traits_.shades_itself);
    const bool has_colours = !traits_.draws_marks || (traits_.is_shaded && !options.height_map);
    shades_ = traits_.is_shaded && !traits_.shades_itself;
    masks_ = has_colours && options.mask &&
             (!traits_.masks_itself || (shades_ && !options.palette.empty()));
    has_alpha_ =
        has_colours && !options.inks.paper && (masks_ || options.layout.framing.margin.value > 0);
  }

  void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& asked) override {
    RenderTask task = asked;
    if (traits_.is_shaded) task.layout.traced = false;
    if (task.purpose != Purpose::draw ||
        !(shades_ || masks_ || has_alpha_ || !options_.held_colours.empty()))
      return effect_.plan(plan, source, sink, task);
    if (traits_.draws_marks && sink.wants_inks() && !sink.wants_level_set())
      throw UsageError("--separations: plates cannot hold the shades of --impasto; leave one out");

    const Layout layout = layout_for(task.layout, source);
    const Colour paper =
        task.to_working_space ? task.to_working_space(traits_.paper) : traits_.paper;
    const Rect area = area_for(layout);
    task.layout.region = area;
    auto& rows = plan.make<PulledRows>(effect_, source, task, plan.context());
    const int channels = rows.format().channels;
    PictureFormat format = rgb_format(layout, options_.depth, sink);
    if (has_alpha_) format.coding = RowCoding::plain;
    Pipeline& pipeline = pipeline_.get(
        {layout_key(task.layout, source != nullptr ? source->format() : PictureFormat()),
         layout.region, channels, paper, format.coding},
        [&] {
          return std::make_unique<Pipeline>(graph_of(layout, area, channels, paper, format));
        });
    auto& reader = plan.make<PulledChannels>(rows);
    auto& writer = plan.make<FinishWriter>(
        sink, format, layout.region.columns.begin - area.columns.begin, has_alpha_);
    const int64_t bytes = std::min(pipeline.bytes_at(Band::preferred, plan.context()),
                                   pipeline.least_bytes(plan.context()) + kSpareForFinish);
    plan.hold(bytes + writer.footprint() + static_cast<int64_t>(rows.format().row_bytes()));
    plan.add({1, [&rows](Band band) { return rows.plan().bytes(band); },
              [&, bytes](const Context& context) {
                rows.plan().begin(context);
                Context own = with_allowance(context, bytes);
                own.progress = {};
                pipeline.prepare(own, 0);
                return pipeline.start(&reader, writer, own);
              }});
    plan.then_finish(sink);
  }

 private:
  /// The region, and as much round it as its light depends on. It starts on a node.
  [[nodiscard]] Rect area_for(const Layout& layout) const {
    if (!shades_ || layout.region == whole(layout.size)) return layout.region;
    const Graph graph = graph_of(layout, {{0, 1}, {0, layout.size.height}}, 1, {},
                                 {{1, layout.region.rows.size()}, 3});
    const auto widened = [margin = margin_of(graph).y, node = graph.largest_node()](Range range,
                                                                                    int size) {
      range = range.grown(margin).clipped(size);
      return Range{range.begin / node * node, range.end};
    };
    return {widened(layout.region.columns, layout.size.width),
            widened(layout.region.rows, layout.size.height)};
  }

  /// Gives grey marks their colours, and returns the slopes of the ink.
  Slopes shade(Graph& graph, const Geometry& geometry, std::vector<Plane>& colours,
               double mark) const {
    const double ground = colours.size() == 1 ? 1 : luma_of(traits_.paper) / (256.0 * 255);
    const Plane luma = colours.size() == 1 ? colours[0] : weighed(graph, colours, kLumaWeights);
    const Plane ink = curved(
        graph, luma,
        graph.keep(tabulated([&](double tone) { return kWhite * std::fabs(tone - ground); })));
    const Plane heights = widely_blurred(graph, ink, std::max(kMarkRounding * mark, 0.6));
    if (colours.size() == 1) {
      // A palette's middle shows where ink and paper lie close together.
      const bool has_palette = !options_.palette.empty();
      const Plane place =
          has_palette ? as_tones(graph, kWhite / 2.0, {luma, 0.5}, {heights, -0.5}) : luma;
      const std::vector<Colour> ramp =
          has_palette ? options_.palette : std::vector{options_.inks.ink, traits_.paper};
      colours.clear();
      for (int c = 0; c < 3; ++c)
        colours.push_back(curved(graph, place, graph.keep(tabulated([&](double at) {
          return kWhite * blend_of(ramp, at)[c];
        }))));
    }
    const Slopes flat = flat_like(graph, ink);
    if (!options_.is_lit()) return flat;
    // The paper is nearly flat, but for a shadow at the foot of the ink.
    Plane share = as_tones(graph, kPaperSlope * kWhite, {ink, 2});
    if (options_.impasto->varies())
      share = faded(graph, share, sampled_shares(graph, geometry, *options_.impasto));
    if (options_.mask) share = faded(graph, share, sampled_mask(graph, geometry, *options_.mask));
    const Slopes slopes =
        with_slopes_of(graph, flat, heights,
                       kWhite / (kMarkHeight * mark * options_.impasto->greatest()), options_);
    return {mixed(graph, flat[0], slopes[0], share), mixed(graph, flat[0], slopes[1], share)};
  }

  [[nodiscard]] Graph graph_of(const Layout& layout, Rect area, int channels, Colour paper,
                               const PictureFormat& format) const {
    Graph graph({area.columns.size(), area.rows.size()}, Edge::mirror);
    Geometry geometry;
    geometry.stretch = Stretch::over(layout.size);
    geometry.placement.origin = {area.columns.begin, area.rows.begin};
    std::vector<Plane> colours(channels);
    for (Plane& plane : colours) plane = graph.cells();
    graph.input(colours);
    Plane opacity = channels == 4 ? colours.back() : filled(graph, graph.cells(), kWhite);
    colours.resize(std::min(channels, 3));

    const Slopes slopes = shades_ ? shade(graph, geometry, colours, effect_.mark_width(layout))
                                  : flat_like(graph, opacity);
    if (!options_.held_colours.empty()) {
      const Plane shapes = sharply_held(graph, sampled_mask(graph, geometry, *options_.held),
                                        *options_.held, layout.size.width);
      for (int c = 0; c < 3; ++c)
        colours[c] =
            mixed(graph, colours[c], sampled(graph, geometry, options_.held_colours[c]), shapes);
    }
    if (masks_) {
      const Plane mask = sampled_mask(graph, geometry, *options_.mask);
      opacity = faded(graph, opacity, mask);
      for (int c = 0; c < 3 && !has_alpha_; ++c)
        colours[c] = faded(graph, colours[c], mask, 64 * paper[c]);
    }
    const Plane out = graph.interleaved(3);
    graph.add(stage::LightColours{
        {colours[0], colours[1], colours[2]}, slopes[0], slopes[1], out.as<uint16_t>()});
    output_colours(graph, out, format,
                   {layout.region.columns.begin - area.columns.begin,
                    layout.region.rows.begin - area.rows.begin},
                   has_alpha_ ? opacity : Plane());
    return graph;
  }

  CommonOptions options_;
  bool shades_ = false;
  bool masks_ = false;
  bool has_alpha_ = false;
  Kept<std::tuple<LayoutKey, Rect, int, Colour, RowCoding>, Pipeline> pipeline_;
};

}  // namespace

std::unique_ptr<Effect> finished(std::unique_ptr<Effect> model, const CommonOptions& options) {
  return std::make_unique<Finished>(std::move(model), options);
}

}  // namespace morphogen::inline finish

#include "models/growth/photo_guides.h"

#include "chains/chains.h"
#include "core/threads.h"

namespace morphogen::inline models {
namespace {

static_assert(stage::MixAtEdges::kOne == kFullMix && kWhite == 2 * kFullPigment);

/// Its outputs are red, green, blue and the mix.
Graph edge_graph(Size grid) {
  // In cells: how far around other edges make one count for less.
  constexpr double kSurround = 10;
  // The blurs that hide a photograph's grain, and that leave only its shading.
  constexpr double kGrain = 0.6;
  constexpr double kShading = 3;
  // A soft shadow is mixed in fast enough that the growth lags by about this share of white.
  constexpr double kLag = 0.22;
  Graph graph(grid, Edge::mirror);
  const std::array colours{graph.cells(), graph.cells(), graph.cells()};
  graph.input(colours);
  const auto edges_after = [&](double sigma) {
    const Plane edges = graph.cells();
    for (int c = 0; c < 3; ++c)
      graph.add(
          stage::EdgeStrength{.tones = blurred(graph, colours[c], graph.keep(blur_taps(sigma))),
                              .edges = edges,
                              .first = c == 0});
    return edges;
  };
  const Plane edges = edges_after(kGrain);
  const Plane sharp = graph.cells();
  graph.add(stage::MixAtEdges{.edges = edges,
                              .busyness = blurred(graph, edges, graph.keep(blur_taps(kSurround))),
                              .out = sharp});
  const Plane both =
      as_tones(graph, 0, {sharp}, {edges_after(kShading), kFullMix / (2 * kWhite * kLag)});
  const Plane mixes = curved(
      graph, both,
      graph.keep(tabulated([](double sum) { return std::min<double>(kWhite * sum, kFullMix); })));
  const auto output = [](const Plane& plane) { return Graph::Output{plane.as<uint8_t>()}; };
  graph.output(
      std::array{output(colours[0]), output(colours[1]), output(colours[2]), output(mixes)},
      {0, grid.height});
  return graph;
}

class PhotoTones final : public PlaneSource {
 public:
  explicit PhotoTones(const RowResampler& photo) : photo_(photo) {}

  void read(std::span<const Plane> planes, Range rows) override {
    const int width = planes.front().width;
    parallel_ranges(rows, 16, [&](Range part) {
      std::vector<uint16_t> samples(size_t{3} * width);
      for (int y = part.begin; y < part.end; ++y) {
        photo_.row(y, samples.data());
        for (int c = 0; c < 3; ++c) {
          int16_t* tones = planes[c].row(y);
          for (int x = 0; x < width; ++x)
            tones[x] = static_cast<int16_t>((samples[3 * x + c] * kWhite + 32767) / 65535);
        }
      }
    });
  }

 private:
  const RowResampler& photo_;
};

class GuideWriter final : public PlaneSink {
 public:
  GuideWriter(const FieldGuides& fields, ScratchImage& guides) : fields_(fields), guides_(guides) {}

  void write(std::span<const BytePlane> planes, Range rows) override {
    const int width = guides_.size().width;
    parallel_ranges(rows, 8, [&](Range part) {
      std::vector<Guide> line(width);
      for (int y = part.begin; y < part.end; ++y) {
        for (int x = 0; x < width; ++x) {
          for (int c = 0; c < 3; ++c)
            line[x].target[c] = static_cast<uint16_t>((planes[c].as<int16_t>().at(x, y) + 1) / 2);
          line[x].mix = planes[3].as<uint16_t>().at(x, y);
          fields_.apply(line[x], x, y);
        }
        guides_.write({{0, width}, {y, y + 1}}, line.data(), 0);
      }
    });
  }

 private:
  const FieldGuides& fields_;
  ScratchImage& guides_;
};

}  // namespace

PhotoGuides::PhotoGuides(RowSource& photo, const GrowthOptions& options, const Layout& layout,
                         Size grid, ScratchSet& images)
    : photo_(photo, options.paper()),
      options_(options),
      axes_(fit_axes(layout, format().size, grid)),
      copy_(images.add(format().size, 3 * format().depth / 8, format().size.width)),
      guides_(images.add(grid, sizeof(Guide), kGrowthTile)),
      pipeline_(edge_graph(grid)) {}

int64_t PhotoGuides::footprint() const {
  return photo_.footprint() + ScratchRows::footprint(format().size, 3 * format().depth / 8);
}

int64_t PhotoGuides::least_bytes(const Context& context) const {
  return pipeline_.least_bytes(context) +
         int64_t{sizeof(Guide) + 6} * thread_count() * axes_[0].size();
}

void PhotoGuides::steer(GrowthPlan& plan, const FieldGuides& fields, const Context& context,
                        int64_t other_bytes) {
  copy_to_scratch(photo_, *copy_);
  const RowResampler on_cells(rows_.emplace(*copy_), format().depth, axes_[0], axes_[1]);
  PhotoTones tones(on_cells);
  GuideWriter writer(fields, *guides_);
  pipeline_.prepare(context, other_bytes);
  pipeline_.run(&tones, writer, context);
  pipeline_.release();
  colour_starts(plan);
  plan.guides = [this](Rect tile, Guide* to, int pitch) {
    guides_->read(tile, to, sizeof(Guide) * pitch);
  };
}

void PhotoGuides::colour_starts(GrowthPlan& plan) const {
  std::array<Guide, kGrowthTile> strip;
  for (size_t i = 0; i < plan.starts.size(); ++i) {
    Start& start = plan.starts[i];
    const int left = start.x - start.x % kGrowthTile;
    guides_->read({{left, left + 1}, {start.y, start.y + 1}}, strip.data(), 0);
    const Guide& guide = strip[start.x - left];
    const int mix = i < options_.start.size() && options_.start[i].colour ? guide.mix : kFullMix;
    for (int c = 0; c < 3; ++c)
      start.pigment[c] += (guide.target[c] - start.pigment[c]) * mix / kFullMix;
  }
}

}  // namespace morphogen::inline models

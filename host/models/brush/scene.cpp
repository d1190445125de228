#include "models/brush/scene.h"

#include <cstring>
#include "chains/chains.h"
#include "chains/flow.h"
#include "chains/samples.h"
#include "image/tone_reader.h"
#include "models/brush/noise.h"
#include "models/brush/simplify.h"

namespace morphogen::inline models {
namespace {

constexpr int kFineShift = 1;
constexpr int kBroadShift = 2;
constexpr int64_t kMostHeldSpots = int64_t{3} << 20;

using Floats = float __attribute__((vector_size(16)));

Floats between(Floats one, Floats other, float share) {
  return one + (other - one) * share;
}

Geometry scene_geometry(const Layout& layout, Size source, double cell) {
  Geometry geometry;
  geometry.grid = layout.grid(cell);
  geometry.stretch = Stretch::over(geometry.grid);
  auto [across, down] = fit_axes(layout, source, geometry.grid);
  geometry.sampling = {source, std::move(across), std::move(down)};
  return geometry;
}

}  // namespace

class Scene::Collector final : public PlaneSink {
 public:
  explicit Collector(Scene& scene) : scene_(scene) {}

  void write(std::span<const BytePlane> planes, Range rows) override {
    const int width = scene_.grid().width;
    std::vector<Spot> line(scene_.stored_ ? width : 0);
    for (int y = rows.begin; y < rows.end; ++y) {
      const auto row = [&](int plane, int shift) {
        return planes[plane].as<int16_t>().row(y >> shift);
      };
      const std::array in{row(0, 0),           row(1, 0),          row(2, 0), row(3, 0),
                          row(4, kBroadShift), row(5, kFineShift), row(6, 0), row(7, 0)};
      Spot* out = scene_.stored_ ? line.data() : &scene_.spots_[size_t{1} * y * width];
      for (int x = 0; x < width; ++x)
        out[x] = {{in[0][x], in[1][x], in[2][x]},
                  in[3][x],
                  {static_cast<Phase>(in[4][x >> kBroadShift]),
                   static_cast<Phase>(in[5][x >> kFineShift])},
                  static_cast<uint8_t>(in[6][x] >> 6),
                  static_cast<uint8_t>(in[7][x] >> 6)};
      if (scene_.stored_) scene_.stored_->write({{0, width}, {y, y + 1}}, out, 0);
      if (planes.size() == in.size() || y % (1 << stage::kFlowShift) != 0) continue;
      const Vector2 unit = scene_.cell() * (1.0F / (1 << stage::kFlowBits));
      Vector2* flows =
          &scene_.flows_[size_t{1} * (y >> stage::kFlowShift) * scene_.flow_size_.width];
      for (int x = 0; x < scene_.flow_size_.width; ++x)
        flows[x] = {unit.x * static_cast<float>(row(8, stage::kFlowShift)[x]),
                    unit.y * static_cast<float>(row(9, stage::kFlowShift)[x])};
    }
  }

 private:
  Scene& scene_;
};

Scene::Scene(const Layout& layout, const PictureFormat& source, const Plan& plan)
    : plan_(plan),
      source_depth_(source.depth),
      geometry_(scene_geometry(layout, source.size, plan.cell)),
      per_pixel_{static_cast<float>(1.0 * grid().width / layout.size.width),
                 static_cast<float>(1.0 * grid().height / layout.size.height)},
      pipeline_(analysis()),
      flow_size_{divide_up(grid().width, 1 << stage::kFlowShift),
                 divide_up(grid().height, 1 << stage::kFlowShift)} {}

Graph Scene::analysis() const {
  // In strokes: how far the broad forms' direction is averaged, near edges and away from them.
  constexpr double kNearSigma = 0.4;
  constexpr double kFarSigma = 1.2;
  constexpr double kCurl = 4.5;
  constexpr double kCurlHeight = 0.045;
  Graph graph(grid(), Edge::mirror);
  const double nodes = plan_.stroke / plan_.cell / (1 << kBroadShift);
  const auto& broad =
      graph.keep(DirectionBlurs{blur_taps(kNearSigma * nodes), blur_taps(kFarSigma * nodes)});
  const auto& fine = graph.keep(DirectionBlurs{blur_taps(1), blur_taps(2.5)});
  const BlurTaps& soft = graph.keep(blur_taps(1));
  FlowFinder finder;
  for (int program = 0; program < (plan_.moves ? 2 : 1); ++program) {
    if (program > 0) graph.next_program();
    std::array<Plane, 3> colours =
        input_samples(graph, geometry_.sampling->source, source_depth_, true);
    for (Plane& tones : colours)
      tones = resampled(graph, tones, *geometry_.sampling, graph.cells());
    const Plane luma = guiding_tones(graph, colours);
    const Plane tones = blurred(graph, luma, soft);
    const Plane care = sampled_mask(graph, geometry_, plan_.care);
    const auto [chosen, texture] = simplified(graph, colours, care, plan_.boldness);
    std::vector<Plane> planes{chosen[0], chosen[1], chosen[2], texture};
    // Where the picture is plain, strokes curl round the hills of some faint noise.
    const auto with_curls = [&] {
      const NoiseLook curls{plan_.key, kCurl * nodes, 2, kCurlHeight * kWhite};
      const Plane hills = graph.nodes(kBroadShift);
      const Size size{hills.width, hills.height};
      return as_tones(
          graph, kWhite / 16.0, {tones, 0.875},
          {upsampled(graph, smooth_noise(graph, hills, curls, size, whole(size)), kBroadShift)});
    };
    Plane forms = plan_.angle ? graph.nodes(kBroadShift)
                              : edge_directions(graph, with_curls(), kBroadShift, broad);
    if (plan_.angle) {
      const stage::DirectionVector given{
          .phase = sampled(graph, geometry_, plan_.angle->scaled(kPhasesInDegree)),
          .turn = 0,
          .out = {graph.cells(), graph.cells()}};
      graph.add(given);
      const Plane cosine = node_means(graph, given.out.real, kBroadShift);
      const Plane sine = node_means(graph, given.out.imaginary, kBroadShift);
      graph.add(stage::Direction{.near_cosine = cosine,
                                 .near_sine = sine,
                                 .far_cosine = cosine,
                                 .far_sine = sine,
                                 .phase = forms});
    }
    planes.push_back(guided(graph, geometry_, forms, plan_.guide));
    planes.push_back(edge_directions(graph, tones, kFineShift, fine));
    planes.insert(planes.end(), {care, sampled_mask(graph, geometry_, plan_.nearness)});
    if (const stage::FlowPlanes flow = plan_.moves ? finder.add(graph, luma) : stage::FlowPlanes();
        flow.right)
      planes.insert(planes.end(), {flow.right, flow.down});
    std::vector<Graph::Output> outputs(planes.size());
    for (size_t i = 0; i < planes.size(); ++i) outputs[i].plane = planes[i].as<uint8_t>();
    const Range rows = cells_near(plan_.rows.grown(static_cast<int>(plan_.reach)));
    graph.output(outputs, {rows.begin / kLargestNode * kLargestNode, rows.end});
  }
  return graph;
}

bool Scene::is_held_whole() const {
  return plan_.moves || grid().area() <= kMostHeldSpots;
}

int64_t Scene::footprint(int rows) const {
  const int held =
      is_held_whole()
          ? grid().height
          : std::min(grid().height, static_cast<int>((rows + 2 * plan_.reach) / plan_.cell) + 8);
  // With a row of the source, as it is read.
  return int64_t{sizeof(Spot)} * held * grid().width +
         (plan_.moves ? int64_t{sizeof(Vector2)} * flow_size_.area() : 0) +
         int64_t{8} * geometry_.sampling->source.width;
}

void Scene::analyse(RowSource& source, bool follows, const Context& context) {
  loaded_ = {0, is_held_whole() ? grid().height : 0};
  spots_.resize(size_t{1} * grid().width * loaded_.size());
  if (!is_held_whole()) stored_.emplace(grid(), sizeof(Spot), grid().width, context.spill(0));
  if (plan_.moves) flows_.assign(flow_size_.area() + flow_size_.width + 1, {});
  SampleReader samples(source);
  Collector collector(*this);
  pipeline_.run(&samples, collector, context, follows ? 1 : 0);
}

Range Scene::cells_near(Range rows) const {
  const auto cell_of = [&](double y) {
    return std::clamp(static_cast<int>(y * per_pixel_.y), 0, grid().height - 1);
  };
  return Range{cell_of(rows.begin - plan_.reach), cell_of(rows.end + plan_.reach)}.grown(2).clipped(
      grid().height);
}

void Scene::load(Range rows) {
  if (!stored_) return;
  loaded_ = cells_near(rows);
  spots_.resize(size_t{1} * grid().width * loaded_.size());
  stored_->read({{0, grid().width}, loaded_}, spots_.data(), sizeof(Spot) * grid().width);
}

Tint Scene::smooth_colour(Vector2 at) const {
  using Shorts = int16_t __attribute__((vector_size(8)));
  using Wholes = int32_t __attribute__((vector_size(16)));
  const Vector2 place{at.x * per_pixel_.x - 0.5F, at.y * per_pixel_.y - 0.5F};
  const Cell first{whole_below(place.x), whole_below(place.y)};
  const bool is_inside = first.x >= 0 && first.x + 1 < grid().width && first.y >= loaded_.begin &&
                         first.y + 1 < loaded_.end;
  const Spot* nearest = &spot_in(first.x, first.y);
  // The fourth lane is of no use.
  const auto colour = [&](int right, int down) {
    Shorts values;
    std::memcpy(&values,
                is_inside ? nearest + ptrdiff_t{down} * grid().width + right
                          : &spot_in(first.x + right, first.y + down),
                sizeof values);
    return __builtin_convertvector(__builtin_convertvector(values, Wholes), Floats);
  };
  const float right = place.x - static_cast<float>(first.x);
  const Floats mean =
      between(between(colour(0, 0), colour(1, 0), right),
              between(colour(0, 1), colour(1, 1), right), place.y - static_cast<float>(first.y)) *
      (1.0F / kWhite);
  return {mean[0], mean[1], mean[2]};
}

Vector2 Scene::flow(Vector2 at) const {
  constexpr float kPerCell = 1.0F / (1 << stage::kFlowShift);
  const Vector2 place{std::clamp(at.x * per_pixel_.x * kPerCell - 0.5F, 0.0F,
                                 static_cast<float>(flow_size_.width - 1)),
                      std::clamp(at.y * per_pixel_.y * kPerCell - 0.5F, 0.0F,
                                 static_cast<float>(flow_size_.height - 1))};
  const Cell first{static_cast<int>(place.x), static_cast<int>(place.y)};
  // Two flows side by side. Those beyond the edges have no weight.
  const auto pair = [&](int y) {
    Floats values;
    std::memcpy(&values, &flows_[size_t{1} * y * flow_size_.width + first.x], sizeof values);
    return values;
  };
  const Floats both =
      between(pair(first.y), pair(first.y + 1), place.y - static_cast<float>(first.y));
  const Floats mean =
      between(both, Floats{both[2], both[3]}, place.x - static_cast<float>(first.x));
  return {mean[0], mean[1]};
}

}  // namespace morphogen::inline models

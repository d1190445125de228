#include "models/brush/scene.h"

#include "chains/chains.h"
#include "chains/flow.h"
#include "chains/samples.h"
#include "image/tone_reader.h"

namespace morphogen::inline models {
namespace {

constexpr int kFineShift = 1;
constexpr int kBroadShift = 2;
constexpr int64_t kMostHeldSpots = int64_t{3} << 20;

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
      const std::array in{row(0, 0), row(1, 0), row(2, 0), row(3, kBroadShift), row(4, kFineShift)};
      Spot* out = scene_.stored_ ? line.data() : &scene_.spots_[size_t{1} * y * width];
      for (int x = 0; x < width; ++x)
        out[x] = {{in[0][x], in[1][x], in[2][x]},
                  {static_cast<Phase>(in[3][x >> kBroadShift]),
                   static_cast<Phase>(in[4][x >> kFineShift])}};
      if (scene_.stored_) scene_.stored_->write({{0, width}, {y, y + 1}}, out, 0);
      if (planes.size() == in.size() || y % (1 << stage::kFlowShift) != 0) continue;
      const Vector2 unit = scene_.cell() * (1.0F / (1 << stage::kFlowBits));
      Vector2* flows =
          &scene_.flows_[size_t{1} * (y >> stage::kFlowShift) * scene_.flow_size_.width];
      for (int x = 0; x < scene_.flow_size_.width; ++x)
        flows[x] = {unit.x * static_cast<float>(row(5, stage::kFlowShift)[x]),
                    unit.y * static_cast<float>(row(6, stage::kFlowShift)[x])};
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
  constexpr double kNearSigma = 0.35;
  constexpr double kFarSigma = 1.4;
  Graph graph(grid(), Edge::mirror);
  const double nodes = plan_.stroke / plan_.cell / (1 << kBroadShift);
  const auto& broad =
      graph.keep(DirectionBlurs{blur_taps(kNearSigma * nodes), blur_taps(kFarSigma * nodes)});
  const auto& fine = graph.keep(DirectionBlurs{blur_taps(1), blur_taps(2.5)});
  const BlurTaps& soft = graph.keep(blur_taps(1));
  FlowFinder finder;
  for (int program = 0; program < (plan_.moves ? 2 : 1); ++program) {
    if (program > 0) graph.next_program();
    std::vector<Plane> planes;
    for (const Plane& tones : input_samples(graph, geometry_.sampling->source, source_depth_, true))
      planes.push_back(resampled(graph, tones, *geometry_.sampling, graph.cells()));
    const Plane luma = guiding_tones(graph, planes);
    const Plane tones = blurred(graph, luma, soft);
    Plane forms =
        plan_.angle ? graph.nodes(kBroadShift) : edge_directions(graph, tones, kBroadShift, broad);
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
  if (plan_.moves) flows_.assign(flow_size_.area(), {});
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
  const Vector2 place{at.x * per_pixel_.x - 0.5F, at.y * per_pixel_.y - 0.5F};
  const Cell first{whole_below(place.x), whole_below(place.y)};
  const float right = place.x - static_cast<float>(first.x);
  const float down = place.y - static_cast<float>(first.y);
  Tint sum{};
  const bool is_inside = first.x >= 0 && first.x + 1 < grid().width && first.y >= loaded_.begin &&
                         first.y + 1 < loaded_.end;
  const Spot* nearest = &spot_in(first.x, first.y);
  MORPHOGEN_UNROLLED
  for (int corner = 0; corner < 4; ++corner) {
    const float weight =
        (corner % 2 == 1 ? right : 1 - right) * (corner >= 2 ? down : 1 - down) * (1.0F / kWhite);
    const Spot& spot = is_inside ? nearest[corner / 2 * grid().width + corner % 2]
                                 : spot_in(first.x + corner % 2, first.y + corner / 2);
    for (int c = 0; c < 3; ++c) sum[c] += weight * static_cast<float>(spot.colour[c]);
  }
  return sum;
}

Vector2 Scene::flow(Vector2 at) const {
  constexpr float kPerCell = 1.0F / (1 << stage::kFlowShift);
  const Vector2 place{at.x * per_pixel_.x * kPerCell - 0.5F, at.y * per_pixel_.y * kPerCell - 0.5F};
  const Cell first{whole_below(place.x), whole_below(place.y)};
  const auto along = [&](int y) {
    const Vector2* row =
        &flows_[size_t{1} * std::clamp(y, 0, flow_size_.height - 1) * flow_size_.width];
    const Vector2 left = row[std::clamp(first.x, 0, flow_size_.width - 1)];
    return left + (row[std::clamp(first.x + 1, 0, flow_size_.width - 1)] - left) *
                      (place.x - static_cast<float>(first.x));
  };
  const Vector2 above = along(first.y);
  return above + (along(first.y + 1) - above) * (place.y - static_cast<float>(first.y));
}

}  // namespace morphogen::inline models

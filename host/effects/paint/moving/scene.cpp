#include "effects/paint/moving/scene.h"

#include <cmath>

#include "image/tone_reader.h"
#include "pipeline/budget.h"
#include "rules/flow.h"

namespace morphogen::inline effects {
namespace {

constexpr int kColourShift = 1;
/// On those nodes: enough that a place between two of them has a well-defined colour.
constexpr double kColourSigma = 0.6;
/// In strokes.
constexpr double kNearFormsSigma = 0.2;
constexpr double kFarFormsSigma = 1;

Sampling sampling_for(const Layout& layout, Size source, Size grid) {
  auto [across, down] = fit_axes(layout, source, grid);
  return {source, std::move(across), std::move(down)};
}

}  // namespace

class Scene::Collector final : public PlaneSink {
 public:
  explicit Collector(std::array<Map, kMaps>& maps) : maps_(maps) {}

  void write(std::span<const BytePlane> planes, Range rows) override {
    for (size_t i = 0; i < maps_.size(); ++i) {
      Map& map = maps_[i];
      map.values.resize(map.size.area());
      const Range own = Span().of(rows, kColourShift - map.shift).clipped(map.size.height);
      for (int y = own.begin; y < own.end; ++y) {
        std::copy_n(planes[i].as<int16_t>().row(y), map.size.width,
                    &map.values[size_t{1} * y * map.size.width]);
      }
    }
  }

 private:
  std::array<Map, kMaps>& maps_;
};

Scene::Scene(const Layout& layout, Size source, Size grid, double stroke)
    : size_(layout.size),
      grid_(grid),
      cell_{1.0 * size_.width / grid.width, 1.0 * size_.height / grid.height},
      sampling_(sampling_for(layout, source, grid)),
      pipeline_(analysis(stroke / cell_.x)) {}

Graph Scene::analysis(double stroke) {
  constexpr int kFormsShift = stage::kFlowShift;
  Graph graph(grid_, Edge::mirror);
  const BlurTaps& soft = graph.keep(blur_taps(kColourSigma));
  const DirectionBlurs& forms = graph.keep(DirectionBlurs{
      blur_taps(kNearFormsSigma * stroke / (1 << kFormsShift)),
      blur_taps(kFarFormsSigma * stroke / (1 << kFormsShift)), kFormsShift - kColourShift - 1});
  FlowFinder finder;
  for (int program = 0; program < 2; ++program) {
    if (program > 0) graph.next_program();
    const std::vector<Plane> tones = source_tones(graph, sampling_, 3);
    std::array<Plane, kMaps> planes;
    for (int c = 0; c < 3; ++c)
      planes[c] = blurred(graph, node_means(graph, tones[c], kColourShift), soft);
    const Plane guide = guiding_tones(graph, tones);
    const stage::FlowPlanes flow = finder.add(graph, guide);
    const auto none = [&] { return filled(graph, graph.nodes(stage::kFlowShift), 0); };
    planes[kRight] = flow.right ? flow.right : none();
    planes[kDown] = flow.down ? flow.down : none();
    planes[kPhase] = edge_directions(graph, guide, kColourShift + 1, forms);
    std::array<Graph::Output, kMaps> outputs;
    for (size_t i = 0; i < planes.size(); ++i) {
      outputs[i].plane = planes[i].as<uint8_t>();
      maps_[i] = {{planes[i].width, planes[i].height}, graph.shift_of(planes[i]).y};
    }
    graph.output(outputs, {0, planes[kRed].height});
  }
  return graph;
}

int64_t Scene::own_bytes() const {
  // A row of the source, as it is read.
  int64_t bytes = int64_t{8} * sampling_.source.width;
  for (const Map& map : maps_) bytes += int64_t{sizeof(int16_t)} * map.size.area();
  return bytes;
}

void Scene::analyse(const Raster& frame, bool follows, const Context& context) {
  RasterSource source(frame);
  ToneReader tones(source, false);
  Collector collector(maps_);
  // A later frame must find the pyramid as the last one left it.
  if (!follows) pipeline_.prepare(context, own_bytes());
  pipeline_.run(&tones, collector, context, follows ? 1 : 0);
}

bool Scene::holds(Vector2 at) const {
  return at.x >= 0 && at.y >= 0 && at.x < size_.width && at.y < size_.height;
}

template <size_t kCount>
std::array<double, kCount> Scene::interpolated(Which first, Vector2 at) const {
  const Size size = maps_[first].size;
  const double x = at.x / cell_.x / (1 << maps_[first].shift) - 0.5;
  const double y = at.y / cell_.y / (1 << maps_[first].shift) - 0.5;
  const auto left = static_cast<int>(std::floor(x));
  const auto top = static_cast<int>(std::floor(y));
  const std::array columns{fold(left, size.width, Edge::mirror),
                           fold(left + 1, size.width, Edge::mirror)};
  std::array<double, kCount> found{};
  for (size_t i = 0; i < kCount; ++i) {
    const auto along = [&](int row) {
      const int16_t* values =
          &maps_[first + i].values[size_t{1} * fold(row, size.height, Edge::mirror) * size.width];
      return values[columns[0]] + (x - left) * (values[columns[1]] - values[columns[0]]);
    };
    const double above = along(top);
    found[i] = above + (y - top) * (along(top + 1) - above);
  }
  return found;
}

Tint Scene::colour(Vector2 at) const {
  const auto [red, green, blue] = interpolated<3>(kRed, at);
  return {static_cast<float>(red / kWhite), static_cast<float>(green / kWhite),
          static_cast<float>(blue / kWhite)};
}

Vector2 Scene::flow(Vector2 at) const {
  const auto [right, down] = interpolated<2>(kRight, at);
  return Vector2{right * cell_.x, down * cell_.y} * (1.0 / (1 << stage::kFlowBits));
}

Vector2 Scene::direction(Vector2 at) const {
  const Map& map = maps_[kPhase];
  const auto node = [&](double cells, int count) {
    return std::clamp(static_cast<int>(cells) >> map.shift, 0, count - 1);
  };
  const auto phase = static_cast<Phase>(
      map.values[size_t{1} * node(at.y / cell_.y, map.size.height) * map.size.width +
                 node(at.x / cell_.x, map.size.width)]);
  return Vector2{1.0 * cosine_of(phase / 2), -1.0 * sine_of(phase / 2)} * (1.0 / kQ14);
}

}  // namespace morphogen::inline effects

#include <algorithm>

#include "chains/chains.h"
#include "pipeline/pipeline.h"
#include "source/map_stages.h"

namespace morphogen::inline source {

namespace {

class MapSource final : public PlaneSource {
 public:
  explicit MapSource(std::span<const ToneMap> maps) : maps_(maps) {}

  void read(std::span<const Plane> planes, Range rows) override {
    for (size_t i = 0; i < planes.size(); ++i) {
      for (int y = rows.begin; y < rows.end; ++y)
        std::copy_n(&maps_[i].tones[size_t{1} * y * planes[i].width], planes[i].width,
                    planes[i].row(y));
    }
  }

 private:
  std::span<const ToneMap> maps_;
};

class MapSink final : public PlaneSink {
 public:
  void write(std::span<const BytePlane> planes, Range rows) override {
    maps.resize(planes.size());
    for (size_t i = 0; i < planes.size(); ++i) {
      const Plane plane = planes[i].as<int16_t>();
      maps[i].size = {plane.width, plane.height};
      maps[i].tones.reserve(maps[i].size.area());
      for (int y = rows.begin; y < rows.end; ++y)
        maps[i].tones.insert(maps[i].tones.end(), plane.row(y), plane.row(y) + plane.width);
    }
  }

  std::vector<ToneMap> maps;
};

}  // namespace

void output_maps(Graph& graph, const std::vector<Plane>& planes) {
  std::vector<Graph::Output> outputs(planes.size());
  for (size_t i = 0; i < planes.size(); ++i) outputs[i].plane = planes[i].as<uint8_t>();
  graph.output(outputs, {0, planes.front().height});
}

std::vector<ToneMap> run_on_maps(Pipeline& pipeline, std::span<const ToneMap> maps,
                                 const Context& context, int program, FrameValues frame) {
  if (program == 0) pipeline.prepare(context, 0);
  MapSource source(maps);
  MapSink sink;
  pipeline.run(&source, sink, context, program, frame);
  return std::move(sink.maps);
}

std::vector<ToneMap> maps_from(
    std::span<const ToneMap> maps, const Context& context,
    const std::function<std::vector<Plane>(Graph&, const std::vector<Plane>&)>& build) {
  Graph graph(maps.front().size, Edge::mirror);
  std::vector<Plane> planes(maps.size());
  for (Plane& plane : planes) plane = graph.cells();
  graph.input(planes);
  output_maps(graph, build(graph, planes));
  Pipeline pipeline(std::move(graph));
  return run_on_maps(pipeline, maps, context);
}

std::vector<ToneMap> maps_on(
    Size size, const Context& context,
    const std::function<std::vector<Plane>(Graph&, const MapSampler&)>& build) {
  const ToneMap blank{size, std::vector<int16_t>(size.area())};
  Geometry geometry;
  geometry.stretch = Stretch::over(size);
  return maps_from({&blank, 1}, context, [&](Graph& graph, const std::vector<Plane>& /*blank*/) {
    return build(graph, [&](const ToneMap& map) {
      // The field does not own it.
      const std::shared_ptr<const ToneMap> borrowed(std::shared_ptr<void>(), &map);
      return sampled(graph, geometry, graph.keep(Field{Field::Kind::map, 0, kWhite, borrowed}));
    });
  });
}

}  // namespace morphogen::inline source

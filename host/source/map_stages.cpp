#include <algorithm>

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
      for (int y = rows.begin; y < rows.end; ++y)
        maps[i].tones.insert(maps[i].tones.end(), plane.row(y), plane.row(y) + plane.width);
    }
  }

  std::vector<ToneMap> maps;
};

}  // namespace

std::vector<ToneMap> maps_from(
    std::span<const ToneMap> maps, const Context& context,
    const std::function<std::vector<Plane>(Graph&, const std::vector<Plane>&)>& build) {
  Graph graph(maps.front().size, Edge::mirror);
  std::vector<Plane> planes(maps.size());
  for (Plane& plane : planes) plane = graph.cells();
  graph.input(planes);
  std::vector<Graph::Output> outputs;
  for (const Plane& plane : build(graph, planes)) outputs.push_back({plane.as<uint8_t>()});
  graph.output(outputs, {0, outputs.front().plane.height});
  Pipeline pipeline(std::move(graph));
  pipeline.prepare(context, 0);
  MapSource source(maps);
  MapSink sink;
  pipeline.run(&source, sink, context);
  return std::move(sink.maps);
}

}  // namespace morphogen::inline source

#pragma once

#include <algorithm>

#include "chains/chains.h"
#include "image/planes.h"
#include "models/pen/sketchpad.h"

namespace morphogen::inline models {

/// Gives held planes to a graph, and takes them from one.
class HeldPlanes final : public PlaneSource, public PlaneSink {
 public:
  explicit HeldPlanes(std::vector<CellValues*> planes) : planes_(std::move(planes)) {}

  [[nodiscard]] int64_t footprint() const override { return 0; }
  void read(std::span<const Plane> planes, Range rows) override {
    for (size_t i = 0; i < planes.size(); ++i) {
      for (int y = rows.begin; y < rows.end; ++y) std::copy_n(row(i, y), width(), planes[i].row(y));
    }
  }
  void write(std::span<const BytePlane> planes, Range rows) override {
    for (size_t i = 0; i < planes.size(); ++i) {
      for (int y = rows.begin; y < rows.end; ++y)
        std::copy_n(planes[i].as<int16_t>().row(y), width(), row(i, y));
    }
  }

 private:
  [[nodiscard]] int width() const { return planes_[0]->size.width; }
  int16_t* row(size_t plane, int y) { return &planes_[plane]->values[int64_t{y} * width()]; }

  std::vector<CellValues*> planes_;
};

inline void output_planes(Graph& graph, const std::vector<Plane>& planes) {
  std::vector<BytePlane> bytes(planes.size());
  std::ranges::transform(planes, bytes.begin(),
                         [](const Plane& plane) { return plane.as<uint8_t>(); });
  output_pixels(graph, bytes);
}

}  // namespace morphogen::inline models

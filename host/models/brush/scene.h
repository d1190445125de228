#pragma once

#include <cmath>
#include <optional>

#include "chains/geometry.h"
#include "image/layout.h"
#include "image/scratch/scratch_image.h"
#include "pipeline/pipeline.h"

namespace morphogen::inline models {

/// A place or a step on the output, in pixels.
struct Vector2 {
  float x = 0;
  float y = 0;

  Vector2 operator+(Vector2 other) const { return {x + other.x, y + other.y}; }
  Vector2 operator-(Vector2 other) const { return {x - other.x, y - other.y}; }
  Vector2 operator*(float factor) const { return {x * factor, y * factor}; }
  [[nodiscard]] float dot(Vector2 other) const { return x * other.x + y * other.y; }
  /// A quarter turn clockwise, as seen.
  [[nodiscard]] Vector2 turned() const { return {-y, x}; }
};

/// Red, green and blue, from 0 to 1.
using Tint = std::array<float, 3>;

inline float distance(const Tint& a, const Tint& b) {
  return std::max({std::fabs(a[0] - b[0]), std::fabs(a[1] - b[1]), std::fabs(a[2] - b[2])});
}

inline int whole_below(float value) {
  const auto truncated = static_cast<int>(value);
  return truncated - (value < static_cast<float>(truncated) ? 1 : 0);
}

/// What a brush needs to know of a picture: its simplified colours, the direction of its forms, and
/// in a video the flow back to the frame before.
class Scene {
 public:
  struct Plan {
    double cell = 1;  ///< Of its analysis; in pixels, as are the next two.
    double stroke = 1;
    double reach = 1;  ///< How far from a mark's place the picture is looked at.
    double boldness = 0;
    uint64_t key = 0;
    Field care{};
    Field nearness{};
    std::optional<Field> angle{};
    std::vector<Field> guide{};
    bool moves = false;
    Range rows{0, kMaxSide};  ///< Of pixels: no others will be loaded.
  };

  Scene(const Layout& layout, const PictureFormat& source, const Plan& plan);

  [[nodiscard]] Pipeline& pipeline() { return pipeline_; }
  [[nodiscard]] Size grid() const { return geometry_.grid; }
  [[nodiscard]] Vector2 cell() const { return {1 / per_pixel_.x, 1 / per_pixel_.y}; }
  /// Beside the pipeline, if so many rows of pixels are loaded at a time.
  [[nodiscard]] int64_t footprint(int rows) const;

  /// The source is opaque RGB. The flow is zero unless the frame `follows` the last. The pipeline
  /// has been prepared.
  void analyse(RowSource& source, bool follows, const Context& context);
  /// Readies the places within reach of these rows of pixels.
  void load(Range rows);

  /// These take any place that is ready. Beyond the picture, its edges go on.
  [[nodiscard]] Tint colour(Vector2 at) const {
    const Spot& spot = spot_at(at);
    constexpr float kShare = 1.0F / kWhite;
    return {kShare * static_cast<float>(spot.colour[0]),
            kShare * static_cast<float>(spot.colour[1]),
            kShare * static_cast<float>(spot.colour[2])};
  }
  /// The luma that simplifying left out.
  [[nodiscard]] float texture(Vector2 at) const {
    return static_cast<float>(spot_at(at).texture) * (1.0F / kWhite);
  }
  /// These two are as in `CareMaps`, from 0 to 1.
  [[nodiscard]] float care(Vector2 at) const {
    return static_cast<float>(spot_at(at).care) * (1.0F / 255);
  }
  [[nodiscard]] float nearness(Vector2 at) const {
    return static_cast<float>(spot_at(at).nearness) * (1.0F / 255);
  }
  /// Between the cells, which costs more.
  [[nodiscard]] Tint smooth_colour(Vector2 at) const;
  /// That of the broad forms, or of the finest.
  [[nodiscard]] Phase phase(Vector2 at, bool is_fine) const {
    return spot_at(at).phases[is_fine ? 1 : 0];
  }
  [[nodiscard]] Vector2 flow(Vector2 at) const;

 private:
  class Collector;

  struct Spot {
    std::array<int16_t, 3> colour;
    int16_t texture;
    std::array<Phase, 2> phases;
    uint8_t care;
    uint8_t nearness;
  };

  [[nodiscard]] const Spot& spot_in(int x, int y) const {
    return spots_[size_t{1} * (std::clamp(y, loaded_.begin, loaded_.end - 1) - loaded_.begin) *
                      grid().width +
                  std::clamp(x, 0, grid().width - 1)];
  }
  [[nodiscard]] const Spot& spot_at(Vector2 at) const {
    return spot_in(static_cast<int>(at.x * per_pixel_.x), static_cast<int>(at.y * per_pixel_.y));
  }
  /// The rows of cells within reach of these rows of pixels.
  [[nodiscard]] Range cells_near(Range rows) const;
  [[nodiscard]] Graph analysis() const;
  [[nodiscard]] bool is_held_whole() const;

  Plan plan_;
  int source_depth_;
  Geometry geometry_;
  Vector2 per_pixel_;  ///< Cells.
  Pipeline pipeline_;
  std::optional<ScratchImage> stored_;  ///< For a large still.
  Range loaded_;
  std::vector<Spot> spots_;
  Size flow_size_;
  std::vector<Vector2> flows_;
};

}  // namespace morphogen::inline models

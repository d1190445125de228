// What one ink's strokes are traced from, and on. A cell is as wide as the pen, and lengths are in
// cells.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "core/fixed.h"
#include "core/geometry.h"

namespace morphogen::inline models {

struct PenPoint {
  float x = 0;
  float y = 0;

  PenPoint operator+(PenPoint other) const { return {x + other.x, y + other.y}; }
  PenPoint operator-(PenPoint other) const { return {x - other.x, y - other.y}; }
  PenPoint operator*(float factor) const { return {x * factor, y * factor}; }
  [[nodiscard]] float dot(PenPoint other) const { return x * other.x + y * other.y; }
  [[nodiscard]] float length() const { return std::sqrt(dot(*this)); }
  [[nodiscard]] PenPoint unit() const { return *this * (1 / std::max(length(), 1e-12F)); }
  /// Turned by a right angle.
  [[nodiscard]] PenPoint normal() const { return {-y, x}; }
};

/// Its points are about a cell apart.
using PenStroke = std::vector<PenPoint>;

/// A value for every cell, held whole.
struct CellValues {
  explicit CellValues(Size size) : size(size), values(size.area()) {}

  Size size;
  std::vector<int16_t> values;

  [[nodiscard]] bool holds(PenPoint at) const {
    return at.x >= 0 && at.y >= 0 && at.x < static_cast<float>(size.width) &&
           at.y < static_cast<float>(size.height);
  }
  [[nodiscard]] int64_t index_of(PenPoint at) const {
    return int64_t{std::clamp(static_cast<int>(at.y), 0, size.height - 1)} * size.width +
           std::clamp(static_cast<int>(at.x), 0, size.width - 1);
  }
  [[nodiscard]] int16_t nearest(PenPoint at) const { return values[index_of(at)]; }
  /// Between the four nearest, as a share of white.
  [[nodiscard]] float share_at(PenPoint at) const;
};

/// Where the strokes of one set lie, so that the next can keep its distance.
class StrokeMap {
 public:
  explicit StrokeMap(Size size) : places_(size) {}

  /// How far it is to a stroke in this direction, looking no further than `reach`.
  [[nodiscard]] std::optional<float> distance(PenPoint from, PenPoint direction, float reach) const;

  /// A cell remembers only its last stroke's place, so in solid black two strokes could hide each
  /// other and be drawn again without end. None may enter a cell that is full.
  [[nodiscard]] bool is_full_at(PenPoint at) const;

  /// Adds the line between two points of a stroke, on trial.
  void add(PenPoint from, PenPoint to);
  void add(const PenStroke& stroke);
  /// These end a trial.
  void keep() { replaced_.clear(); }
  void take_back();

 private:
  /// How many strokes pass through each cell; and where the last does, in 6 bits down and 6 across.
  CellValues places_;
  std::vector<std::pair<int64_t, int16_t>> replaced_;
};

/// Adds a stroke's ink. A cell has a bit for each of its sixteenths.
void lay_ink(CellValues& inked, const PenStroke& stroke);

}  // namespace morphogen::inline models

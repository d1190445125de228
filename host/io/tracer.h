#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace morphogen {

/// Follows the zero of a field, row by row, by marching squares. Only outlines that are still open
/// are kept.
class Tracer {
 public:
  /// Coordinates count this many to a sample, from the picture's corner.
  static constexpr int kUnits = 32;

  /// `shape` gets SVG path data for each patch of ink: its outline, and those of its holes.
  Tracer(int width, std::function<void(const std::string&)> shape);

  /// Ink is where the value is negative. No value is 0.
  void add_row(std::span<const int> values);
  void finish();

 private:
  struct Point {
    int32_t x;
    int32_t y;
  };

  struct Chain {
    std::deque<Point> points;
    std::array<int, 2> slots{};  ///< Where its front and its back wait to be continued.
    std::string holes;
  };

  void march(int x);
  /// These take the point where the outline leaves the square, and the slot in which it then waits.
  void begin(Point front, int front_slot, Point back, int back_slot);
  void extend(std::shared_ptr<Chain> chain, int end, Point point, int slot);
  void join(std::shared_ptr<Chain> a, int a_end, std::shared_ptr<Chain> b, int b_end, bool hole);
  static std::string path_of(const std::deque<Point>& points);

  int width_;
  int y_ = -1;  ///< Of the upper row.
  std::function<void(const std::string&)> shape_;
  /// With paper at each end.
  std::vector<int> upper_;
  std::vector<int> lower_;
  /// For each square, the chain that crosses its top, or once it is done its bottom; and last, the
  /// one that crosses the next square's left side.
  std::vector<std::shared_ptr<Chain>> waiting_;
  int last_crossing_ = 0;
};

}  // namespace morphogen

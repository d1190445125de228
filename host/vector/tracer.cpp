#include "vector/tracer.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <iterator>

namespace morphogen::inline vector {
namespace {

/// Stands for what lies beyond the picture: paper, with the outline exactly on the picture's edge.
constexpr int kBeyond = INT32_MAX;

/// With these a shape, as text, stays well under the 10 MB that XML parsers allow an attribute.
constexpr int kWidestStrip = 32768;
constexpr int64_t kMostOpenPoints = 500'000;

/// How far from `a` to `b` the zero lies, in units.
int crossing(int a, int b) {
  if (a == kBeyond || b == kBeyond) return Tracer::kUnits / 2;
  return (2 * Tracer::kUnits * std::abs(a) / std::abs(a - b) + 1) / 2;
}

/// 1 for each square whose corners are not all of one sign, and else 0.
MORPHOGEN_CLONED_FOR_AVX2 void mark_crossed(const int* upper, const int* lower, size_t squares,
                                            uint8_t* __restrict out) {
  for (size_t x = 0; x < squares; ++x)
    out[x] =
        ((upper[x] ^ upper[x + 1]) | (upper[x] ^ lower[x]) | (lower[x] ^ lower[x + 1])) < 0 ? 1 : 0;
}

}  // namespace

/// Traces a range of columns.
class Tracer::Strip {
 public:
  Strip(Range columns, const ShapeSink& sink)
      : columns_(columns),
        sink_(sink),
        upper_(columns.size() + 2, kBeyond),
        lower_(upper_),
        crossed_(upper_.size() + 8),
        waiting_(upper_.size()) {}

  void add_row(std::span<const int> row) {
    const auto values = row.subspan(columns_.begin, columns_.size());
    march_to(values);
    if (open_points_ <= kMostOpenPoints) return;
    finish();
    y_ -= 2;
    march_to(values);
  }

  void finish() { march_to(std::vector<int>(columns_.size(), kBeyond)); }

 private:
  /// An outline that is still open.
  struct Chain {
    std::deque<Point> points;
    std::array<int, 2> slots{};  ///< Where its front and its back wait to be continued.
    Polygons holes;
  };

  void march_to(std::span<const int> values) {
    std::copy(values.begin(), values.end(), lower_.begin() + 1);
    const auto squares = static_cast<size_t>(columns_.size()) + 1;
    mark_crossed(upper_.data(), lower_.data(), squares, crossed_.data());
    for (size_t first = 0; first < squares; first += 8) {
      uint64_t eight = 0;
      std::memcpy(&eight, &crossed_[first], sizeof eight);
      for (; eight != 0; eight &= eight - 1)
        march(static_cast<int>(first) + std::countr_zero(eight) / 8);
    }
    upper_.swap(lower_);
    ++y_;
  }

  void march(int x) {
    const int a = upper_[x];
    const int b = upper_[x + 1];
    const int c = lower_[x];
    const int d = lower_[x + 1];
    const bool top = (a < 0) != (b < 0);
    const bool left = (a < 0) != (c < 0);
    const bool bottom = (c < 0) != (d < 0);
    const bool right = (b < 0) != (d < 0);
    const int side = columns_.size() + 1;
    const Point corner{(columns_.begin + x) * kUnits - kUnits / 2, y_ * kUnits + kUnits / 2};
    const Point below = bottom ? Point{corner.x + crossing(c, d), corner.y + kUnits} : corner;
    const Point beside = right ? Point{corner.x + kUnits, corner.y + crossing(b, d)} : corner;
    auto from_top = std::move(waiting_[x]);
    auto from_left = std::move(waiting_[side]);
    const int top_end = top && from_top->slots[1] == x ? 1 : 0;
    const int left_end = left && from_left->slots[1] == side ? 1 : 0;
    open_points_ += (bottom ? 1 : 0) + (right ? 1 : 0);

    // At a saddle, the middle's value says which corners are joined.
    const bool saddle = top && left && bottom;
    if (top && left && !(saddle && (int64_t{a} + b + c + d < 0) == (a < 0))) {
      if (from_top == from_left) close(*from_top, a > 0);
      if (from_top != from_left) join(from_top, top_end, from_left, left_end);
      if (saddle) begin(below, x, beside, side);
    } else if (!top && !left) {
      begin(below, x, beside, side);
    } else {
      if (top) extend(std::move(from_top), top_end, right ? beside : below, right ? side : x);
      if (left) extend(std::move(from_left), left_end, bottom ? below : beside, bottom ? x : side);
    }
    if (bottom) last_crossing_ = x;
  }

  /// These take the point where the outline leaves the square, and the slot in which it then waits.
  void begin(Point front, int front_slot, Point back, int back_slot) {
    waiting_[front_slot] = waiting_[back_slot] =
        std::make_shared<Chain>(Chain{{front, back}, {front_slot, back_slot}, {}});
  }

  void extend(std::shared_ptr<Chain> chain, int end, Point point, int slot) {
    if (end == 0) chain->points.push_front(point);
    if (end == 1) chain->points.push_back(point);
    chain->slots[end] = slot;
    waiting_[slot] = std::move(chain);
  }

  void join(std::shared_ptr<Chain> a, int a_end, std::shared_ptr<Chain> b, int b_end) {
    if (a->points.size() < b->points.size()) {
      a.swap(b);
      std::swap(a_end, b_end);
    }
    if (b_end == 1) std::reverse(b->points.begin(), b->points.end());
    a->holes.absorb(b->holes);
    if (a_end == 0) std::ranges::copy(b->points, std::front_inserter(a->points));
    if (a_end == 1) a->points.insert(a->points.end(), b->points.begin(), b->points.end());
    const int slot = a->slots[a_end] = b->slots[1 - b_end];
    waiting_[slot] = std::move(a);
  }

  void close(Chain& chain, bool hole) {
    std::vector polygon(chain.points.begin(), chain.points.end());
    orient(polygon, !hole);
    open_points_ -= std::ssize(chain.points);
    if (hole) {
      open_points_ += std::ssize(polygon);
      chain.holes.add(polygon);
      // The nearest outline to the left, across ink, belongs to the same patch.
      return waiting_[last_crossing_]->holes.absorb(chain.holes);
    }
    open_points_ -= chain.holes.points();
    sink_({std::move(polygon), std::move(chain.holes)});
  }

  Range columns_;
  const ShapeSink& sink_;
  int y_ = -1;  ///< Of the upper row.
  /// With paper at each end.
  std::vector<int> upper_;
  std::vector<int> lower_;
  std::vector<uint8_t> crossed_;
  /// For each square, the chain that crosses its top, or once it is done its bottom; and last, the
  /// one that crosses the next square's left side.
  std::vector<std::shared_ptr<Chain>> waiting_;
  int last_crossing_ = 0;
  int64_t open_points_ = 0;
};

Tracer::Tracer(int width, ShapeSink sink) : sink_(std::move(sink)) {
  for (int x = 0; x < width; x += kWidestStrip)
    strips_.push_back(
        std::make_unique<Strip>(Range{x, x + kWidestStrip + 1}.clipped(width), sink_));
}

Tracer::~Tracer() = default;

int64_t Tracer::most_points(Size size) {
  // A square adds at most two points, and a cut comes a row late and takes another.
  const int64_t squares = std::min(size.width, kWidestStrip) + 2;
  return 2 * squares * std::min<int64_t>(size.height + 1, kMostOpenPoints / (2 * squares) + 3);
}

int64_t Tracer::footprint(Size size) {
  // Growing vectors are half empty at worst, and a shape is copied twice as it is closed. A deque
  // takes some 700 bytes however short it is, and there may be one for every two columns.
  const int64_t copies = 2 * divide_up(size.width, kWidestStrip) + 2;
  return copies * most_points(size) * int64_t{sizeof(Point)} + int64_t{401} * size.width;
}

void Tracer::add_row(std::span<const int> values) {
  for (const auto& strip : strips_) strip->add_row(values);
}

void Tracer::finish() {
  for (const auto& strip : strips_) strip->finish();
}

}  // namespace morphogen::inline vector

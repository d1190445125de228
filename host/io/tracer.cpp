#include "io/tracer.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace morphogen {
namespace {

/// Stands for what lies beyond the picture: paper, with the outline exactly on the picture's edge.
constexpr int kBeyond = INT32_MAX;
/// How far, in units, a straight piece may stray from the points that it replaces.
constexpr double kTolerance = 1.5;

/// How far from `a` to `b` the zero lies, in units.
int crossing(int a, int b) {
  if (a == kBeyond || b == kBeyond) return Tracer::kUnits / 2;
  return (2 * Tracer::kUnits * std::abs(a) / std::abs(a - b) + 1) / 2;
}

}  // namespace

Tracer::Tracer(int width, std::function<void(const std::string&)> shape)
    : width_(width),
      shape_(std::move(shape)),
      upper_(width + 2, kBeyond),
      lower_(upper_),
      waiting_(width + 2) {}

void Tracer::add_row(std::span<const int> values) {
  std::copy(values.begin(), values.end(), lower_.begin() + 1);
  for (int x = 0; x <= width_; ++x) march(x);
  upper_.swap(lower_);
  ++y_;
}

void Tracer::finish() {
  add_row(std::vector<int>(width_, kBeyond));
}

void Tracer::march(int x) {
  const int a = upper_[x];
  const int b = upper_[x + 1];
  const int c = lower_[x];
  const int d = lower_[x + 1];
  const bool top = (a < 0) != (b < 0);
  const bool left = (a < 0) != (c < 0);
  const bool bottom = (c < 0) != (d < 0);
  const bool right = (b < 0) != (d < 0);
  if (!top && !left && !bottom) return;

  const int side = width_ + 1;
  const Point corner{x * kUnits - kUnits / 2, y_ * kUnits + kUnits / 2};
  const Point below = bottom ? Point{corner.x + crossing(c, d), corner.y + kUnits} : corner;
  const Point beside = right ? Point{corner.x + kUnits, corner.y + crossing(b, d)} : corner;
  const auto from_top = std::move(waiting_[x]);
  const auto from_left = std::move(waiting_[side]);
  const int top_end = top && from_top->slots[1] == x ? 1 : 0;
  const int left_end = left && from_left->slots[1] == side ? 1 : 0;

  // At a saddle, the middle's value says which corners are joined.
  const bool saddle = top && left && bottom;
  if (top && left && !(saddle && (int64_t{a} + b + c + d < 0) == (a < 0))) {
    join(from_top, top_end, from_left, left_end, a > 0);
    if (saddle) begin(below, x, beside, side);
  } else if (!top && !left) {
    begin(below, x, beside, side);
  } else {
    if (top) extend(from_top, top_end, right ? beside : below, right ? side : x);
    if (left) extend(from_left, left_end, bottom ? below : beside, bottom ? x : side);
  }
  if (bottom) last_crossing_ = x;
}

void Tracer::begin(Point front, int front_slot, Point back, int back_slot) {
  waiting_[front_slot] = waiting_[back_slot] =
      std::make_shared<Chain>(Chain{{front, back}, {front_slot, back_slot}, {}});
}

void Tracer::extend(std::shared_ptr<Chain> chain, int end, Point point, int slot) {
  if (end == 0) chain->points.push_front(point);
  if (end == 1) chain->points.push_back(point);
  chain->slots[end] = slot;
  waiting_[slot] = std::move(chain);
}

void Tracer::join(std::shared_ptr<Chain> a, int a_end, std::shared_ptr<Chain> b, int b_end,
                  bool hole) {
  const auto absorb = [](std::string& into, std::string& from) {
    if (into.size() < from.size()) into.swap(from);
    into += from;
  };
  if (a == b) {
    std::string path = path_of(a->points);
    if (!hole) return path.empty() ? void() : shape_(path + a->holes);
    // The nearest outline to the left, across ink, belongs to the same patch.
    a->holes += path;
    return absorb(waiting_[last_crossing_]->holes, a->holes);
  }
  if (a->points.size() < b->points.size()) {
    a.swap(b);
    std::swap(a_end, b_end);
  }
  if (b_end == 1) std::reverse(b->points.begin(), b->points.end());
  absorb(a->holes, b->holes);
  for (const Point point : b->points) extend(a, a_end, point, b->slots[1 - b_end]);
}

std::string Tracer::path_of(const std::deque<Point>& points) {
  // Douglas and Peucker's simplification, in order along the outline.
  const size_t count = points.size();
  std::vector<Point> kept{points[0]};
  std::vector<size_t> ends{count, count / 2};
  for (size_t from = 0; !ends.empty();) {
    const Point a = points[from];
    const Point b = points[ends.back() % count];
    const double dx = b.x - a.x;
    const double dy = b.y - a.y;
    double worst = kTolerance * kTolerance;
    size_t split = 0;
    for (size_t i = from + 1; i < ends.back(); ++i) {
      const double px = points[i].x - a.x;
      const double py = points[i].y - a.y;
      const double t = std::clamp((px * dx + py * dy) / std::max(dx * dx + dy * dy, 1.0), 0.0, 1.0);
      const double stray = (px - t * dx) * (px - t * dx) + (py - t * dy) * (py - t * dy);
      if (stray > worst) std::tie(worst, split) = std::pair(stray, i);
    }
    if (split > 0) {
      // Halving a long stretch keeps the work from growing as its square.
      ends.push_back(ends.back() - from > 256 ? (from + ends.back()) / 2 : split);
      continue;
    }
    from = ends.back();
    ends.pop_back();
    if (from < count) kept.push_back(b);
  }
  if (kept.size() < 3) return "";
  std::string path = "M" + std::to_string(kept[0].x) + " " + std::to_string(kept[0].y) + "l";
  for (size_t i = 1; i < kept.size(); ++i) {
    for (const int step : {kept[i].x - kept[i - 1].x, kept[i].y - kept[i - 1].y}) {
      if (step >= 0 && path.back() != 'l') path += ' ';
      path += std::to_string(step);
    }
  }
  return path + "z";
}

}  // namespace morphogen

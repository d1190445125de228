#include "vector/strokes.h"

#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "vector/tracer.h"

namespace morphogen::inline vector {
namespace {

/// In marks' widths: a shorter branch with a free end is a stub, and a shorter line between two
/// forks is a crossing. Directions at a fork are measured over the last.
constexpr double kStubMarks = 1.3;
constexpr double kCrossingMarks = 1.3;
constexpr double kDirectionMarks = 2;
/// The cosine of the sharpest turn that a stroke takes at a fork.
constexpr double kSharpestTurn = 0.2;

/// A sample's neighbours on a line. One at a corner counts only if neither side leads to it.
struct Neighbours {
  std::array<Point, 4> points{};
  int count = 0;

  Neighbours(const Bitmap& bitmap, Point at) {
    for (int dy = -1; dy <= 1; ++dy) {
      for (int dx = -1; dx <= 1; ++dx) {
        if ((dx == 0 && dy == 0) || !bitmap.at(at.x + dx, at.y + dy)) continue;
        if (dx == 0 || dy == 0 || (!bitmap.at(at.x + dx, at.y) && !bitmap.at(at.x, at.y + dy)))
          points[count++] = {at.x + dx, at.y + dy};
      }
    }
  }
};

bool reads_before(Point a, Point b) {
  return a.y != b.y ? a.y < b.y : a.x < b.x;
}

template <class Visit>
void for_each_sample(const Bitmap& bitmap, const Visit& visit) {
  for (int y = 0; y < bitmap.size().height; ++y) {
    for (int i = 0; i < bitmap.words_in_row(); ++i) {
      for (uint64_t left = bitmap.row(y)[i]; left != 0; left &= left - 1)
        visit(Point{64 * i + std::countr_zero(left), y});
    }
  }
}

/// The lines between a skeleton's ends and forks, in samples. Line i has the ends 2i and 2i + 1.
class Branches {
 public:
  Branches(const Bitmap& skeleton, double mark) : mark_(mark) {
    for_each_sample(skeleton, [&](Point at) {
      if (Neighbours(skeleton, at).count != 2) nodes_.push_back(at);
    });
    Bitmap walked(skeleton.size());
    for (const Point node : nodes_) {
      const Neighbours around(skeleton, node);
      if (around.count == 0) lone_.push_back({node});
      for (const Point next : std::span(around.points).first(around.count)) {
        const bool taken = Neighbours(skeleton, next).count == 2 ? walked.at(next.x, next.y)
                                                                 : reads_before(next, node);
        if (!taken) lines_.push_back(walk(skeleton, node, next, walked));
      }
    }
    for_each_sample(skeleton, [&](Point at) {
      if (walked.at(at.x, at.y)) return;
      if (const Neighbours around(skeleton, at); around.count == 2)
        lone_.push_back(walk(skeleton, at, around.points[0], walked));
    });
    for (const Polyline& line : lines_) {
      for (const Point end : {line.front(), line.back()})
        node_of_.push_back(static_cast<int>(
            std::lower_bound(nodes_.begin(), nodes_.end(), end, reads_before) - nodes_.begin()));
    }
    partners_.assign(node_of_.size(), -1);
  }

  void simplify() {
    std::vector<int> degrees(nodes_.size());
    for (const int node : node_of_) ++degrees[node];
    std::vector<int> order(lines_.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return lines_[a].size() < lines_[b].size(); });
    const auto drop_short = [&](double marks, const auto& should) {
      for (const int line : order) {
        if (lines_[line].empty() || static_cast<double>(lines_[line].size()) > marks * mark_)
          continue;
        const int a = node_of_[2 * line];
        const int b = node_of_[2 * line + 1];
        if (!should(a, b)) continue;
        lines_[line] = {};
        --degrees[a];
        --degrees[b];
      }
    };
    drop_short(kStubMarks, [&](int a, int b) {
      return std::min(degrees[a], degrees[b]) == 1 && std::max(degrees[a], degrees[b]) > 2;
    });
    // A node joins one crossing at most, or a whole web could shrink to a point.
    std::vector<int> merged(nodes_.size(), -1);
    drop_short(kCrossingMarks, [&](int a, int b) {
      if (a == b || std::min(degrees[a], degrees[b]) < 3 || merged[a] >= 0 || merged[b] >= 0)
        return false;
      merged[a] = merged[b] = a;
      nodes_[a] = {(nodes_[a].x + nodes_[b].x) / 2, (nodes_[a].y + nodes_[b].y) / 2};
      return true;
    });
    for (int& node : node_of_) node = merged[node] >= 0 ? merged[node] : node;
  }

  void pair_ends() {
    std::vector<int> ends;
    for (int end = 0; end < std::ssize(node_of_); ++end) {
      if (!lines_[end / 2].empty()) ends.push_back(end);
    }
    std::stable_sort(ends.begin(), ends.end(),
                     [&](int a, int b) { return node_of_[a] < node_of_[b]; });
    for (auto first = ends.begin(); first != ends.end();) {
      const auto last = std::find_if(first, ends.end(),
                                     [&](int end) { return node_of_[end] != node_of_[*first]; });
      while (pair_straightest({first, last})) {
      }
      first = last;
    }
  }

  std::vector<Polyline> joined() && {
    std::vector<Polyline> strokes = std::move(lone_);
    // What is left once all the free ends are taken is rings.
    for (const bool rings : {false, true}) {
      for (int start = 0; start < std::ssize(partners_); ++start) {
        if (lines_[start / 2].empty() || (partners_[start] >= 0 && !rings)) continue;
        Polyline& stroke = strokes.emplace_back(1, nodes_[node_of_[start]]);
        for (int end = start; end >= 0 && !lines_[end / 2].empty(); end = partners_[end ^ 1]) {
          Polyline line = std::exchange(lines_[end / 2], {});
          if (end % 2 == 1) std::reverse(line.begin(), line.end());
          stroke.insert(stroke.end(), line.begin() + 1, line.end() - 1);
          stroke.push_back(nodes_[node_of_[end ^ 1]]);
        }
      }
    }
    return strokes;
  }

 private:
  static Polyline walk(const Bitmap& skeleton, Point from, Point next, Bitmap& walked) {
    for (Polyline line{from, next};;) {
      const Neighbours around(skeleton, line.back());
      if (around.count != 2) return line;
      walked.set(line.back().x, line.back().y);
      if (line.back() == from) return line;
      line.push_back(around.points[around.points[0] == line.end()[-2] ? 1 : 0]);
    }
  }

  /// In which a line leaves its end.
  [[nodiscard]] std::array<double, 2> direction(int end) const {
    const Polyline& line = lines_[end / 2];
    const size_t reach =
        std::min(line.size() - 1, static_cast<size_t>(kDirectionMarks * mark_) + 1);
    const Point near = end % 2 == 0 ? line.front() : line.back();
    const Point far = line[end % 2 == 0 ? reach : line.size() - 1 - reach];
    const double right = far.x - near.x;
    const double down = far.y - near.y;
    const double length = std::max(std::sqrt(right * right + down * down), 1.0);
    return {right / length, down / length};
  }

  /// Joins two of a node's free ends, if any go on from one another.
  bool pair_straightest(std::span<const int> ends) {
    double best = ends.size() == 2 ? -2 : kSharpestTurn;
    std::optional<std::pair<int, int>> found;
    for (const int a : ends) {
      for (const int b : ends) {
        if (a >= b || partners_[a] >= 0 || partners_[b] >= 0) continue;
        const auto [ax, ay] = direction(a);
        const auto [bx, by] = direction(b);
        if (const double straightness = -(ax * bx + ay * by); straightness > best) {
          best = straightness;
          found = {a, b};
        }
      }
    }
    if (!found) return false;
    partners_[found->first] = found->second;
    partners_[found->second] = found->first;
    return true;
  }

  double mark_;
  std::vector<Point> nodes_;
  std::vector<Polyline> lines_;  ///< Empty once dropped.
  std::vector<Polyline> lone_;   ///< Dots and rings.
  std::vector<int> node_of_;     ///< For each end.
  std::vector<int> partners_;    ///< For each end, the one that the stroke goes on by, or −1.
};

/// Takes a line from samples to the tracer's units, and its staircase out.
void smooth(Polyline& line, double mark) {
  constexpr int kFiner = 256;
  const Point origin = line.front();
  std::vector<std::array<int64_t, 2>> fine;
  for (const Point point : line)
    fine.push_back({int64_t{point.x - origin.x} * kFiner, int64_t{point.y - origin.y} * kFiner});
  // Each round has a variance of half a step squared.
  for (int round = 0; round < mark * mark / 2 + 1; ++round) {
    auto before = fine.front();
    for (size_t i = 1; i + 1 < fine.size(); ++i) {
      for (int c = 0; c < 2; ++c)
        fine[i][c] =
            (std::exchange(before[c], fine[i][c]) + 2 * fine[i][c] + fine[i + 1][c] + 2) >> 2;
    }
  }
  for (size_t i = 0; i < line.size(); ++i) {
    const auto units = [&](int first, int c) {
      return static_cast<int32_t>((int64_t{first} * kFiner + fine[i][c] + kFiner / 2) *
                                  Tracer::kUnits / kFiner);
    };
    line[i] = {units(origin.x, 0), units(origin.y, 1)};
  }
}

}  // namespace

std::vector<Polyline> find_strokes(const Bitmap& skeleton, double mark) {
  constexpr double kWidestSmoothed = 8;
  Branches branches(skeleton, mark);
  branches.simplify();
  branches.pair_ends();
  std::vector<Polyline> strokes = std::move(branches).joined();
  for (Polyline& stroke : strokes) smooth(stroke, std::min(mark, kWidestSmoothed));
  return strokes;
}

int64_t strokes_footprint(Size picture, double mark) {
  // Lines are at least two marks apart, and forks three. A point takes up to 24 bytes, and a fork
  // with its lines 200.
  const auto area = static_cast<double>(picture.area());
  return Bitmap::bytes(picture) +
         static_cast<int64_t>(area * (12 / mark + 200 / (9 * mark * mark)));
}

}  // namespace morphogen::inline vector

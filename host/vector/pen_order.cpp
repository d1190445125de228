#include <cmath>

#include "vector/strokes.h"
#include "vector/tracer.h"

namespace morphogen::inline vector {
namespace {

/// The ends of the strokes that are still to be drawn, filed by place. Stroke i has the ends 2i and
/// 2i + 1.
class FreeEnds {
 public:
  FreeEnds(const std::vector<Polyline>& strokes, Size picture)
      : strokes_(strokes),
        side_(Tracer::kUnits *
              (1 + static_cast<int>(std::sqrt(2.0 * static_cast<double>(picture.area()) /
                                              static_cast<double>(strokes.size()))))),
        grid_{picture.width * Tracer::kUnits / side_ + 1,
              picture.height * Tracer::kUnits / side_ + 1},
        squares_(grid_.area()) {
    for (int end = 0; end < 2 * std::ssize(strokes); ++end) square_of(end).push_back(end);
  }

  /// Its stroke is no longer free. There must be one.
  int take_nearest(Point from) {
    int best = -1;
    int64_t least = INT64_MAX;
    const auto search = [&](int x, int y) {
      if (!whole(grid_).holds(x, y)) return;
      for (const int end : squares_[int64_t{y} * grid_.width + x]) {
        const int64_t right = place_of(end).x - from.x;
        const int64_t down = place_of(end).y - from.y;
        if (right * right + down * down >= least) continue;
        least = right * right + down * down;
        best = end;
      }
    };
    const Cell centre{from.x / side_, from.y / side_};
    search(centre.x, centre.y);
    // Nothing in a ring of squares is nearer than the rings within it are wide.
    for (int ring = 1; least > int64_t{ring - 1} * side_ * (ring - 1) * side_; ++ring) {
      for (int i = -ring; i < ring; ++i) {
        search(centre.x + i, centre.y - ring);
        search(centre.x + ring, centre.y + i);
        search(centre.x - i, centre.y + ring);
        search(centre.x - ring, centre.y - i);
      }
    }
    for (const int end : {best, best ^ 1}) std::erase(square_of(end), end);
    return best;
  }

  [[nodiscard]] Point place_of(int end) const {
    return end % 2 == 0 ? strokes_[end / 2].front() : strokes_[end / 2].back();
  }

 private:
  std::vector<int>& square_of(int end) {
    return squares_[int64_t{place_of(end).y / side_} * grid_.width + place_of(end).x / side_];
  }

  const std::vector<Polyline>& strokes_;
  int side_;
  Size grid_;
  std::vector<std::vector<int>> squares_;
};

}  // namespace

void order_strokes(std::vector<Polyline>& strokes, Size picture) {
  if (strokes.empty()) return;
  FreeEnds free(strokes, picture);
  std::vector<Polyline> ordered;
  ordered.reserve(strokes.size());
  while (ordered.size() < strokes.size()) {
    const int end = free.take_nearest(ordered.empty() ? Point{0, 0} : ordered.back().back());
    Polyline& stroke = ordered.emplace_back(std::move(strokes[end / 2]));
    if (end % 2 == 1) std::reverse(stroke.begin(), stroke.end());
  }
  strokes = std::move(ordered);
}

}  // namespace morphogen::inline vector

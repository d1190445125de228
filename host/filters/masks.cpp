#include "filters/masks.h"

#include <cmath>

namespace morphogen::inline filters {
namespace {

/// No point of a cell is further than this from its centre.
constexpr double kCellRadius = 0.75;

/// 1 if the cell centred here lies wholly inside, −1 if wholly outside, and 0 if it may be cut.
int side_of(const Ellipse& ellipse, Offset centre) {
  const double distance = (1 - std::sqrt(ellipse.level(centre))) * ellipse.least_radius();
  return distance > kCellRadius ? 1 : distance < -kCellRadius ? -1 : 0;
}

}  // namespace

Basis Basis::inverse() const {
  const double area = along_row.x * along_column.y - along_row.y * along_column.x;
  return {{along_column.y / area, -along_row.y / area},
          {-along_column.x / area, along_row.x / area}};
}

double Ellipse::extent(double per_x, double per_y) const {
  const double a = radius_x_ * (per_x * turn_.x - per_y * turn_.y);
  const double b = radius_y_ * (per_x * turn_.y + per_y * turn_.x);
  return std::sqrt(a * a + b * b);
}

MaskMaker::MaskMaker(const Basis& basis, int samples) : basis_(basis) {
  const auto square = [](Offset point) { return point.x * point.x + point.y * point.y; };
  for (int i = 0; i < samples * samples; ++i) {
    const auto [row, column] = std::div(i, samples);
    const double u = (column + 0.5) / samples - 0.5;
    const double v = (row + 0.5) / samples - 0.5;
    // Of the points that the lattice repeats, take the one in the origin's cell.
    Offset nearest = basis.at(u, v);
    for (const auto& [du, dv] : {std::pair{1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
      const Offset copy = basis.at(u + du, v + dv);
      if (square(copy) < square(nearest)) nearest = copy;
    }
    samples_.push_back(nearest);
  }
}

Stencil MaskMaker::cover(const Ellipse& ellipse, const Ellipse* hole) const {
  const Basis indices = basis_.inverse();
  const auto reach = [&](double per_x, double per_y) {
    double spill = 0;
    for (const Offset sample : samples_)
      spill = std::max(spill, sample.x * per_x + sample.y * per_y);
    return static_cast<int>(ellipse.extent(per_x, per_y) + spill + 1e-9);
  };
  Stencil mask(reach(indices.along_row.x, indices.along_column.x),
               reach(indices.along_row.y, indices.along_column.y));
  for (int dy = 0; dy <= mask.shape().reach_y; ++dy) {
    for (int dx = -mask.shape().reach_x; dx <= mask.shape().reach_x; ++dx) {
      const Offset centre = basis_.at(dx, dy);
      const int side =
          std::min(side_of(ellipse, centre), hole != nullptr ? -side_of(*hole, centre) : 1);
      const auto covered = [&](Offset sample) {
        // The margin keeps a cell that is exactly on the rim inside, at any angle.
        const Offset point{centre.x + sample.x, centre.y + sample.y};
        return ellipse.level(point) <= 1 + 1e-9 &&
               (hole == nullptr || hole->level(point) > 1 + 1e-9);
      };
      const auto count = side == 0 ? std::count_if(samples_.begin(), samples_.end(), covered)
                                   : (side > 0 ? std::ssize(samples_) : 0);
      mask.set(dx, dy, static_cast<double>(count) / static_cast<double>(samples_.size()));
    }
  }
  if (hole == nullptr && mask.sum() == 0) mask.set(0, 0, 1);
  return mask;
}

}  // namespace morphogen::inline filters

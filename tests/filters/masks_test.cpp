#include "filters/masks.h"

#include <gtest/gtest.h>

#include <cmath>

namespace morphogen::test {
namespace {

TEST(Masks, WeighTheEllipsesAreaOnEitherLattice) {
  const double spacing = std::sqrt(2 / std::sqrt(3));
  for (const Basis& basis : {Basis{}, Basis{{spacing, 0}, {spacing / 2, 1 / spacing}}}) {
    const MaskMaker masks(basis, 16);
    for (double radius = 0.8; radius < 9; radius += 0.37) {
      const Ellipse outer(2 * radius, radius, exact::direction(radius * 40));
      const Ellipse inner(radius / 2, radius / 2, {1, 0});
      const double disc = exact::kPi * radius * radius;
      EXPECT_NEAR(masks.cover(outer, nullptr).sum(), 2 * disc, 0.02 * radius + 0.05);
      EXPECT_NEAR(masks.cover(outer, &inner).sum(), 1.75 * disc, 0.03 * radius + 0.08);
    }
  }
}

TEST(Masks, OneSampleCountsLatticePoints) {
  // Gauss's circle problem.
  for (const auto& [radius, points] : {std::pair{1, 5}, {3, 29}, {5, 81}, {6, 113}}) {
    EXPECT_EQ(MaskMaker({}, 1).cover(Ellipse(radius, radius, exact::direction(17)), nullptr).sum(),
              points);
  }
}

}  // namespace
}  // namespace morphogen::test

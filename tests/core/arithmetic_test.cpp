#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "core/exact_math.h"
#include "core/fixed.h"
#include "core/geometry.h"
#include "core/noise.h"

namespace morphogen::test {
namespace {

TEST(ExactMath, AgreesWithTheStandardLibrary) {
  for (int i = -300; i <= 300; ++i) {
    const double x = i * 0.173;
    EXPECT_NEAR(exact::exp(x) / std::exp(x), 1, 1e-13) << x;
    EXPECT_NEAR(exact::log(std::exp(x)), x, 1e-12) << x;
    const double degrees = i * 3.7;
    EXPECT_NEAR(exact::direction(degrees).x, std::cos(degrees * std::numbers::pi / 180), 1e-13);
    EXPECT_NEAR(exact::direction(degrees).y, std::sin(degrees * std::numbers::pi / 180), 1e-13);
  }
  EXPECT_EQ(exact::direction(270).x, 0);
  EXPECT_EQ(exact::direction(-90).y, -1);
}

TEST(ExactMath, NormalQuantileInvertsTheErrorFunction) {
  for (const double p : {1e-4, 0.025, 0.3, 0.5, 0.841, 0.999}) {
    EXPECT_NEAR(0.5 * std::erfc(-exact::normal_quantile(p) / std::sqrt(2)), p, 1e-7);
  }
}

TEST(FixedPoint, AngleAndLengthAreWithinTheirStatedErrors) {
  for (int tenth = 0; tenth < 3600; ++tenth) {
    const double radians = tenth * std::numbers::pi / 1800;
    const auto x = static_cast<int>(16000 * std::cos(radians));
    const auto y = static_cast<int>(16000 * std::sin(radians));
    EXPECT_NEAR(std::remainder(turn_of(x, y) * 360.0 / 65536 - tenth / 10.0, 360), 0, 0.25);
    EXPECT_NEAR(rough_length(x, y) / 16000.0, 1, 0.031);
  }
}

TEST(FixedPoint, PhasesInterpolateTheShortWayRound) {
  EXPECT_EQ(lerp15(32000, -32000, 1 << 14), INT16_MIN);
  EXPECT_EQ(lerp15(-100, 300, 1 << 13), 0);
}

TEST(Geometry, FoldsAnyDistance) {
  const std::vector<int> mirrored{0, 1, 2, 2, 1, 0, 0, 1, 2, 2, 1, 0, 0};
  for (int i = -6; i <= 6; ++i) {
    EXPECT_EQ(fold(i, 3, Edge::mirror), mirrored[i + 6]);
    EXPECT_EQ(fold(i, 3, Edge::wrap), (i + 6) % 3);
    EXPECT_EQ(fold(i, 1, Edge::mirror), 0);
  }
}

TEST(Noise, IsUniformAndUnrelatedAcrossPositionsAndSeeds) {
  const auto value = [](uint64_t seed, int x, int y) {
    return noise_at(seed_key(seed), x, y) / 4294967296.0 - 0.5;
  };
  std::array<double, 6> sums{};
  for (int y = 0; y < 300; ++y) {
    for (int x = 0; x < 300; ++x) {
      const double here = value(0, x, y);
      const std::array others{0.29,
                              here,
                              value(0, x + 1, y),
                              value(0, x, y + 1),
                              value(1, x, y),
                              value(uint64_t{1} << 32, x, y)};
      for (size_t i = 0; i < sums.size(); ++i) sums[i] += 12 * here * others[i] / 90000;
    }
  }
  for (size_t i = 0; i < sums.size(); ++i) EXPECT_NEAR(sums[i], i == 1 ? 1 : 0, 0.015) << i;
}

}  // namespace
}  // namespace morphogen::test

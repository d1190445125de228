#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "filters/axis.h"
#include "filters/field.h"
#include "filters/gaussian.h"

namespace morphogen::test {
namespace {

TEST(Bank, TapsHaveTheExactSumHoweverSmallEachIs) {
  for (const double sigma : {0.3, 1.0, 4.0, 50.0}) {
    Bank bank;
    bank.add(gaussian_stencil(2 * sigma, sigma, 33, 3), 16384);
    const auto taps = bank.taps();
    EXPECT_EQ(std::accumulate(taps.begin(), taps.end(), 0), 16384) << sigma;
    EXPECT_TRUE(std::equal(taps.begin(), taps.end(), taps.rbegin())) << sigma;
  }
}

TEST(Gaussian, HasItsSigmasAlongAndAcrossACounterClockwiseAngle) {
  const Stencil stencil = gaussian_stencil(8, 3, 30, 5);
  double along = 0;
  double across = 0;
  for (int dy = -stencil.shape().reach_y; dy <= stencil.shape().reach_y; ++dy) {
    for (int dx = -stencil.shape().reach_x; dx <= stencil.shape().reach_x; ++dx) {
      along += stencil.at(dx, dy) * std::pow(dx * std::sqrt(0.75) - dy * 0.5, 2);
      across += stencil.at(dx, dy) * std::pow(dx * 0.5 + dy * std::sqrt(0.75), 2);
    }
  }
  EXPECT_NEAR(std::sqrt(along), 8, 0.01);
  EXPECT_NEAR(std::sqrt(across), 3, 0.01);
}

TEST(Axis, KeepsAStraightLineStraight) {
  for (const int outputs : {7, 40, 100, 333}) {
    for (const Axis& axis : {picture_axis(100, 0, 100, outputs), spline_axis(100, outputs)}) {
      for (int i = 0; i < outputs; ++i) {
        int total = 0;
        double position = 0;
        for (int tap = 0; tap < axis.taps; ++tap) {
          const int weight = axis.weights[i * axis.taps + tap];
          total += weight;
          position += weight * (axis.first[i] + tap + 0.5) / 16384;
        }
        EXPECT_EQ(total, 16384);
        if (i > outputs / 4 && i < outputs * 3 / 4) {
          EXPECT_NEAR(position, (i + 0.5) * 100 / outputs, 0.03) << outputs << " " << i;
        }
      }
    }
  }
}

TEST(Field, RampsAndMapsRunBetweenTheirValues) {
  const FieldView ramp({Field::Kind::ramp_y, 1000, -1000}, Stretch::over({3, 10}));
  EXPECT_EQ(ramp.at(2, 0), 900);
  EXPECT_EQ(ramp.at(0, 9), -900);

  const auto tones = std::make_shared<ToneMap>(ToneMap{{2, 1}, {0, kWhite}});
  const FieldView map({Field::Kind::map, 200, 1000, tones}, Stretch::over({8, 5}));
  const std::vector<int> expected{200, 200, 300, 500, 700, 900, 1000, 1000};
  for (int x = 0; x < 8; ++x) EXPECT_EQ(map.at(x, 3), expected[x]);
}

}  // namespace
}  // namespace morphogen::test

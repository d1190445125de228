// One suite for every back end: each must give the reference's pixels.
#include <gtest/gtest.h>

#include "support/renders.h"

namespace morphogen::test {
namespace {

/// The reference in a single band: no ring wraps, and no halo crosses a border.
const Way kPlainest{BackendKind::reference, kMaxSide};

class AnyBackend : public testing::TestWithParam<BackendKind> {};

TEST_P(AnyBackend, HalftonesMatchTheReferenceWithAnyTilesAndThreads) {
  for (uint32_t seed = 0; seed < 80; ++seed) {
    const Job job = random_halftone(seed, 170);
    Dice dice(seed);
    const Way way{GetParam(), dice.one_in(4) ? 0 : dice.between(1, 100), dice.between(1, 5)};
    EXPECT_TRUE(same_pixels(render(job, way), render(job, kPlainest))) << "seed " << seed;
  }
}

TEST_P(AnyBackend, ATallPictureGoesRoundEveryRingManyTimes) {
  for (const HalftoneRule rule : {HalftoneRule::feedback, HalftoneRule::classic}) {
    HalftoneOptions options;
    options.rule = rule;
    options.iterations = 6;
    options.radius = Length{3};
    options.cell = Length{1.5};
    const Job job = halftone_job(busy_picture({70, 2300}, 1, 8, 1), options);
    const Picture expected = render(job, kPlainest);
    for (const int tile : {8, 24, 56, 128}) {
      EXPECT_TRUE(same_pixels(render(job, {GetParam(), tile}), expected)) << tile;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Cpu, AnyBackend, testing::Values(BackendKind::cpu));

}  // namespace
}  // namespace morphogen::test

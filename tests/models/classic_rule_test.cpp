#include <cmath>

#include "core/noise.h"
#include "stages/classic_step.h"
#include "stages/step.h"
#include "support/measures.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

HalftoneOptions classic_options(double radius, double anisotropy) {
  HalftoneOptions options = two_level(radius);
  options.rule = classic_rule();
  options.anisotropy = anisotropy;
  return options;
}

TEST(ClassicRule, EachStepIsThePublishedFormulaInFloatingPoint) {
  const Size size{96, 40};
  const Picture source = flat_picture(size, 128);
  for (const double anisotropy : {1.0, 0.5}) {
    HalftoneOptions options = classic_options(3, anisotropy);
    options.angle = Field::constant(25);
    options.weight = Field{Field::Kind::ramp_x, 0.7, 1.5};
    options.iterations = 4;
    const Grey before = render_halftone(source, options);
    options.iterations = 5;
    const Grey after = render_halftone(source, options);

    // Only the noise is taken from the product, and its strength is checked.
    const stage::StepNoise noise{subkey(subkey(seed_key(0), 0), 4), 1, 20972};
    const Grey noisy(size, [&](int x, int y) { return before.at(x, y) + noise.at(x, y) / 8.0; });
    const Grey squares(size, [&](int x, int y) { return std::pow(noise.at(x, y) / 8.0, 2); });
    EXPECT_NEAR(std::sqrt(squares.mean()), 0.1, 0.003);

    int ties = 0;
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x) {
        const double weight = 0.7 + 0.8 * (x + 0.5) / size.width;
        const double margin = gaussian_mean(noisy, x, y, 1.5 / anisotropy, 1.5, 25) -
                              weight * gaussian_mean(noisy, x, y, 3 / anisotropy, 3, 25);
        if (std::fabs(margin) < 0.002) {
          ++ties;
        } else {
          ASSERT_EQ(after.at(x, y), margin > 0 ? 1 : 0) << x << "," << y;
        }
      }
    }
    EXPECT_LT(ties, size.area() / 50);
  }
}

TEST(ClassicRule, RoundMarksFromTwoBlursAreThoseOfTheFullSums) {
  // With no noise and a weight of 1, whole areas lie at the threshold.
  for (uint32_t seed = 0; seed < 12; ++seed) {
    Dice dice(seed);
    HalftoneOptions options = classic_options(dice.real(1, 4), 1);
    options.iterations = 6;
    options.ratio = dice.real(0.2, 0.8);
    if (seed % 3 == 0) options.noise = 0;
    if (seed % 2 == 0) options.weight = seed % 4 == 0 ? Field::constant(1) : dice.field(0, 2);
    const Job job = halftone_job(busy_picture({dice.between(40, 200), 60}, 1, 8, seed), options);
    EXPECT_TRUE(same_pixels(render(job), render(job, kPlainest))) << seed;
  }
}

TEST(ClassicRule, ConstantWeightsGiveTheSharesMeasuredInFloatingPoint) {
  for (const auto& [weight, share] :
       {std::pair{0.8, 0.99}, {0.9, 0.69}, {1, 0.5}, {1.1, 0.38}, {1.25, 0.3}, {1.5, 0.21}}) {
    HalftoneOptions options = classic_options(4, 1);
    options.weight = Field::constant(weight);
    EXPECT_NEAR(Grey(render_halftone(flat_picture({384, 384}, 0), options)).mean(), share, 0.03)
        << weight;
  }
}

TEST(ClassicRule, AWeightRampRunsFromWhiteThroughSpotsAndStripes) {
  HalftoneOptions options = classic_options(3, 1);
  options.weight = Field{Field::Kind::ramp_x, 0, 1.5};
  const Picture render = render_halftone(flat_picture({3000, 200}, 128), options);
  const auto around = [&](int x) { return Grey(render.cropped({{x - 50, x + 50}, {0, 200}})); };
  EXPECT_EQ(around(1000).mean(), 1);
  EXPECT_GT(count_patches(around(1720), false), 10 * count_patches(around(1720), true));
  EXPECT_NEAR(around(2000).mean(), 0.5, 0.03);
  EXPECT_LT(count_patches(around(2000), true), count_patches(around(2900), true) / 3);
  EXPECT_GT(count_patches(around(2900), true), 10 * count_patches(around(2900), false));
}

TEST(ClassicRule, CalibrationGivesFlatGreysTheirCoverage) {
  for (const int level : {8, 30, 64, 128, 190, 245}) {
    const Grey render = render_halftone(flat_picture({384, 384}, level), classic_options(3, 1));
    EXPECT_NEAR(render.mean(), level / 255.0, 0.025) << level;
  }
}

}  // namespace
}  // namespace morphogen::test

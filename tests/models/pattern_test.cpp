#include <cmath>

#include "image/tone_reader.h"
#include "support/measures.h"
#include "support/program.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

PatternOptions two_level_pattern(int width, int height) {
  PatternOptions options;
  options.layout = {Length{1.0 * width}, Length{1.0 * height}};
  options.depth = 1;
  return options;
}

PatternOptions crossed_ellipses(int width, int height) {
  PatternOptions options = two_level_pattern(width, height);
  options.inner = {{1.5}, {3}};
  options.outer = {{6}, {3}};
  return options;
}

Picture render_pattern(const PatternOptions& options) {
  return render(pattern_job(options));
}

std::shared_ptr<const ToneMap> map_of(const Picture& picture) {
  const Picture bytes = picture.cropped(whole(picture.size()));
  RasterSource source(bytes);
  return std::make_shared<ToneMap>(read_tone_map(source, picture.size().area()));
}

TEST(Pattern, AStepComparesTheTwoMeansAsTheModelSays) {
  for (const bool ring : {false, true}) {
    PatternOptions options = two_level_pattern(60, 40);
    options.inner = {{2}, {3}};
    options.ring = ring;
    options.mask_samples = 1;
    options.inner_bias = {Field::Kind::ramp_y, 0, 0.2};
    options.outer_bias = Field::constant(0.1);
    options.iterations = 2;
    const Grey before = render_pattern(options);
    options.iterations = 3;
    const Grey after = render_pattern(options);
    for (int i = 0; i < 60 * 40; ++i) {
      const auto [y, x] = std::div(i, 60);
      std::array<double, 2> sums{};
      std::array<int, 2> counts{};
      for (int dy = -6; dy <= 6; ++dy) {
        for (int dx = -6; dx <= 6; ++dx) {
          const bool inner = 9 * dx * dx + 4 * dy * dy <= 36;
          const std::array within{inner, dx * dx + dy * dy <= 36 && !(ring && inner)};
          for (int which = 0; which < 2; ++which) {
            sums[which] += within[which] ? before.at(x + dx, y + dy) : 0;
            counts[which] += within[which] ? 1 : 0;
          }
        }
      }
      const double margin = sums[0] / counts[0] + 0.2 * (y + 0.5) / 40 - sums[1] / counts[1] - 0.1;
      if (std::fabs(margin) > 0.002) {
        ASSERT_EQ(after.at(x, y), margin > 0 ? 1 : 0) << x << "," << y;
      }
    }
  }
}

TEST(Pattern, PeriodsAreThoseMeasuredInFloatingPoint) {
  for (const auto& [inner, outer, expected] : {std::tuple{3.0, 6.0, 9.44},
                                               {1.5, 3, 4.65},
                                               {3, 7.5, 11.03},
                                               {3, 4.5, 7.66},
                                               {4.5, 6, 10.76},
                                               {1.5, 6, 7.66}}) {
    PatternOptions options = two_level_pattern(512, 512);
    options.inner = {{inner}, {inner}};
    options.outer = {{outer}, {outer}};
    EXPECT_NEAR(period(render_pattern(options)) / expected, 1, 0.05) << inner << "/" << outer;
  }
}

TEST(Pattern, EveryLatticeAndCellSizeGivesTheSamePeriod) {
  for (const LatticeKind lattice : {LatticeKind::square, LatticeKind::hex, LatticeKind::random}) {
    for (const double scale : {1, 4}) {
      PatternOptions options = two_level_pattern(400, 400);
      options.lattice = lattice;
      options.lattice_angle = 20;
      options.scale = Field::constant(scale);
      const Grey render = render_pattern(options);
      EXPECT_NEAR(period(render) / (9.44 * scale), 1, 0.08)
          << static_cast<int>(lattice) << " " << scale;
      EXPECT_NEAR(render.mean(), 0.5, 0.03);
    }
  }
}

TEST(Pattern, CrossedEllipsesGiveStripesAtAnyRotation) {
  for (int angle = 0; angle < 180; angle += 5) {
    PatternOptions options = crossed_ellipses(256, 256);
    options.rotate = Field::constant(angle);
    EXPECT_GE(alignment(render_pattern(options), angle + 90), 0.75) << angle;
  }
}

TEST(Pattern, StripesFollowARotationRampOnEveryLattice) {
  for (const LatticeKind lattice : {LatticeKind::square, LatticeKind::hex, LatticeKind::random}) {
    PatternOptions options = crossed_ellipses(900, 200);
    options.lattice = lattice;
    options.lattice_angle = lattice == LatticeKind::hex ? -17 : 0;
    options.rotate = {Field::Kind::ramp_x, 0, 180};
    EXPECT_GE(alignment(render_pattern(options), [](int x, int) { return x / 5.0 + 90; }),
              lattice == LatticeKind::random ? 0.4 : 0.7);
  }
}

TEST(Pattern, ThePeriodRisesSmoothlyAlongAScaleRamp) {
  PatternOptions options = two_level_pattern(2400, 600);
  options.scale = {Field::Kind::ramp_x, 0.5, 3.5};
  const Picture render = render_pattern(options);
  for (int x = 100; x < 2400; x += 200) {
    const double scale = 0.5 + 3 * x / 2400.0;
    EXPECT_NEAR(period(render.cropped({{x - 100, x + 100}, {0, 600}})) / (9.44 * scale), 1, 0.06)
        << x;
  }
}

TEST(Pattern, StartingFromItsOwnResultCarriesOn) {
  PatternOptions options = two_level_pattern(211, 97);
  options.iterations = 12;
  const Picture expected = render_pattern(options);
  options.iterations = 5;
  options.start = map_of(render_pattern(options));
  options.layout = {};
  options.iterations = 7;
  EXPECT_TRUE(same_pixels(render_pattern(options), expected));
}

TEST(Pattern, AWrappedTileEvolvesAsTheMiddleOfATiledFloorDoes) {
  const Picture start = busy_picture({48, 40}, 1, 8, 6);
  const Picture floor = make_picture({48 * 5, 40 * 5}, 1, 8,
                                     [&](int x, int y, int) { return start.at(x % 48, y % 40); });
  PatternOptions options;
  options.iterations = 12;
  options.start = map_of(floor);
  const Picture middle = render_pattern(options).cropped({{96, 144}, {80, 120}});
  options.start = map_of(start);
  options.wrap = true;
  EXPECT_TRUE(same_pixels(render_pattern(options), middle));
}

TEST(Pattern, AWrappedTileHasNoSeamOnAnyLattice) {
  for (const LatticeKind lattice : {LatticeKind::square, LatticeKind::hex, LatticeKind::random}) {
    for (const auto& [angle, scale] : {std::pair{0, 1.0}, {0, 3.3}, {25, 1}}) {
      PatternOptions options = two_level_pattern(301, 257);
      options.depth = 8;
      options.wrap = true;
      options.lattice = lattice;
      options.lattice_angle = angle;
      options.scale = Field::constant(scale);
      const Picture tile = render_pattern(options);
      const auto column = [&](int x) { return Grey(tile.cropped({{x, x + 1}, {0, 257}})); };
      const auto row = [&](int y) { return Grey(tile.cropped({{0, 301}, {y, y + 1}})); };
      // Unrelated lines differ by about 0.45, over twice what any neighbours do.
      double usual = 0;
      for (int i = 20; i < 240; i += 5) {
        usual = std::max({usual, mean_difference(column(i), column(i + 1)),
                          mean_difference(row(i), row(i + 1))});
      }
      EXPECT_LT(usual, 0.27);
      EXPECT_LT(mean_difference(column(0), column(300)), 1.1 * usual) << angle << " " << scale;
      EXPECT_LT(mean_difference(row(0), row(256)), 1.1 * usual) << angle << " " << scale;
    }
  }
}

TEST(Pattern, ScatteredCellsGiveTheSamePixelsOnAnyThreads) {
  PatternOptions options = crossed_ellipses(90, 70);
  options.lattice = LatticeKind::random;
  options.wrap = options.ring = true;
  EXPECT_TRUE(same_pixels(render(pattern_job(options), {.threads = 1}),
                          render(pattern_job(options), {.threads = 5})));
}

using PatternCommand = InFolder;

TEST_F(PatternCommand, FlagsReachTheEffect) {
  ASSERT_TRUE(
      succeeded(run_program(words("pattern -o out.png --size 90x60 --inner 2,4 --outer 9,5 --ring "
                                  "--inner-bias 0.1 --outer-bias x:0:0.2 "
                                  "--scale 1.2 --rotate -30 --iterations 9 --wrap --lattice hex "
                                  "--lattice-angle 5 --mask-samples 3 "
                                  "--cell 1.5 --seed 4 --depth 1 --ink #123456"))));
  PatternOptions options = two_level_pattern(90, 60);
  options.inner = {{2}, {4}};
  options.outer = {{9}, {5}};
  options.ring = options.wrap = true;
  options.inner_bias = Field::constant(0.1);
  options.outer_bias = {Field::Kind::ramp_x, 0, 0.2};
  options.scale = Field::constant(1.2);
  options.rotate = Field::constant(-30);
  options.iterations = 9;
  options.lattice = LatticeKind::hex;
  options.lattice_angle = 5;
  options.mask_samples = 3;
  options.cell = Length{1.5};
  options.seed = 4;
  options.inks.ink = {0x12, 0x34, 0x56};
  EXPECT_TRUE(same_pixels(load_picture("out.png"), render_pattern(options)));
}

TEST_F(PatternCommand, BadValuesAndUnreadablePicturesNameTheirFlag) {
  const auto run = [](const std::string& flags) {
    return run_program(words("pattern -o out.png --size 50x50 " + flags));
  };
  for (const std::string flags :
       {"--inner 0", "--inner 6", "--inner 1,2,3", "--outer 2", "--outer -6", "--outer 6,",
        "--outer 0.4 --inner 0.2", "--cell 1 --outer 900", "--scale 0", "--scale x:-1:1",
        "--inner-bias 5", "--rotate up", "--lattice penrose", "--mask-samples 0", "--size 50x",
        "--region 40,40,20,5", "--region 1,2,3", "--wrap --lattice hex --cell 150 --scale 99"}) {
    EXPECT_TRUE(failed_with(run(flags), 2, words(flags).front())) << flags;
  }
  EXPECT_TRUE(failed_with(run("--start none.png"), 1, "--start: none.png"));
  EXPECT_TRUE(failed_with(run("--scale none.png:1:2"), 1, "--scale: none.png"));
  EXPECT_TRUE(failed_with(run_program(words("pattern -o out.png")), 2, "--size"));
  EXPECT_EQ(files_in("."), Words{});
}

}  // namespace
}  // namespace morphogen::test

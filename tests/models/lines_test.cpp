#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "core/fixed.h"
#include "models/models.h"
#include "support/measures.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

HalftoneOptions engraving(double radius, std::optional<double> angle = {}) {
  HalftoneOptions options;
  options.rule = lines_rule();
  options.radius = Length{radius};
  if (angle) options.angle = Field::constant(*angle);
  return options;
}

Picture ripples(int side, double grey) {
  return make_picture({side, side}, 1, 16, [=](int x, int y, int /*channel*/) {
    return grey + 0.01 * std::cos(std::hypot(x - side / 2.0, y - side / 2.0) / 6);
  });
}

/// The widths of the dark lines that a column crosses, with grey pixels counted in proportion.
std::vector<double> widths_down(const Grey& render, int x) {
  std::vector<double> widths;
  double ink = -1;
  for (int y = 0; y < render.size.height; ++y) {
    if (render.at(x, y) < 1) {
      if (ink >= 0) ink += 1 - render.at(x, y);
      continue;
    }
    if (ink > 0) widths.push_back(ink);
    ink = 0;
  }
  return widths;
}

TEST(FixedPoint, SinesAndRootsAreThoseOfTheLibrary) {
  for (int turn = -70000; turn < 70000; turn += 7) {
    ASSERT_NEAR(sine_of(turn), kQ14 * std::sin(turn * std::numbers::pi / 32768), 5) << turn;
    ASSERT_NEAR(cosine_of(turn), kQ14 * std::cos(turn * std::numbers::pi / 32768), 5) << turn;
  }
  for (int side = 1; side <= 1 << 15; ++side) {
    ASSERT_EQ(root(side * side), side);
    ASSERT_EQ(root(side * side - 1), side - 1);
  }
}

TEST(Lines, AFixedAngleGivesStraightLinesThreeRadiiApartAndAsWideAsTheTone) {
  for (const double angle : {0.0, 20.0, 90.0, 135.0, 179.99, -60.0}) {
    const Grey render = render_halftone(flat_picture({300, 300}, 191), engraving(8, angle));
    EXPECT_GT(alignment(render, angle), 0.99) << angle;
    if (std::abs(angle) > 60) continue;
    // A column crosses them at a slant.
    const double spacing = 24 / std::cos(angle * std::numbers::pi / 180);
    const std::vector<double> widths = widths_down(render, 150);
    EXPECT_NEAR(std::ssize(widths), 300 / spacing - 0.5, 1) << angle;
    EXPECT_THAT(widths, testing::Each(testing::DoubleNear(spacing / 4, spacing / 100))) << angle;
  }
}

TEST(Lines, FlatGreysKeepTheirToneAndBlackAndWhiteStayPure) {
  for (const bool crosshatch : {false, true}) {
    for (const int depth : {1, 8}) {
      HalftoneOptions options = engraving(3, depth == 1 ? std::optional(33.0) : std::nullopt);
      options.crosshatch = crosshatch;
      options.depth = depth;
      for (int level = 0; level <= 255; level += 15) {
        const double mean = Grey(render_halftone(flat_picture({240, 240}, level), options)).mean();
        EXPECT_NEAR(mean, level / 255.0, level % 255 == 0 ? 0 : 0.01) << crosshatch << " " << depth;
      }
    }
  }
}

TEST(Lines, RunOnRoundFaintRings) {
  const Grey render = render_halftone(ripples(512, 0.8), engraving(4));
  EXPECT_GT(alignment(render,
                      [](int x, int y) {
                        return std::atan2(256 - y, x - 256) * 180 / std::numbers::pi + 90;
                      }),
            0.95);
  // The lines' whole length is the area over their spacing.
  EXPECT_GT(512.0 * 512 / 12 / count_patches(render, false) / 4, 60);
}

TEST(Lines, HoldTheToneAndDetailOfABusyPicture) {
  const Picture source = busy_picture({400, 300}, 1, 8, 5);
  const Grey render = render_halftone(source, engraving(3));
  EXPECT_LT(tone_error(source, render, 3), 0.02);
  HalftoneOptions loose = engraving(3);
  loose.detail = Field::constant(0);
  // The margin is small because most of this measure comes from the lines' widths, which follow the
  // picture at any --detail. What is tested is only that more detail holds more.
  EXPECT_GT(detail(source, render, 3), detail(source, render_halftone(source, loose), 3) + 0.01);
}

TEST(Lines, AProofAtAnyRadiusHasTheLinesOfItsPrint) {
  const Picture source = busy_picture({150, 120}, 1, 8, 2);
  for (const double radius : {1.7, 3.0}) {
    HalftoneOptions print = engraving(8 * radius);
    print.layout.width = Length{8 * 150};
    const Picture large = render_halftone(source, print);
    const Grey reduced(source.size(), [&](int x, int y) {
      double sum = 0;
      for (int i = 0; i < 64; ++i) sum += large.at(8 * x + i % 8, 8 * y + i / 8);
      return sum / 64;
    });
    EXPECT_LT(mean_difference(reduced, render_halftone(source, engraving(radius))), 0.03) << radius;
  }
}

TEST(Lines, APrintsHairlinesAreWholeAndEven) {
  // A line of 1.6% of the spacing, which is a tenth of a cell and here two pixels.
  HalftoneOptions options = engraving(40, 27);
  options.layout.width = Length{1200};
  const Picture source = flat_picture({60, 40}, 251);
  const Grey render = render_halftone(source, options);
  for (int x = 0; x < 1200; x += 7)
    ASSERT_THAT(widths_down(render, x),
                testing::AllOf(testing::SizeIs(testing::Ge(4)),
                               testing::Each(testing::DoubleNear(2.11, 0.3))))
        << x;
  options.depth = 1;
  // So many lines cross the picture.
  EXPECT_NEAR(count_patches(render_halftone(source, options), false), 10.5, 1);
}

TEST(Lines, CrosshatchCrossesOnlyTheShadows) {
  HalftoneOptions crossed = engraving(4, 30);
  crossed.crosshatch = true;
  const Picture light = flat_picture({200, 200}, 190);
  EXPECT_TRUE(
      same_pixels(render_halftone(light, crossed), render_halftone(light, engraving(4, 30))));
  // Two sets cut the paper into a patch for each square of their spacing.
  EXPECT_NEAR(count_patches(render_halftone(flat_picture({240, 240}, 70), crossed), true), 20 * 20,
              50);
}

TEST(Lines, RedGreenAndBlueShareTheirLines) {
  HalftoneOptions options = engraving(3);
  const Picture source = busy_picture({120, 90}, 1, 8, 3);
  const Picture grey = render_halftone(source, options);
  options.color = ColourMode::rgb;
  EXPECT_EQ(colour_difference(render_halftone(source, options), grey), 0);
}

TEST(Smooth, CalmsTheDirectionOfEveryRule) {
  // Upright stripes, with a small patch of level ones.
  const Picture source = make_picture({300, 300}, 1, 8, [](int x, int y, int /*channel*/) {
    return 0.5 +
           0.02 * std::sin((std::max(std::abs(x - 150), std::abs(y - 150)) < 30 ? y : x) / 3.0);
  });
  for (const RuleDescriptor* rule : {feedback_rule(), classic_rule(), lines_rule()}) {
    const auto upright_in_patch = [&](double smooth) {
      HalftoneOptions options = engraving(2.5);
      options.rule = rule;
      options.smooth = Field::constant(smooth);
      options.detail = Field::constant(0);
      return alignment(render_halftone(source, options).cropped({{130, 170}, {130, 170}}), 90);
    };
    EXPECT_LT(upright_in_patch(1), -0.3) << rule->name;
    EXPECT_GT(upright_in_patch(24), 0.3) << rule->name;
  }
}

Picture tile_of(Size size, double shift) {
  return make_picture(size, 1, 8, [=](int x, int y, int /*channel*/) {
    constexpr double kTurn = 2 * std::numbers::pi;
    return 0.5 + 0.25 * std::sin(kTurn * ((x + shift) / size.width + 2.0 * y / size.height));
  });
}

TEST(WrappedHalftone, HasNoSeamWithAnyRuleOrSize) {
  for (const RuleDescriptor* rule : {feedback_rule(), classic_rule(), lines_rule()}) {
    for (const double enlargement : {1.0, 4.3}) {
      HalftoneOptions options = engraving(3 * enlargement);
      options.rule = rule;
      options.wrap = true;
      options.layout.width = Length{251 * enlargement};
      const Grey render = render_halftone(tile_of({251, 203}, 0), options);
      EXPECT_NEAR(seam_of(render, true), 1, 0.4) << rule->name << " " << enlargement;
      EXPECT_NEAR(seam_of(render, false), 1, 0.4) << rule->name << " " << enlargement;
    }
  }
}

TEST(WrappedHalftone, StaysSeamlessFromFrameToFrame) {
  for (const RuleDescriptor* rule : {feedback_rule(), lines_rule()}) {
    HalftoneOptions options = engraving(3);
    options.rule = rule;
    options.wrap = true;
    options.iterations = 4;
    const Grey last = render([&](RowSink& sink, const morphogen::Context& context) {
      const auto effect = halftone_effect(options);
      for (int frame = 0; frame <= 60; ++frame) {
        PictureSink earlier;
        render_frame(*effect, tile_of({240, 96}, 9.0 * frame), {frame, 0.5},
                     frame < 60 ? earlier : sink, context);
      }
    });
    EXPECT_NEAR(seam_of(last, false), 1, 0.4) << rule->name;
  }
}

TEST(Lines, AStillSceneKeepsItsFirstFrameWhichIsTheStill) {
  const Picture scene = busy_picture({160, 120}, 1, 8, 4);
  const Picture noisy = make_picture(scene.size(), 1, 8, [&](int x, int y, int /*channel*/) {
    return std::clamp(scene.at(x, y) + ((x * 7 + y * 13) % 5 - 2) / 255.0, 0.0, 1.0);
  });
  const Picture third = render([&](RowSink& sink, const morphogen::Context& context) {
    const auto effect = halftone_effect(engraving(3));
    for (int frame = 0; frame < 3; ++frame) {
      PictureSink earlier;
      render_frame(*effect, frame == 0 ? scene : noisy, {frame, 0.5}, frame < 2 ? earlier : sink,
                   context);
    }
  });
  EXPECT_TRUE(same_pixels(third, render_halftone(scene, engraving(3))));
}

}  // namespace
}  // namespace morphogen::test

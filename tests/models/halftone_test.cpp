#include <cmath>
#include <numbers>

#include "support/measures.h"
#include "support/program.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

double degrees_of(double right, double up) {
  return std::atan2(up, right) * 180 / std::numbers::pi;
}

TEST(Halftone, PhotographsKeepTheirToneAndDetail) {
  SKIP_WITHOUT_SHARED_FILES();
  for (const std::string name : {"astronaut.png", "coffee.png"}) {
    const Picture photo = load_picture(shared_path("photos/" + name));
    for (const double anisotropy : {1.0, 0.5}) {
      HalftoneOptions options = two_level(3);
      options.layout.width = Length{1024};
      options.anisotropy = anisotropy;
      const Grey render = render_halftone(photo, options);
      const Grey source = resized(photo, render.size);
      EXPECT_LE(tone_error(source, render, 3), anisotropy == 1 ? 0.015 : 0.028) << name;
      EXPECT_GE(detail(source, render, 3), 0.30) << name;
    }
  }
}

TEST(Halftone, EngravedPhotographsKeepTheirToneAndDetail) {
  SKIP_WITHOUT_SHARED_FILES();
  for (const std::string name : {"astronaut.png", "coffee.png"}) {
    const Picture photo = load_picture(shared_path("photos/" + name));
    HalftoneOptions options;
    options.rule = lines_rule();
    options.radius = Length{3};
    options.layout.width = Length{1024};
    const Grey render = render_halftone(photo, options);
    const Grey source = resized(photo, render.size);
    EXPECT_LE(tone_error(source, render, 3), 0.012) << name;
    EXPECT_GE(detail(source, render, 3), 0.35) << name;
  }
}

TEST(Halftone, FlatGreysGetTheirCoverage) {
  for (const double anisotropy : {1.0, 0.5}) {
    for (int level = 1; level < 255; level += level < 12 || level > 240 ? 1 : 7) {
      HalftoneOptions options = two_level(3);
      options.anisotropy = anisotropy;
      const Grey render = render_halftone(flat_picture({192, 192}, level), options);
      EXPECT_NEAR(render.mean(), level / 255.0, 0.02) << level << " at " << anisotropy;
    }
  }
}

TEST(Halftone, EnlargementKeepsTheCoverageOfShadowsAndHighlights) {
  for (const int level : {10, 40, 215, 245}) {
    const Grey render = render_halftone(flat_picture({800, 800}, level), two_level(14));
    EXPECT_NEAR(render.mean(), level / 255.0, 0.012) << level;
  }
}

TEST(Halftone, PureBlackAndWhiteHaveNoMarksEvenBesideGrey) {
  const Picture stripes = make_picture({300, 90}, 1, 8, [](int x, int, int) {
    return x < 100 ? 0 : x < 200 ? 0.5 : 1;
  });
  for (const RuleDescriptor* rule : {feedback_rule(), classic_rule()}) {
    for (const double radius : {3, 6}) {
      HalftoneOptions options = two_level(radius);
      options.rule = rule;
      options.depth = 8;
      const Picture render = render_halftone(stripes, options);
      EXPECT_EQ(Grey(render.cropped({{0, 90}, {0, 90}})).mean(), 0);
      EXPECT_EQ(Grey(render.cropped({{210, 300}, {0, 90}})).mean(), 1);
    }
  }
}

TEST(Halftone, LinearMatchesLinearLight) {
  HalftoneOptions options = two_level(3);
  options.linear = true;
  EXPECT_NEAR(Grey(render_halftone(flat_picture({200, 200}, 128), options)).mean(), 0.2159, 0.01);
}

TEST(Halftone, MarksLieAtAFixedAngle) {
  for (const double angle : {0, 30, 90, -50}) {
    HalftoneOptions options = two_level(3);
    options.angle = Field::constant(angle);
    EXPECT_GE(alignment(render_halftone(flat_picture({256, 256}, 128), options), angle), 0.8);
  }
}

TEST(Halftone, MarksFollowAnAngleRamp) {
  HalftoneOptions options = two_level(3);
  options.angle = Field{Field::Kind::ramp_x, -90, 270};
  const Grey render = render_halftone(flat_picture({720, 200}, 110), options);
  EXPECT_GE(alignment(render, [](int x, int) { return x / 2.0 - 90; }), 0.7);
}

TEST(Halftone, MarksFollowFaintRings) {
  for (const double period : {9, 25, 90}) {
    const Picture rings = make_picture({400, 400}, 1, 8, [&](int x, int y, int) {
      return 0.5 + 0.01 * std::sin(std::hypot(x - 200, y - 200) * 2 * std::numbers::pi / period);
    });
    const Grey render = render_halftone(rings, two_level(3));
    EXPECT_GE(alignment(render, [](int x, int y) { return degrees_of(x - 200, 200 - y) + 90; }),
              0.7)
        << period;
  }
}

TEST(Halftone, NoAreaBlinksFromStepToStep) {
  const Picture source = load_picture(source_path("docs/sample.png"));
  for (const auto& [anisotropy, ratio] : {std::pair{0.1, 0.5}, {0.5, 0.5}, {1, 0.5}, {0.5, 0.9}}) {
    HalftoneOptions options = two_level(3);
    options.anisotropy = anisotropy;
    options.ratio = ratio;
    options.layout.width = Length{480};
    std::vector<Grey> steps;
    for (options.iterations = 18; options.iterations <= 20; ++options.iterations) {
      steps.emplace_back(render_halftone(source, options));
    }
    // What drifts moves further in two steps than in one; what blinks comes back.
    EXPECT_LT(tone_error(steps[1], steps[2], 3), tone_error(steps[0], steps[2], 3)) << anisotropy;
  }
}

TEST(Halftone, AProofAndItsPrintShowTheSameMarks) {
  // At 200 wide this is 133.47 tall, and at 1600 wide 1068: eight times 133.5.
  const Picture source = busy_picture({427, 285}, 1, 8, 3);
  HalftoneOptions options = two_level(4);
  options.layout.width = Length{200};
  const Grey proof = render_halftone(source, options);
  options.layout.width = Length{1600};
  options.radius = Length{32};
  const Grey print = render_halftone(source, options);
  EXPECT_LT(mean_difference(resized(print, proof.size), proof), 0.03);
}

TEST(Halftone, AnEnlargedOutlineHasNoSteps) {
  // On a smooth outline a little blur and a new threshold move almost nothing; steps get cut off.
  HalftoneOptions options = two_level(48);
  options.layout.width = Length{1200};
  options.angle = Field{Field::Kind::ramp_x, 0, 180};
  const Grey render = render_halftone(flat_picture({10, 5}, 128), options);
  const Grey smooth = blurred(render, 4);
  const Grey again(render.size, [&](int x, int y) { return smooth.at(x, y) > 0.5 ? 1 : 0; });
  EXPECT_LT(mean_difference(render, again), 0.003);
}

TEST(Halftone, DeeperOutputsOnlyAntiAliasTheSameOutline) {
  const Picture source = busy_picture({150, 100}, 1, 8, 4);
  for (const double radius : {3, 10}) {
    HalftoneOptions options = two_level(radius);
    const Grey bits = render_halftone(source, options);
    options.depth = 8;
    const Grey bytes = render_halftone(source, options);
    options.depth = 16;
    const Grey words = render_halftone(source, options);
    int greys = 0;
    for (size_t i = 0; i < bits.values.size(); ++i) {
      ASSERT_NEAR(bytes.values[i], words.values[i], 0.51 / 255);
      ASSERT_NEAR(words.values[i], bits.values[i], 0.5001);
      greys += bytes.values[i] > 0 && bytes.values[i] < 1 ? 1 : 0;
    }
    EXPECT_GT(greys, 300);
    EXPECT_NEAR(bytes.mean(), bits.mean(), 0.005);
  }
}

TEST(Halftone, EachColourChannelGetsItsOwnCoverage) {
  const std::array levels{0.9, 0.5, 0.2};
  const Picture source = make_picture({201, 200}, 3, 8, [&](int, int, int c) { return levels[c]; });
  for (const int depth : {1, 8, 16}) {
    HalftoneOptions options = two_level(3);
    options.color = ColourMode::rgb;
    options.depth = depth;
    const Picture render = render_halftone(source, options);
    for (int c = 0; c < 3; ++c) {
      const Grey channel(render.size(), [&](int x, int y) { return render.at(x, y, c); });
      EXPECT_NEAR(channel.mean(), levels[c], 0.015) << depth;
    }
  }
}

TEST(Halftone, InkAndPaperReplaceBlackAndWhite) {
  const Picture source = busy_picture({61, 40}, 1, 8, 5);
  for (const int depth : {1, 8, 16}) {
    HalftoneOptions options = two_level(3);
    options.depth = depth;
    const Picture grey = render_halftone(source, options);
    options.inks = {{10, 20, 200}, Colour{250, 240, 100}};
    const Picture inked = render_halftone(source, options);
    for (int x = 0; x < 61; ++x) {
      EXPECT_NEAR(255 * inked.at(x, 20, 0), 10 + 240 * grey.at(x, 20), 0.51);
      EXPECT_NEAR(255 * inked.at(x, 20, 2), 200 - 100 * grey.at(x, 20), 0.51);
    }
  }
}

TEST(Halftone, TransparencyIsPaper) {
  const Picture clear = make_picture({40, 40}, 4, 8, [](int, int, int) { return 0; });
  EXPECT_EQ(Grey(render_halftone(clear, two_level(2))).mean(), 1);
}

TEST(Halftone, TheSeedChangesTheMarks) {
  HalftoneOptions options = two_level(3);
  const Grey first = render_halftone(flat_picture({128, 128}, 128), options);
  options.seed = 1;
  EXPECT_GT(mean_difference(first, render_halftone(flat_picture({128, 128}, 128), options)), 0.3);
}

TEST(Frame, FillsBothSidesAndCropsAboutTheCentre) {
  const PictureFormat source{{400, 200}, 1, 8, 100};
  const Layout layout = fit_layout({Length{100}, Length{100}}, &source);
  EXPECT_EQ(layout.across.source_begin, 100);
  EXPECT_EQ(layout.across.source_end, 300);
  EXPECT_EQ(layout.down.source_end, 200);
  EXPECT_EQ(layout.dpi, 50);
  EXPECT_EQ(fit_layout({std::nullopt, Length{50}}, &source).size, (Size{100, 50}));
  EXPECT_EQ(fit_layout({Length{2, true}}, &source).size, (Size{600, 300}));
}

}  // namespace
}  // namespace morphogen::test

// Tone, framing, masks, guides and the new forms of FIELD, against values that can be worked out.
#include <cmath>

#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Directed : public InFolder {
 protected:
  static Picture made(const std::string& arguments) {
    ours(arguments + " -o out.png");
    return load_picture("out.png");
  }
  /// The input as the tone controls and the framing leave it.
  static Picture prepared(const std::string& flags) {
    return made("paint in.png" + kUnchanged + " " + flags);
  }
  static double mean_in(const Picture& picture, Rect area) {
    return Grey(picture.cropped(area)).mean();
  }
};

TEST_F(Directed, EachToneControlFollowsItsFormula) {
  save_picture(make_picture({256, 4}, 1, 8, [](int x, int /*y*/, int /*c*/) { return x / 255.0; }),
               "in.png");
  const std::vector<std::pair<std::string, double (*)(double)>> cases{
      {"--levels 0.2:0.7", [](double t) { return std::clamp((t - 0.2) / 0.5, 0.0, 1.0); }},
      {"--gamma 2", [](double t) { return std::sqrt(t); }},
      {"--gamma x:0.5:2", [](double t) { return std::pow(t, 1 / (0.5 + 1.5 * t)); }},
      {"--contrast 2", [](double t) { return t * t / (t * t + (1 - t) * (1 - t)); }},
      {"--contrast 0.5", [](double t) { return 0.25 + t / 2; }},
      {"--invert --gamma 2", [](double t) { return 1 - std::sqrt(t); }}};
  for (const auto& [flags, formula] : cases) {
    const Picture result = prepared(flags);
    for (int x = 0; x < 256; ++x)
      ASSERT_NEAR(result.at(x, 2, 1), formula(x / 255.0), 0.005) << flags << " at " << x;
  }
}

TEST_F(Directed, SaturationAndGreyWeighTheChannelsAndLocalContrastLeavesFlatsAlone) {
  tool("convert -size 200x100 xc:rgb(200,100,50) in.png");
  EXPECT_TRUE(has_colour(prepared("--saturation 0"), 9, 9, {124, 124, 124}, 1));
  EXPECT_TRUE(has_colour(prepared("--saturation 1.5"), 9, 9, {238, 88, 13}, 1));
  EXPECT_NEAR(Grey(made("halftone in.png --radius 2 --grey 1,0,0")).mean(), 200 / 255.0, 0.02);
  EXPECT_NEAR(Grey(made("halftone in.png --radius 2 --grey 0,1,1")).mean(), 75 / 255.0, 0.02);
  save_picture(make_picture({400, 400}, 1, 8,
                            [](int x, int /*y*/, int /*c*/) { return x < 200 ? 0.4 : 0.6; }),
               "in.png");
  const Picture result = prepared("--local-contrast 1");
  EXPECT_NEAR(result.at(20, 200), 0.4, 0.004);
  EXPECT_LT(result.at(198, 200), 0.35);
  EXPECT_GT(result.at(201, 200), 0.65);
}

TEST_F(Directed, AutomaticLevelsUndoASqueezeInAnyColourMode) {
  const Picture scene = busy_picture({300, 200}, 1, 8, 3);
  save_picture(scene, "full.png");
  save_picture(make_picture(scene.size(), 1, 8,
                            [&](int x, int y, int /*c*/) { return 0.3 + 0.2 * scene.at(x, y); }),
               "dull.png");
  EXPECT_LE(tone_error(made("halftone full.png --levels auto --radius 3"),
                       made("halftone dull.png --levels auto --radius 3"), 3),
            0.05);
  save_picture(flat_picture({90, 90}, 40), "dark.png");
  ours("halftone dark.png --color cmyk --invert -o plates.tif");
  EXPECT_NEAR(Grey(given_back("plates.tif")).mean(), 215 / 255.0, 0.05);
}

TEST_F(Directed, CropFocusFitAndMarginPlaceTheInputsOwnPixels) {
  const Picture scene = busy_picture({100, 60}, 3, 8, 1);
  save_picture(scene, "in.png");
  EXPECT_TRUE(same_pixels(prepared("--crop 10,20,30,40"), scene.cropped({{10, 40}, {20, 60}})));
  EXPECT_TRUE(same_pixels(prepared("--crop 50%,0,50%,50%"), scene.cropped({{50, 100}, {0, 30}})));
  EXPECT_TRUE(
      same_pixels(prepared("--size 100x20 --focus 0.5,0"), scene.cropped({{0, 100}, {0, 20}})));
  EXPECT_TRUE(
      same_pixels(prepared("--size 20x60 --focus 0.7,0.5"), scene.cropped({{60, 80}, {0, 60}})));
  const Picture page = prepared("--size 120x200 --fit contain --margin 10 --paper #102030");
  EXPECT_TRUE(same_pixels(page.cropped({{10, 110}, {70, 130}}), scene));
  for (const Cell at : {Cell{9, 100}, Cell{110, 100}, Cell{60, 69}, Cell{60, 130}})
    EXPECT_TRUE(has_colour(page, at.x, at.y, {16, 32, 48}, 0));
  for (const std::string flags :
       {"--depth 1", "--depth 1 --color rgb", "--depth 16 --ink #300", "--inks #f00,#00f"}) {
    const Picture framed = made("halftone in.png --margin 3 " + flags);
    EXPECT_TRUE(same_pixels(framed.cropped({{3, 103}, {3, 63}}), made("halftone in.png " + flags)))
        << flags;
    EXPECT_NEAR(mean_in(framed, {{0, 3}, {0, 66}}), 1, 1e-9) << flags;
  }
}

TEST_F(Directed, ASizeThatCropsMuchSaysSoAndBadValuesAreRefused) {
  save_picture(busy_picture({100, 60}, 3, 8, 1), "in.png");
  EXPECT_THAT(try_ours("halftone in.png -o o.png --size 60x60").error,
              testing::HasSubstr("crops away 40%"));
  EXPECT_THAT(try_ours("halftone in.png -o o.png --size 95x60").error,
              testing::Not(testing::HasSubstr("crops")));
  for (const std::string flags :
       {"--crop 90,0,20,20", "--crop 1,2,3", "--focus 2,0", "--margin 30 --size 60x",
        "--levels 0.6:0.4", "--gamma 0", "--grey 0,0,0", "--scale x:1:7", "--scale t:5=1,2=2",
        "--angle around:3,3", "--outside source --mask 0.5 --depth 1"})
    EXPECT_TRUE(failed_with(try_ours("halftone in.png -o bad.png " + flags), 2, words(flags)[0]))
        << flags;
  EXPECT_TRUE(
      failed_with(try_ours("pattern --size 9x9 -o bad.png --scale tone:1:2"), 2, "no input"));
}

TEST_F(Directed, OutsideAMaskIsPaperOrTheUntouchedInputAndMarksThinOutWithoutFading) {
  const Picture scene = busy_picture({240, 120}, 3, 8, 2);
  save_picture(scene, "in.png");
  const Rect outside{{0, 79}, {0, 120}};
  for (const std::string job : {"halftone", "halftone --rule lines --linear",
                                "halftone --inks #f00,#00f", "paint", "paint --brush knife"}) {
    const std::string masked = job + " in.png --mask x:-1:2 --gamma 0.7";
    EXPECT_NEAR(mean_in(made(masked), outside), 1, 1e-9) << job;
    const Picture over = made(masked + " --outside source");
    EXPECT_TRUE(same_pixels(over.cropped(outside), scene.cropped(outside))) << job;
    EXPECT_GT(mean_difference(over.cropped({{170, 240}, {0, 120}}),
                              scene.cropped({{170, 240}, {0, 120}})),
              0.03)
        << job;
  }
  for (const std::string command : {"halftone", "paint"}) {
    const std::string job =
        command +
        " in.png --size 5000x1500 --focus 0,0 --mask x:0:1 --outside source --levels auto";
    expect_least_budget_suffices(job + " -o least.png");
    const Picture least = load_picture("least.png");
    EXPECT_TRUE(same_pixels(least, made(job))) << command;
  }
  save_picture(flat_picture({300, 300}, 0), "in.png");
  for (const std::string job : {"halftone --radius 6", "paint --stroke 60 --impasto 0"}) {
    const Picture half = made(job + " in.png --mask 0.5");
    EXPECT_NEAR(Grey(half).mean(), 0.5, 0.12) << job;
    EXPECT_LT(
        std::ranges::count_if(half.bytes, [](int level) { return level > 64 && level < 192; }),
        0.15 * half.bytes.size())
        << job;
  }
}

TEST_F(Directed, AMapStaysOnThePhotographButThatOfAnOlderFlagOnlyIfItIsFramed) {
  save_picture(flat_picture({200, 100}, 0), "in.png");
  save_picture(
      make_picture({200, 100}, 1, 8, [](int x, int /*y*/, int /*c*/) { return x < 50 ? 0 : 1; }),
      "map.png");
  const Picture left = made("halftone in.png --mask map.png --crop 0,0,100,100");
  EXPECT_NEAR(mean_in(left, {{0, 48}, {0, 100}}), 1, 1e-9);
  EXPECT_LT(mean_in(left, {{54, 100}, {0, 100}}), 0.01);
  EXPECT_LT(Grey(made("halftone in.png --mask map.png --size 80x100")).mean(), 0.01);
  save_picture(flat_picture({200, 100}, 128), "in.png");
  const std::string turned =
      "halftone in.png --rule lines --radius 2 --angle map.png:0:90 --size 100x100";
  const Rect part{{28, 46}, {0, 100}};
  EXPECT_GT(alignment(made(turned).cropped(part), 90), 0.5);
  EXPECT_GT(alignment(made(turned + " --focus 0,0").cropped(part), 0), 0.5);
}

TEST_F(Directed, MarksGoRoundAPointRunFromItAndFollowAGuideThatIsNear) {
  save_picture(flat_picture({600, 400}, 128), "in.png");
  const Rect right{{480, 560}, {180, 220}};
  const Rect above{{280, 320}, {20, 100}};
  const Rect diagonal{{400, 460}, {40, 100}};
  save_picture(make_picture({600, 400}, 1, 8,
                            [](int x, int y, int /*c*/) {
                              return x > 440 && std::abs(y - 200) < 3 ? 0 : 1;
                            }),
               "guide.png");
  for (const std::string job :
       {"halftone --radius 2", "halftone --radius 2 --rule lines", "paint --stroke 30"}) {
    const Picture circles = made(job + " in.png --angle around:0.5,0.5");
    EXPECT_GT(std::min({alignment(circles.cropped(right), 90), alignment(circles.cropped(above), 0),
                        alignment(circles.cropped(diagonal), 135)}),
              0.4)
        << job;
    EXPECT_GT(alignment(made(job + " in.png --angle from:0.5,0.5").cropped(diagonal), 45), 0.4)
        << job;
    const Picture guided = made(job + " in.png --angle 90 --guide guide.png");
    EXPECT_GT(std::min(alignment(guided.cropped(right), 0), alignment(guided.cropped(above), 90)),
              0.4)
        << job;
  }
}

TEST_F(Directed, RadialToneAndDetailFieldsHaveTheirEnds) {
  // On a grey of 0.25, a gamma of G gives 0.25^(1/G).
  save_picture(flat_picture({300, 200}, 64), "in.png");
  const Picture radial = prepared("--gamma radial:1:2:0,0");
  EXPECT_NEAR(radial.at(0, 0), 0.25, 0.006);
  EXPECT_NEAR(radial.at(299, 199), 0.5, 0.006);
  EXPECT_NEAR(radial.at(180, 0), std::pow(0.251, 1 / (1 + 180 / std::hypot(300, 200))), 0.006);
  EXPECT_NEAR(prepared("--gamma tone:1:5").at(9, 9), 0.5, 0.006);
  save_picture(make_picture({400, 200}, 1, 8,
                            [](int x, int y, int /*c*/) {
                              return x > 200 && (x / 5 + y / 5) % 2 == 0 ? 0.8 : 0.25;
                            }),
               "in.png");
  const Picture detail = prepared("--gamma detail:1:2");
  EXPECT_NEAR(detail.at(50, 100), 0.25, 0.006);
  EXPECT_NEAR(detail.at(307, 102), 0.5, 0.01);
}

/// Along some rows, the mean way from one mark to the next.
double spacing_in(const Picture& picture, Range columns) {
  int crossings = 0;
  for (int y = 0; y < picture.size().height; ++y) {
    for (int x = columns.begin; x < columns.end; ++x)
      crossings += picture.at(x, y) > 0.5 && picture.at(x + 1, y) <= 0.5 ? 1 : 0;
  }
  return 1.0 * columns.size() * picture.size().height / crossings;
}

TEST_F(Directed, MarksFollowTheScaleAndKeepTheirToneAndAProofIsItsPrint) {
  save_picture(flat_picture({2000, 500}, 110), "in.png");
  for (const std::string rule : {"feedback", "lines", "classic"}) {
    const std::string job = "halftone in.png --angle 90 --rule " + rule;
    const double usual = spacing_in(made(job + " --radius 4"), {100, 1900});
    const Picture graded = made(job + " --radius 4 --scale x:1:4");
    for (const int x : {200, 700, 1200, 1700}) {
      EXPECT_NEAR(spacing_in(graded, {x - 150, x + 150}) / usual / (1 + 3.0 * x / 2000), 1,
                  rule == "classic" ? 0.2 : 0.1)
          << rule << " " << x;
      EXPECT_NEAR(mean_in(graded, {{x - 150, x + 150}, {0, 500}}), 110 / 255.0,
                  rule == "classic" ? 0.04 : 0.02)
          << rule << " " << x;
    }
    ours(job + " --radius 8 --scale x:1:4 --size 4000x -o print.png");
    tool("convert print.png -scale 50% small.png");
    EXPECT_LT(mean_difference(load_picture("small.png"), graded), 0.02) << rule;
  }
}

class Presets : public InFolder {};

TEST_F(Presets, OpenUpADarkPhotographAndDoNotFloodAPlate) {
  SKIP_WITHOUT_SHARED_FILES();
  const std::string job =
      "halftone " + shared_path("trials/low-key.jpg") + " --size 400x -o out.png ";
  for (const std::string preset : {"engraving", "fingerprint", "coral", "woodcut"}) {
    ours(job + "--ink black --paper white --preset " + preset);
    EXPECT_GT(Grey(load_picture("out.png")).mean(), 0.25) << preset;
  }
  ours(job + "--preset riso-duo --separations");
  for (const char* plate : {"out-1.png", "out-2.png"})
    EXPECT_GT(Grey(load_picture(plate)).mean(), 0.2) << plate;
}

TEST_F(Presets, LeaveNoSpecksInANearWhite) {
  save_picture(make_picture({400, 200}, 1, 8,
                            [](int x, int y, int /*channel*/) {
                              return x < 100 ? x / 100.0 : 0.97 + 0.03 * y / 200;
                            }),
               "in.png");
  ours("halftone in.png -o out.png --preset engraving --ink black --paper white");
  EXPECT_EQ(Grey(load_picture("out.png").cropped({{150, 400}, {0, 200}})).mean(), 1);
}

}  // namespace
}  // namespace morphogen::test

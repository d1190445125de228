// Masks, margins, paper, palettes and light, on every command.
#include <gmock/gmock.h>

#include "support/measures.h"
#include "support/pictures.h"
#include "support/program.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Finish : public InFolder {
 protected:
  Finish() { save_picture(busy_picture({120, 80}, 3, 8, 1), "in.png"); }

  static Picture made_by(const std::string& job) {
    ours(job + " -o out.png");
    return load_picture("out.png");
  }
  /// Out of 1, at the top left and in the middle of the right half.
  static std::string opacities() {
    return run_command(
               {"convert", "out.png", "-format", "%[fx:p{0,0}.a] %[fx:p{100,40}.a]", "info:"})
        .out;
  }

  const Words of_colours_{"grow --starts 9", "grow in.png", "multiscale --cell 1 --iterations 5",
                          "react --cell 1 --iterations 300 --palette black,#f80",
                          "pattern --palette #008,#f80 --impasto 1"};
  const Words of_marks_{"pattern", "react --cell 1 --iterations 300", "wedge --radius 1"};
};

TEST_F(Finish, AMarginIsPaperRoundTheSmallerPicture) {
  for (const Words& jobs : {of_colours_, of_marks_}) {
    for (const std::string& job : jobs) {
      const Picture framed = made_by(job + " --paper #fe9 --size 134x94 --margin 7");
      EXPECT_TRUE(has_colour(framed, 6, 40, {255, 238, 153}, 0)) << job;
      EXPECT_TRUE(same_pixels(framed.cropped({{7, 127}, {7, 87}}),
                              made_by(job + " --paper #fe9 --size 120x80")))
          << job;
    }
  }
}

TEST_F(Finish, ColoursFadeToThePaperAsTheMaskFalls) {
  for (const std::string& job : of_colours_) {
    const Picture plain = made_by(job + " --size 120x80");
    const Picture expected = make_picture({120, 80}, 3, 16, [&](int x, int y, int c) {
      const double shown = std::clamp(-1 + 3 * (x + 0.5) / 120, 0.0, 1.0);
      return shown * plain.at(x, y, c) + (1 - shown) * (c == 1 ? 1 : 0);
    });
    EXPECT_LT(
        colour_difference(made_by(job + " --size 120x80 --mask x:-1:2 --paper #0f0"), expected),
        0.002)
        << job;
    for (const std::string bare : {" --mask x:-1:2", " --margin 3"}) {
      ours(job + bare + " --size 120x80 --paper none -o out.png");
      EXPECT_EQ(opacities(), "0 1") << job << bare;
    }
  }
}

TEST_F(Finish, MarksThinOutAsTheMaskFallsAndAreUntouchedWhereItIsWhole) {
  for (const std::string job : {"pattern", "pattern --wrap", "react --cell 1 --iterations 4000"}) {
    const Picture plain = made_by(job + " --size 400x200");
    const Picture masked = made_by(job + " --size 400x200 --mask x:-0.5:1.5");
    const auto ink = [](const Picture& picture, int left) {
      return 1 - Grey(picture.cropped({{left, left + 50}, {0, 200}})).mean();
    };
    EXPECT_EQ(ink(masked, 25), 0) << job;
    EXPECT_LT(ink(masked, 150), 0.85 * ink(plain, 150)) << job;
    EXPECT_GT(ink(masked, 225), ink(masked, 150)) << job;
    EXPECT_TRUE(
        same_pixels(masked.cropped({{310, 390}, {0, 200}}), plain.cropped({{310, 390}, {0, 200}})))
        << job;
  }
}

TEST_F(Finish, WithoutAnInputAMaskKeepsItsShape) {
  save_picture(make_picture({100, 100}, 1, 8,
                            [](int x, int y, int) { return std::hypot(x - 49.5, y - 49.5) < 40; }),
               "disc.png");
  for (const std::string masks : {"--mask disc.png", "--mask disc.png --mask 1"}) {
    const Picture picture = made_by("grow --size 300x100 --start 0,0,black --mutation 0 " + masks);
    EXPECT_NEAR(1 - Grey(picture).mean(), 3.14159 * 40 * 40 / (300 * 100), 0.003) << masks;
    EXPECT_TRUE(has_colour(picture, 195, 50, {255, 255, 255}, 0)) << masks;
  }
}

TEST_F(Finish, AnEngravingsLinesAreLitOnTheSideOfTheLight) {
  save_picture(flat_picture({120, 120}, 128), "grey.png");
  const std::string job =
      "halftone grey.png --rule lines --angle 0 --radius 8 --ink #444 --paper #bbb";
  const Picture flat = made_by(job);
  for (const int light : {90, -90}) {
    const Picture lit = made_by(job + " --impasto 1 --light " + std::to_string(light));
    // At a line's upper edge, the picture gets darker downwards.
    double on_upper_edges = 0;
    for (int y = 20; y < 100; ++y)
      on_upper_edges +=
          (flat.at(60, y - 1) - flat.at(60, y + 1)) * (lit.at(60, y) - flat.at(60, y));
    EXPECT_GT(on_upper_edges * light / 90, 0.1) << light;
  }
}

TEST_F(Finish, ARegionOfALitHalftoneIsExactAndItsRowsStream) {
  for (const std::string look : {"--rule lines --radius 20", "--rule pen --palette #012,#f80,#ffe",
                                 "--preset riso-duo --depth 16"}) {
    const std::string job = "halftone in.png --size 900x --impasto x:0.5:2 " + look;
    const Picture all = made_by(job);
    EXPECT_TRUE(same_pixels(made_by(job + " --region 411,263,90,70"),
                            all.cropped({{411, 501}, {263, 333}})))
        << look;
  }
  // Its grey alone would take 160 MB.
  EXPECT_LT(expect_least_budget_suffices(
                "halftone in.png --size 4000x40000 --radius 40 --impasto 1 -o tall.jpg")
                .first,
            120 << 20);
}

TEST_F(Finish, APatternTakesASpotInk) {
  ours("react --size 90x60 --cell 1 --iterations 300 --inks Pink=#ff48b0 -o out.pdf");
  tool("gs -q -sDEVICE=tiffsep -o plate.tif out.pdf");
  EXPECT_THAT(files_in("."), testing::Contains("plate(Pink).tif"));
  EXPECT_TRUE(
      failed_with(try_ours("pattern --size 9x9 --inks black,#f00 -o out.png"), 2, "one ink"));
}

}  // namespace
}  // namespace morphogen::test

// Printing on dark cloth: the underbase, and clean neutrals.
#include <cmath>

#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Shirts : public InFolder {
 protected:
  Shirts() { save_picture(busy_picture({90, 60}, 3, 8, 1), "in.png"); }

  const std::string job_ =
      "halftone in.png --size 450x --dpi 254 --radius 9 --paper black --inks "
      "Orange=#ff7020,Sky=#40a0ff ";
};

/// The share of pixels where the underbase is not exactly what lies at least `choke` inside the
/// inks.
double misplaced_white(const Grey& base, const Grey& orange, const Grey& sky, int choke) {
  const auto is_inked = [&](int x, int y) {
    return whole(base.size).holds(x, y) && std::min(orange.at(x, y), sky.at(x, y)) < 0.5;
  };
  return Grey(base.size,
              [&](int x, int y) {
                bool is_deep = true;
                for (int down = -choke; down <= choke; ++down) {
                  for (int right = -choke; right <= choke; ++right)
                    is_deep = is_deep && (std::lround(std::hypot(down, right)) > choke ||
                                          is_inked(x + right, y + down));
                }
                return is_deep != (base.at(x, y) < 0.5);
              })
      .mean();
}

TEST_F(Shirts, TheUnderbaseIsAllTheInksLessTheChoke) {
  for (const int choke : {0, 2, 5}) {
    ours(job_ + "--depth 1 --min-mark 4 --underbase -o out.png --choke " + std::to_string(choke));
    const Grey base = load_picture("out-0.png");
    EXPECT_LT(base.mean(), 0.9);
    EXPECT_EQ(misplaced_white(base, load_picture("out-1.png"), load_picture("out-2.png"), choke), 0)
        << choke;
  }
}

TEST_F(Shirts, GhostscriptsPlatesAreTheInksAndTheUnderbaseAndNoWhiteShowsBeyondTheColour) {
  ours(job_ + "--underbase -o out.pdf");
  tool("gs -q -r508 -sDEVICE=tiffsep -o sep.tif out.pdf");
  Words inked;
  for (const std::string& name : files_in(".")) {
    if (name.starts_with("sep(") && Grey(load_picture(name)).mean() < 1) inked.push_back(name);
  }
  EXPECT_THAT(inked, testing::ElementsAre("sep(Orange).tif", "sep(Sky).tif", "sep(Underbase).tif"));
  const Grey base = load_picture("sep(Underbase).tif");
  const Grey orange = load_picture("sep(Orange).tif");
  const Grey sky = load_picture("sep(Sky).tif");
  EXPECT_EQ(
      Grey(base.size,
           [&](int x, int y) { return base.at(x, y) < std::min(orange.at(x, y), sky.at(x, y)); })
          .mean(),
      0);
}

TEST_F(Shirts, EachPlateHasTheTargetsAndANameOfItsOwn) {
  ours(job_ + "--underbase --crop-marks -o out.png");
  const Picture orange = load_picture("out-1.png");
  const auto [width, height] = orange.size();
  const int slug = (width - 450) / 2;
  const Rect left{{0, slug}, {0, height - slug}};
  const Rect foot{{0, width}, {height - slug, height}};
  EXPECT_LT(Grey(orange.cropped(left)).mean(), 1);
  for (const char* other : {"out-0.png", "out-2.png"}) {
    EXPECT_TRUE(same_pixels(load_picture(other).cropped(left), orange.cropped(left))) << other;
    EXPECT_FALSE(same_pixels(load_picture(other).cropped(foot), orange.cropped(foot))) << other;
  }
}

TEST_F(Shirts, AnInkThatWouldCoverLittleIsLeftOut) {
  // Black at 50%, and red at 4%.
  save_picture(
      make_picture({40, 40}, 3, 8,
                   [](int /*x*/, int /*y*/, int channel) { return channel == 0 ? 0.5 : 0.48; }),
      "warm.png");
  const std::string job =
      "halftone warm.png --size 400x --radius 3 --inks #f00,black --separations -o out.png";
  ours(job);
  EXPECT_NEAR(Grey(load_picture("out-1.png")).mean(), 0.96, 0.02);
  ours(job + " --least-coverage 8%");
  EXPECT_EQ(Grey(load_picture("out-1.png")).mean(), 1);
  EXPECT_NEAR(Grey(load_picture("out-2.png")).mean(), 0.5, 0.03);
}

TEST_F(Shirts, WhiteInkOnBlackPaperDrawsAHintThatItIsANegative) {
  EXPECT_THAT(try_ours("halftone in.png -o o.png --ink white --paper black").error,
              testing::HasSubstr("--inks white"));
  EXPECT_THAT(try_ours("halftone in.png -o o.png --inks white --paper black").error,
              testing::Not(testing::HasSubstr("negative")));
}

}  // namespace
}  // namespace morphogen::test

// --form with a depth map, which needs no network.
#include <cmath>

#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class WithForm : public InFolder {
 protected:
  static constexpr int kSide = 480;

  static double dome(double x, double y) {
    return 0.4 * std::exp(-(std::pow(x - 240, 2) + std::pow(y - 240, 2)) / (2 * 90 * 90));
  }

  void SetUp() override {
    save_picture(flat_picture({kSide, kSide}, 150), "grey.png");
    save_picture(make_picture({kSide, kSide}, 1, 8,
                              [](int x, int y, int /*channel*/) { return dome(x, y); }),
                 "dome.png");
  }

  static Grey drawn(const std::string& flags) {
    ours("halftone grey.png -o out.png --form dome.png " + flags);
    return load_picture("out.png");
  }

  /// In pixels: the distance across level lines, less a quarter of the side for white.
  static double level_at(double x, double y, double degrees) {
    const double slant = degrees * M_PI / 180;
    return x * std::sin(slant) + y * std::cos(slant) - kSide / 4.0 * dome(x, y);
  }
};

TEST_F(WithForm, LinesAreTheLevelSetsOfDistanceLessDepth) {
  for (const int degrees : {0, 14, 40}) {
    const Grey lines = drawn("--rule lines --radius 4 --angle " + text_of(degrees));
    const auto likeness_to = [&](double (*wave)(double)) {
      return correlation(lines, Grey(lines.size, [&](int x, int y) {
                           return wave(2 * M_PI * level_at(x, y, degrees) / 12);
                         }));
    };
    // A square wave's likeness to its sine is 0.9.
    EXPECT_GT(std::hypot(likeness_to(std::cos), likeness_to(std::sin)), 0.85) << degrees;
    EXPECT_NEAR(lines.mean(), 150 / 255.0, 0.01);
  }
}

TEST_F(WithForm, NoLineBreaksOrForks) {
  const Grey lines = drawn("--rule lines --radius 4 --angle 0");
  EXPECT_NEAR(count_patches(lines, false), kSide / 12.0, 1);
  EXPECT_NEAR(count_patches(lines, true), kSide / 12.0, 1);
}

TEST_F(WithForm, OtherMarksRunAlongThoseLines) {
  const auto along = [](int x, int y) {
    return std::atan2(level_at(x + 1, y, 14) - level_at(x - 1, y, 14),
                      level_at(x, y + 1, 14) - level_at(x, y - 1, 14)) *
           180 / M_PI;
  };
  for (const char* flags : {"--radius 3 --anisotropy 0.35", "--rule pen --pen 2"}) {
    const Grey marks = drawn(flags);
    EXPECT_GT(alignment(marks, along), 0.9) << flags;
    EXPECT_GT(alignment(marks, along), alignment(marks, 14) + 0.02) << flags;
  }
}

TEST_F(WithForm, AMapOfAnotherShapeIsRefused) {
  save_picture(flat_picture({90, 40}, 150), "wide.png");
  EXPECT_TRUE(failed_with(try_ours("halftone wide.png -o out.png --form dome.png"), 2, "90x40"));
}

}  // namespace
}  // namespace morphogen::test

// --inks, --ink-limit and --paper none.
#include <cmath>

#include "support/measures.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using Encoded = std::array<double, 3>;

constexpr std::array<Encoded, 3> kRisoInks{
    {{1, 232 / 255.0, 0}, {1, 72 / 255.0, 176 / 255.0}, {0, 120 / 255.0, 191 / 255.0}}};
const std::string kRisoFlag = " --inks #ffe800,#ff48b0,#0078bf";

/// CIE 1976, from sRGB.
double delta_e(Encoded a, Encoded b, double lightness_weight = 1) {
  const auto lab = [](Encoded c) {
    for (double& v : c) v = v <= 0.04045 ? v / 12.92 : std::pow((v + 0.055) / 1.055, 2.4);
    const auto f = [](double t) { return t > 0.008856 ? std::cbrt(t) : 7.787 * t + 16 / 116.0; };
    const double x = f((0.4124 * c[0] + 0.3576 * c[1] + 0.1805 * c[2]) / 0.9505);
    const double y = f(0.2126 * c[0] + 0.7152 * c[1] + 0.0722 * c[2]);
    const double z = f((0.0193 * c[0] + 0.1192 * c[1] + 0.9505 * c[2]) / 1.089);
    return std::array{116 * y - 16, 500 * (x - y), 200 * (y - z)};
  };
  const auto p = lab(a);
  const auto q = lab(b);
  return std::hypot(lightness_weight * (p[0] - q[0]), p[1] - q[1], p[2] - q[2]);
}

Encoded mean_colour(const Picture& picture) {
  Encoded mean{};
  for (int c = 0; c < 3; ++c)
    mean[c] = Grey(picture.size(), [&](int x, int y) { return picture.at(x, y, c); }).mean();
  return mean;
}

/// On white, for marks that fall independently.
Encoded overprinted(const std::vector<double>& coverages, int first_ink = 0) {
  Encoded colour{1, 1, 1};
  for (size_t i = 0; i < coverages.size(); ++i) {
    for (int c = 0; c < 3; ++c) colour[c] *= 1 - coverages[i] * (1 - kRisoInks[first_ink + i][c]);
  }
  return colour;
}

void save_flat(Encoded colour, int side = 160) {
  save_picture(make_picture({side, side}, 3, 8, [&](int, int, int c) { return colour[c]; }),
               "flat.png");
}

double coverage_of(const std::string& plate) {
  return 1 - Grey(load_picture("out-" + plate + ".png")).mean();
}

class SpotInks : public InFolder {};

TEST_F(SpotInks, APatchOfOneInksColourUsesThatInkAlone) {
  for (int ink = 0; ink < 3; ++ink) {
    save_flat(kRisoInks[ink]);
    ours("halftone flat.png -o out.png --separations --paper #fffdf4" + kRisoFlag);
    for (int plate = 0; plate < 3; ++plate)
      EXPECT_EQ(coverage_of(std::to_string(plate + 1)), plate == ink ? 1 : 0) << ink;
  }
}

TEST_F(SpotInks, ColoursWithinReachAreMatchedFromAfar) {
  Dice dice(1);
  for (int i = 0; i < 8; ++i) {
    const Encoded wanted = overprinted({dice.real(0, 1), dice.real(0, 1), dice.real(0, 1)});
    save_flat(wanted);
    ours("halftone flat.png -o out.png --radius 2" + kRisoFlag +
         (i % 2 == 0 ? "" : " --rule lines"));
    EXPECT_LT(delta_e(mean_colour(load_picture("out.png")), wanted), 4) << i;
  }
}

TEST_F(SpotInks, AColourOutOfReachGetsTheNearestThatASearchFinds) {
  for (const Encoded wanted : {Encoded{0.1, 0.7, 0.2}, {0.9, 0.5, 0.1}, {0.1, 0.1, 0.1}}) {
    double nearest = 1000;
    for (int pink = 0; pink <= 50; ++pink) {
      for (int blue = 0; blue <= 50; ++blue)
        nearest =
            std::min(nearest, delta_e(overprinted({pink / 50.0, blue / 50.0}, 1), wanted, 2.5));
    }
    save_flat(wanted);
    ours("halftone flat.png -o out.png --radius 2 --inks #ff48b0,#0078bf");
    EXPECT_NEAR(delta_e(mean_colour(load_picture("out.png")), wanted, 2.5), nearest, 2);
  }
}

TEST_F(SpotInks, PlatesOverlapAsChanceWouldSoThereIsNoMoire) {
  save_flat(overprinted({0.5, 0.5, 0.5}), 400);
  for (const std::string flags : {"", " --anisotropy 1", " --rule lines", " --angle 0"}) {
    ours("halftone flat.png -o out.png --separations --radius 2" + kRisoFlag + flags);
    for (int i = 0; i < 3; ++i) {
      const Grey a = load_picture("out-" + std::to_string(i + 1) + ".png");
      const Grey b = load_picture("out-" + std::to_string((i + 1) % 3 + 1) + ".png");
      const Grey both =
          blurred(Grey(a.size, [&](int x, int y) { return a.at(x, y) * b.at(x, y); }), 12);
      // A moiré would swing the overlap from 0 to a half.
      EXPECT_LT(mean_difference(both, Grey(a.size, [](int, int) { return 0.25; })), 0.03) << flags;
    }
  }
}

TEST_F(SpotInks, TheLimitHoldsInTheDarkestPlace) {
  save_flat({0.1, 0.02, 0.15});
  ours("halftone flat.png -o out.png --separations --radius 2 --ink-limit 170" + kRisoFlag);
  EXPECT_NEAR(coverage_of("1") + coverage_of("2") + coverage_of("3"), 1.7, 0.03);

  tool("convert -size 160x160 xc:cmyk(90%,80%,70%,100%) -depth 8 rich.tif");
  ours("halftone rich.tif -o out.png --separations --radius 2 --ink-limit 220");
  EXPECT_EQ(coverage_of("k"), 1);
  EXPECT_NEAR(coverage_of("c"), 0.45, 0.015);
  EXPECT_NEAR(coverage_of("m"), 0.4, 0.015);
  EXPECT_NEAR(coverage_of("y"), 0.35, 0.015);
}

TEST_F(SpotInks, WithNoPaperTheRestIsTransparent) {
  save_picture(busy_picture({120, 80}, 3, 8, 1), "in.png");
  for (const std::string& job : std::vector<std::string>{
           "halftone in.png --radius 3 --ink #204080", "halftone in.png --depth 1",
           "halftone in.png --radius 3" + kRisoFlag, "pattern --size 120x80 --depth 16",
           "grow --size 120x80 --grown 0.5"}) {
    ours(job + " -o white.png");
    for (const std::string name : {"clear.png", "clear.tif"}) {
      ours(job + " --paper none -o " + name);
      tool("convert " + name + " -background white -alpha remove -alpha off PNG24:laid.png");
      EXPECT_LT(colour_difference(load_picture("laid.png"), load_picture("white.png")), 0.003)
          << job;
      tool("convert " + name + " -alpha extract alpha.png");
      EXPECT_LT(Grey(load_picture("alpha.png")).mean(), 0.95) << job;
    }
  }
}

TEST_F(SpotInks, SenselessRequestsAreRefused) {
  save_flat({0.5, 0.5, 0.5});
  for (const auto& [flags, cause] :
       {std::pair{"--inks #111,#222,#333,#444,#555,#666,#777,#888,#999", "--inks"},
        {"--inks pink", "--inks"},
        {"--inks #f00 --color rgb", "--color"},
        {"--ink-limit 200", "several inks"}})
    EXPECT_TRUE(
        failed_with(try_ours(std::string("halftone flat.png -o out.png ") + flags), 2, cause));
}

}  // namespace
}  // namespace morphogen::test

// The stipple rule, as pixels, and as librsvg, Poppler and vpype read it.
#include <gmock/gmock.h>

#include <cmath>
#include <regex>

#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Stipple : public InFolder {
 protected:
  using Dot = std::array<double, 2>;

  /// In the file's order, and in dots' widths.
  static std::vector<Dot> circles_in(const std::string& path) {
    const std::string text = read_file(path);
    const std::regex circle(R"re(<circle r="([\d.]+)" cx="(\d+)" cy="(\d+)")re");
    std::vector<Dot> dots;
    for (std::sregex_iterator one(text.begin(), text.end(), circle), end; one != end; ++one) {
      const double width = 2 * std::stod((*one)[1]);
      dots.push_back({std::stod((*one)[2]) / width, std::stod((*one)[3]) / width});
    }
    return dots;
  }

  static double distance(Dot a, Dot b) { return std::hypot(a[0] - b[0], a[1] - b[1]); }
};

TEST_F(Stipple, HoldsEveryGrey) {
  for (const int radius : {3, 7}) {
    for (const int level : {0, 40, 89, 115, 150, 190, 230, 248, 255}) {
      const Picture grey = flat_picture({280, 280}, level);
      save_picture(grey, "grey.png");
      ours("halftone grey.png -o out.png --rule stipple --radius " + text_of(radius));
      EXPECT_LT(tone_error(grey, load_picture("out.png"), radius), 0.02) << level;
    }
  }
}

TEST_F(Stipple, HoldsTheToneOfAPhotograph) {
  SKIP_WITHOUT_SHARED_FILES();
  const std::string photo = shared_path("photos/astronaut.png");
  ours("halftone " + photo + " -o out.png --size 1024x --rule stipple --radius 3");
  EXPECT_LT(tone_error(resized(load_picture(photo), {1024, 1024}), load_picture("out.png"), 3),
            0.025);
}

TEST_F(Stipple, DotsInTheLightsAreCountedRightlyAndStayApart) {
  for (const int level : {170, 210, 240}) {
    save_picture(flat_picture({300, 300}, level), "grey.png");
    ours("halftone grey.png -o out.svg --rule stipple --radius 5");
    const std::vector<Dot> dots = circles_in("out.svg");
    const auto count = static_cast<double>(dots.size());
    EXPECT_NEAR(count * M_PI / 4 / (60 * 60), 1 - level / 255.0, 0.005);
    double least = INFINITY;
    double travel = 0;
    for (size_t i = 1; i < dots.size(); ++i) {
      travel += distance(dots[i - 1], dots[i]);
      for (size_t j = 0; j < i; ++j) least = std::min(least, distance(dots[i], dots[j]));
    }
    const double gap = 60 / std::sqrt(count);
    EXPECT_GT(least, std::max(1.0, 0.6 * gap)) << level;
    EXPECT_LT(travel / count, 1.3 * gap) << level;
  }
}

TEST_F(Stipple, AnSvgAndAPdfShowTheRastersDots) {
  save_picture(busy_picture({90, 60}, 3, 8, 1), "in.png");
  for (const char* name : {"out.png", "out.svg", "out.pdf"})
    ours(std::string("halftone in.png --size 600x --dpi 254 --rule stipple --radius 9 -o ") + name);
  tool("rsvg-convert -b white --dpi-x 253.99 --dpi-y 253.99 out.svg -o svg.png");
  tool("pdftoppm -png -singlefile -scale-to-x 600 -scale-to-y 400 out.pdf pdf");
  for (const char* name : {"svg.png", "pdf.png"})
    EXPECT_LT(colour_difference(load_picture(name), load_picture("out.png")), 0.04) << name;
  EXPECT_THAT(run_command(words("vpype read --no-crop out.svg stat")).out,
              testing::HasSubstr("Path count: " + text_of(std::ssize(circles_in("out.svg")))));
}

TEST_F(Stipple, AnSvgOfMoreDotsThanItHasElementsIsWhole) {
  save_picture(flat_picture({40, 40}, 100), "grey.png");
  ours("halftone grey.png -o out.svg --size 1200x --rule stipple --radius 2");
  tool("rsvg-convert -b white -w 2400 out.svg -o svg.png");
  EXPECT_NEAR(Grey(load_picture("svg.png")).mean(), 100 / 255.0, 0.03);
}

TEST_F(Stipple, AChangeMovesOnlyTheDotsNearIt) {
  const auto drawn = [](double corner) {
    save_picture(
        make_picture({400, 400}, 1, 8,
                     [&](int x, int y, int /*channel*/) { return x + y < 60 ? corner : 0.6; }),
        "in.png");
    ours("halftone in.png -o out.png --rule stipple --radius 3");
    return Grey(load_picture("out.png").cropped({{200, 400}, {200, 400}}));
  };
  EXPECT_LT(mean_difference(drawn(0.1), drawn(0.9)), 0.001);
}

}  // namespace
}  // namespace morphogen::test

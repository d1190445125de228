#include <gmock/gmock.h>

#include <cmath>

#include "image/chief_colours.h"
#include "support/measures.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

/// A part of a large print: a stroke is 32 cells.
PaintOptions with_cells_of(double pixels, Size size) {
  PaintOptions options;
  options.layout = {Length{1.0 * size.width}, Length{1.0 * size.height}};
  options.stroke = Length{32 * pixels};
  return options;
}

Grey reduced_by(int factor, const Grey& large) {
  return {{large.size.width / factor, large.size.height / factor}, [&](int x, int y) {
            double sum = 0;
            for (int i = 0; i < factor * factor; ++i)
              sum += large.at(factor * x + i % factor, factor * y + i / factor);
            return sum / (factor * factor);
          }};
}

TEST(Brushwork, APrintIsCrispAndHasGrainWhereverTheLightIsAndHoweverFlatThePicture) {
  // A flat picture's strokes lie at 45 degrees, so the second light shines along them.
  for (const double light : {135.0, 45.0}) {
    for (const Picture& source : {flat_picture({40, 40}, 0), flat_picture({40, 40}, 140),
                                  flat_picture({40, 40}, 255), busy_picture({30, 30}, 3, 8, 1)}) {
      PaintOptions options = with_cells_of(9, {600, 600});
      options.light = light;
      const Grey print = render(paint_job(source, options));
      EXPECT_GT(crispness(print), 0.22) << light << " " << source.at(0, 0);
      EXPECT_GT(grain(print), 0.6) << light << " " << source.at(0, 0);
    }
  }
}

TEST(Brushwork, APrintReducedIsItsProof) {
  const Picture source = busy_picture({120, 90}, 3, 8, 2);
  const Grey proof = render(paint_job(source, with_cells_of(1.125, {240, 180})));
  const Grey print = reduced_by(8, render(paint_job(source, with_cells_of(9, {1920, 1440}))));
  const Grey picture = resized(source, proof.size);
  EXPECT_GT(correlation(blurred(print - picture, 1.5), blurred(proof - picture, 1.5)), 0.8);
}

TEST(Brushwork, TheSourceShowsThroughByTheSquareOfTheMix) {
  const Picture source = busy_picture({301, 211}, 3, 8, 4);
  PaintOptions options = with_cells_of(2, source.size());
  options.impasto = Field::constant(0);
  options.care = Field::constant(0.5);
  // Without these the mix would also change the marks' own colours.
  options.variety = options.hue_variety = Field::constant(0);
  options.mutation = Field::constant(0);
  const auto distance_at = [&](double mix) {
    options.mix = Field::constant(mix);
    return colour_difference(render(paint_job(source, options)), source);
  };
  EXPECT_NEAR(distance_at(0.5) / distance_at(0), 0.75, 0.01);
  EXPECT_EQ(distance_at(1), 0);
}

TEST(Brushwork, AWrappedPaintingHasNoSeamAtAnySize) {
  const auto tile_with = [](double cell, bool wraps) {
    PaintOptions options = with_cells_of(cell, {700, 640});
    options.wrap = wraps;
    return Grey(render(paint_job(flat_picture({70, 64}, 120), options)));
  };
  for (const bool across : {true, false}) {
    for (const double cell : {1.3, 2.0, 6.0})
      EXPECT_NEAR(seam_of(tile_with(cell, true), across), 1, 0.35) << cell;
    // With strokes as long as the tile, one row is too unlike another for that measure.
    EXPECT_LT(seam_of(tile_with(23, true), across), 0.3 * seam_of(tile_with(23, false), across));
  }
}

TEST(Brushwork, ThePaperShowsOnlyAsFarAsTheCanvasIsAskedFor) {
  const auto red_with = [](double canvas) {
    PaintOptions options = with_cells_of(9, {500, 500});
    options.impasto = Field::constant(0);
    options.inks.paper = {255, 0, 0};
    options.canvas = canvas;
    options.boldness = 0;
    options.care = Field::constant(0.5);
    const Picture print = render(paint_job(flat_picture({9, 9}, 60), options));
    return Grey(print.size(), [&](int x, int y) { return print.at(x, y, 0) - print.at(x, y, 2); })
        .mean();
  };
  // The strokes' own hues vary a little.
  EXPECT_NEAR(red_with(0), 0, 0.01);
  EXPECT_GT(red_with(1), red_with(0.5) + 0.004);
}

class Painter : public InFolder {
 protected:
  static Picture painted(const Picture& source, const std::string& flags) {
    save_picture(source, "in.png");
    ours("paint in.png -o out.png " + flags);
    return load_picture("out.png");
  }
  /// No stroke strays from the picture's colour, and none is lit.
  static constexpr const char* kPlain =
      " --variety 0 --hue-variety 0 --mutation 0 --impasto 0 --canvas 0";
};

TEST_F(Painter, KeepsWhiteWhite) {
  const Picture white = painted(flat_picture({300, 200}, 255), "--size 900x");
  EXPECT_GT(Grey(white).mean(), 0.975);
  const Grey tint(white.size(),
                  [&](int x, int y) { return std::fabs(white.at(x, y, 0) - white.at(x, y, 2)); });
  EXPECT_LT(tint.mean(), 0.004);
}

TEST_F(Painter, IsFaithfulAtNoBoldnessAndOtherwiseCoolsTheDarksAndWarmsTheLights) {
  const auto colour_of = [](int level, double boldness) {
    const Picture flat =
        painted(flat_picture({90, 60}, level), "--boldness " + text_of(boldness) + kPlain);
    const Grey warmth(flat.size(),
                      [&](int x, int y) { return flat.at(x, y, 0) - flat.at(x, y, 2); });
    return std::pair{Grey(flat).mean(), warmth.mean()};
  };
  for (const int level : {0, 70, 190}) {
    EXPECT_NEAR(colour_of(level, 0).first, level / 255.0, 0.005);
    EXPECT_NEAR(colour_of(level, 0).second, 0, 1e-9);
  }
  EXPECT_GT(colour_of(0, 0.5).first, 0.015);
  EXPECT_LT(colour_of(0, 0.5).second, -0.03);
  EXPECT_GT(colour_of(190, 0.5).second, 0.03);
}

TEST_F(Painter, MergesAFaintTextureAndKeepsAStrongLine) {
  const Picture source = make_picture({600, 400}, 3, 8, [](int x, int y, int /*c*/) {
    return x / 5 == 60 ? 0.05 : 0.7 + 0.06 * ((x / 3 + y / 3) % 2);
  });
  const Grey painting = painted(source, kPlain);
  const auto mean_of = [&](int x) {
    return Grey({1, 400}, [&](int, int y) { return painting.at(x, y); }).mean();
  };
  EXPECT_LT(mean_of(302), 0.3);
  EXPECT_GT(mean_of(312), 0.65);
  const auto left_part = [](const Grey& all) {
    return Grey({250, 400}, [&](int x, int y) { return all.at(x, y); });
  };
  EXPECT_LT(std::fabs(correlation(left_part(painting), left_part(source))), 0.1);
}

TEST_F(Painter, BlendsTwoColoursWhereItIsWet) {
  const Picture stripes = make_picture(
      {600, 400}, 3, 8, [](int x, int /*y*/, int /*c*/) { return x / 100 % 2 == 0 ? 0.45 : 0.55; });
  const auto blended_at = [&](const std::string& wetness) {
    const Grey painting =
        painted(stripes, "--stroke 60 --care 0.5 --boldness 0 --angle 0 --brush flat --wetness " +
                             wetness + kPlain);
    return Grey(painting.size,
                [&](int x, int y) { return std::fabs(painting.at(x, y) - 0.5) < 0.035 ? 1 : 0; })
        .mean();
  };
  EXPECT_GT(blended_at("1"), 1.5 * blended_at("0"));
}

TEST_F(Painter, EndsInAFringeThatNoRulerCuts) {
  for (const std::string brush : {"bristle", "flat", "knife", "soft", "wash"}) {
    const Grey painting =
        painted(flat_picture({60, 40}, 60), "--size 900x --fringe 0.15 --brush " + brush);
    const auto bare_in_row = [&](int y) {
      return Grey({900, 1}, [&](int x, int) { return painting.at(x, y) > 0.9 ? 1 : 0; }).mean();
    };
    EXPECT_GT(std::min(bare_in_row(0), bare_in_row(599)), 0.995) << brush;
    EXPECT_LT(bare_in_row(300), 0.2) << brush;
    for (int y = 0; y < 200; ++y)
      EXPECT_LT(bare_in_row(y) - bare_in_row(y + 1), 0.08) << brush << " " << y;
  }
}

TEST_F(Painter, IsAnimatedFromBroadStrokesToFineAndEndsInTheStill) {
  const Picture still = painted(load_picture(source_path("docs/sample.png")), "--size 400x");
  ours("paint in.png -o %d.png --size 400x --animate 10");
  const auto miss = [&](int frame) {
    return colour_difference(load_picture(text_of(frame) + ".png"), still);
  };
  for (int frame = 1; frame < 9; ++frame) EXPECT_LT(miss(frame), miss(frame - 1)) << frame;
  EXPECT_EQ(miss(9), 0);
  // Half way, the picture is there from afar, and only its detail is not.
  EXPECT_LT(tone_error(still, load_picture("5.png"), 6), 0.04);
}

/// The farthest that any pixel lies from the line between two colours, in a channel's levels.
double farthest_from(const Picture& picture, Colour a, Colour b) {
  const std::array<double, 3> from{1.0 * a.red, 1.0 * a.green, 1.0 * a.blue};
  const std::array<double, 3> step{b.red - from[0], b.green - from[1], b.blue - from[2]};
  const Grey distances(picture.size(), [&](int x, int y) {
    double along = 0;
    for (int c = 0; c < 3; ++c) along += (255 * picture.at(x, y, c) - from[c]) * step[c];
    along =
        std::clamp(along / (step[0] * step[0] + step[1] * step[1] + step[2] * step[2]), 0.0, 1.0);
    const auto miss = [&](int c) { return 255 * picture.at(x, y, c) - from[c] - along * step[c]; };
    return std::hypot(miss(0), miss(1), miss(2));
  });
  return *std::max_element(distances.values.begin(), distances.values.end());
}

TEST(Palette, KeepsAGrowthAmongItsColoursAndStillLetsItWander) {
  constexpr Colour kSlate{30, 50, 80};
  constexpr Colour kGold{230, 180, 70};
  PaintOptions options;
  options.layout = {Length{400}, Length{300}};
  options.mutation = Field::constant(0.08);
  options.impasto = Field::constant(0);
  EXPECT_GT(farthest_from(render(grow_job(options)), kSlate, kGold), 100);
  options.palette = {kSlate, kGold};
  const Picture grown = render(grow_job(options));
  // Five levels in each channel, and rounding.
  EXPECT_LT(farthest_from(grown, kSlate, kGold), 10);
  const std::vector<double> greys = Grey(grown).values;
  EXPECT_GT(
      *std::max_element(greys.begin(), greys.end()) - *std::min_element(greys.begin(), greys.end()),
      0.4);
  // A loaded bristle's paint is up to a tenth lighter than its mark.
  options.canvas = 0;
  EXPECT_LT(
      farthest_from(render(paint_job(busy_picture({400, 300}, 3, 8, 1), options)), kSlate, kGold),
      10 + 0.1 * std::hypot(230, 180, 70));
}

TEST(Palette, APictureOfSwatchesGivesItsOwnColours) {
  const std::vector<Colour> swatches{{200, 30, 40}, {10, 90, 170}, {250, 240, 200}};
  const Picture strip = make_picture({40, 5}, 4, 16, [&](int x, int /*y*/, int channel) {
    // The last ten columns are clear.
    if (x >= 30) return 0.0;
    const Colour colour = swatches[x / 10];
    return std::array<int, 4>{colour.red, colour.green, colour.blue, 255}[channel] / 255.0;
  });
  RasterSource source(strip);
  EXPECT_THAT(chief_colours(source, 12), testing::UnorderedElementsAreArray(swatches));
}

}  // namespace
}  // namespace morphogen::test

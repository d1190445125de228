#include <cmath>
#include <numeric>

#include "support/measures.h"
#include "support/program.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

GrowthOptions growth_from(Colour colour, int side) {
  GrowthOptions options;
  options.layout = {Length{1.0 * side}, Length{1.0 * side}};
  options.start = {{side / 2, side / 2, colour}};
  return options;
}

/// The mean difference between pixels side by side, in columns from `begin` to `end`.
double roughness(const Grey& picture, int begin = 0, int end = 0) {
  const Size size{(end > 0 ? end : picture.size.width) - begin - 1, picture.size.height};
  return Grey(size,
              [&](int x, int y) {
                return std::fabs(picture.at(begin + x + 1, y) - picture.at(begin + x, y));
              })
      .mean();
}

TEST(Grow, WithoutMutationTheStartsColourFillsThePicture) {
  GrowthOptions options = growth_from({201, 7, 133}, 300);
  options.mutation = Field::constant(0);
  const std::array levels{201, 7, 133};
  EXPECT_TRUE(same_pixels(
      render(grow_job(options)),
      make_picture({300, 300}, 3, 8, [&](int, int, int c) { return levels[c] / 255.0; })));
}

TEST(Grow, MeanBrightnessDoesNotDrift) {
  GrowthOptions options = growth_from({128, 128, 128}, 400);
  options.mutation = Field::constant(0.001);
  double sum = 0;
  for (options.seed = 0; options.seed < 40; ++options.seed)
    sum += Grey(render(grow_job(options))).mean();
  // Rounding down at each birth would lose about three levels.
  EXPECT_NEAR(255 * sum / 40, 128, 0.15);
}

TEST(Grow, AMutationIsUniformWithinItsShareOfTheRange) {
  // In a single row each pixel has one parent: its neighbour towards the start.
  GrowthOptions options = growth_from({128, 128, 128}, 1);
  options.layout.width = Length{3000};
  options.mutation = Field::constant(0.01);
  options.depth = 16;
  const Picture row = render(grow_job(options));
  std::vector<double> changes;
  for (int x = 1; x < 3000; ++x)
    changes.push_back(std::fabs(row.at(x, 0, 1) - row.at(x - 1, 0, 1)));
  EXPECT_NEAR(*std::max_element(changes.begin(), changes.end()), 0.01, 0.0002);
  EXPECT_NEAR(std::accumulate(changes.begin(), changes.end(), 0.0) / 2999, 0.005, 0.0003);
}

TEST(Grow, AverageIsClearlySmootherThanRandom) {
  GrowthOptions options = growth_from({128, 128, 128}, 300);
  const double average = roughness(render(grow_job(options)));
  options.inherit = Inheritance::random;
  EXPECT_LT(average, 0.7 * roughness(render(grow_job(options))));
}

TEST(Grow, FieldsAndCrowdingSetTheMutation) {
  GrowthOptions options = growth_from({128, 128, 128}, 300);
  const double even = roughness(render(grow_job(options)));
  options.crowding = -2;
  EXPECT_GT(roughness(render(grow_job(options))), 2 * even);
  options.crowding = 0;
  options.mutation = Field{Field::Kind::ramp_x, 0, 0.04};
  const Grey ramp = render(grow_job(options));
  EXPECT_GT(roughness(ramp, 250, 300), 2 * roughness(ramp, 0, 50));
}

TEST(Grow, WrappedEdgesMeet) {
  GrowthOptions options = growth_from({128, 128, 128}, 200);
  options.start.front() = {0, 0, Colour{128, 128, 128}};
  options.wrap = true;
  const Picture tile = render(grow_job(options));
  const auto line = [&](int x) { return Grey(tile.cropped({{x, x + 1}, {0, 200}})); };
  EXPECT_LT(mean_difference(line(0), line(199)), 1.5 * roughness(tile));
}

TEST(Grow, ImpastoTurnsWithItsLight) {
  GrowthOptions options = growth_from({128, 128, 128}, 150);
  options.depth = 16;
  const Grey flat = render(grow_job(options));
  options.impasto = Field::constant(0.4);
  const Grey lit = Grey(render(grow_job(options))) - flat;
  options.light += 180;
  const Grey opposite = flat - Grey(render(grow_job(options)));
  EXPECT_GT(mean_difference(lit, flat - flat), 0.005);
  EXPECT_LT(mean_difference(lit, opposite), 0.25 * mean_difference(lit, flat - flat));
}

TEST(Paint, AFullMixWithoutImpastoGivesBackTheInput) {
  for (const int depth : {8, 16}) {
    for (const double stroke : {10, 150}) {
      const Picture source = busy_picture({190, 130}, 3, depth, 3);
      PaintOptions options;
      options.depth = depth;
      options.mix = Field::constant(1);
      options.impasto = Field::constant(0);
      options.stroke = Length{stroke};
      EXPECT_TRUE(same_pixels(render(paint_job(source, options)), source));
      options.start = {{5, 5, Colour{255, 0, 0}}};
      EXPECT_TRUE(same_pixels(render(paint_job(source, options)), source));
    }
  }
}

TEST(GrowOverAPhoto, TheStrongestEdgesAreTruerThanTheFlatAreas) {
  SKIP_WITHOUT_SHARED_FILES();
  for (const std::string& name : files_in(shared_path("photos"))) {
    if (!name.ends_with(".png")) continue;
    const Picture photo = load_picture(shared_path("photos/" + name));
    const Grey source = photo;
    const Grey error = Grey(render(grow_job({}, photo))) - source;
    std::vector<std::pair<double, double>> by_steepness;
    for (int i = 0; i < source.size.area(); ++i) {
      const auto [y, x] = std::div(i, source.size.width);
      by_steepness.emplace_back(std::hypot(source.at(x + 1, y) - source.at(x - 1, y),
                                           source.at(x, y + 1) - source.at(x, y - 1)),
                                std::fabs(error.values[i]));
    }
    std::sort(by_steepness.begin(), by_steepness.end());
    const auto mean_error = [&](size_t from_percent, size_t to_percent) {
      const size_t percent = by_steepness.size() / 100;
      double sum = 0;
      for (size_t i = from_percent * percent; i < to_percent * percent; ++i)
        sum += by_steepness[i].second;
      return sum / static_cast<double>((to_percent - from_percent) * percent);
    };
    EXPECT_LT(mean_error(95, 100), 0.8 * mean_error(0, 50)) << name;
    EXPECT_LT(mean_error(0, 100), 0.06) << name;
  }
}

TEST(Paint, StrokesRunWithThePicturesForms) {
  for (const double angle : {20, 110}) {
    const Picture faint = make_picture({400, 400}, 1, 8, [&](int x, int y, int) {
      return 0.5 + 0.04 * std::sin((x * std::sin(angle / 57.3) + y * std::cos(angle / 57.3)) / 9);
    });
    PaintOptions options;
    options.stroke = Length{24};
    options.care = Field::constant(0.5);
    options.impasto = Field::constant(0);
    // Blurred, so that the strokes count and not their ragged rims.
    EXPECT_GT(alignment(blurred(Grey(render(paint_job(faint, options))) - faint, 2), angle), 0.45)
        << angle;
  }
}

TEST(GrowOverAPhoto, APrintLooksLikeItsProof) {
  const Picture source = load_picture(source_path("docs/sample.png"));
  GrowthOptions options;
  options.layout.width = Length{400};
  const Grey proof = render(grow_job(options, source));
  options.layout.width = Length{1200};
  options.cell = Length{3};
  const Grey print = resized(render(grow_job(options, source)), proof.size);
  EXPECT_LT(mean_difference(print, proof),
            0.3 * mean_difference(resized(source, proof.size), proof));
}

TEST(GrowOverAPhoto, AFullMixGivesBackTheInputAndNoneOnlyTheStartsColour) {
  const Picture source = busy_picture({190, 130}, 3, 8, 3);
  GrowthOptions options;
  options.mix = Field::constant(1);
  for (const double cell : {1.0, 4.3}) {
    options.cell = Length{cell};
    EXPECT_TRUE(same_pixels(render(grow_job(options, source)), source)) << cell;
  }
  options.cell.reset();
  options.mix = options.mutation = Field::constant(0);
  options.start = {{40, 50}};
  EXPECT_TRUE(same_pixels(
      render(grow_job(options, source)),
      make_picture(source.size(), 3, 8, [&](int, int, int c) { return source.at(40, 50, c); })));
}

using GrowthCommands = InFolder;

TEST_F(GrowthCommands, FlagsReachTheEffect) {
  ASSERT_TRUE(
      succeeded(run_program(words("grow -o out.png --size 90x90 --start 45,45,#102030 --start 3,4 "
                                  "--starts 2 --inherit random --mutation x:0:0.1 "
                                  "--crowding 1 --speed y:0:3 --impasto 2 --light 10 --wrap "
                                  "--grown 0.8 --paper #f00 --seed 3 --depth 16"))));
  GrowthOptions options = growth_from({0x10, 0x20, 0x30}, 90);
  options.start.push_back({3, 4});
  options.starts = 2;
  options.inherit = Inheritance::random;
  options.mutation = Field{Field::Kind::ramp_x, 0, 0.1};
  options.crowding = 1;
  options.speed = Field{Field::Kind::ramp_y, 0, 3};
  options.impasto = Field::constant(2);
  options.light = 10;
  options.wrap = true;
  options.grown = 0.8;
  options.inks.paper = {255, 0, 0};
  options.seed = 3;
  options.depth = 16;
  EXPECT_TRUE(same_pixels(load_picture("out.png"), render(grow_job(options))));
}

TEST_F(GrowthCommands, BadValuesNameTheirFlag) {
  save_picture(flat_picture({50, 50}, 99), "in.png");
  for (const std::string flags :
       {"--start 50,0", "--start 0,-1", "--start 1", "--start 1,1,#12", "--start 1,1,green-ish",
        "--starts 0", "--speed -1", "--speed x:1:-1", "--mutation 2", "--inherit both",
        "--impasto -1", "--crowding 9", "--light up", "--depth 3"}) {
    EXPECT_TRUE(failed_with(run_program(words("grow --size 50x50 -o out.png " + flags)), 2,
                            words(flags)[0]))
        << flags;
    EXPECT_TRUE(
        failed_with(run_program(words("paint in.png -o out.png " + flags)), 2, words(flags)[0]))
        << flags;
  }
  for (const std::string flags : {"--mix 2", "--mix some", "--stroke 0"}) {
    EXPECT_TRUE(
        failed_with(run_program(words("paint in.png -o out.png " + flags)), 2, words(flags)[0]))
        << flags;
  }
  EXPECT_EQ(files_in("."), Words{"in.png"});
}

}  // namespace
}  // namespace morphogen::test

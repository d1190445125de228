#include <gmock/gmock.h>

#include <cmath>

#include "support/gray_scott.h"
#include "support/jobs.h"
#include "support/measures.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::HasSubstr;

class Living : public InFolder {
 protected:
  static Picture made(const std::string& flags) {
    ours(flags + " -o made.png");
    return load_picture("made.png");
  }

  /// How much each of some numbered frames differs from the next, and the last from the first.
  static std::vector<double> changes_in(const std::string& folder) {
    const Words names = pictures_in(folder);
    std::vector<double> changes;
    changes.reserve(names.size());
    for (size_t i = 0; i < names.size(); ++i)
      changes.push_back(
          mean_difference(load_picture(folder + "/" + names[i]),
                          load_picture(folder + "/" + names[(i + 1) % names.size()])));
    return changes;
  }
};

struct Regime {
  const char* name;
  double feed;
  double kill;
};

class Regimes : public Living, public testing::WithParamInterface<Regime> {};

TEST_P(Regimes, HaveThePeriodAndTheMeanOfAFloatingPointModel) {
  const auto [name, feed, kill] = GetParam();
  Dice dice(7);
  std::vector<Cell> corners(40);
  for (Cell& corner : corners) corner = {dice.between(0, 182), dice.between(0, 182)};
  const Picture start = make_picture({192, 192}, 1, 8, [&](int x, int y, int /*channel*/) {
    return std::ranges::none_of(
        corners, [&](Cell c) { return x >= c.x && x < c.x + 10 && y >= c.y && y < c.y + 10; });
  });
  save_picture(start, "start.png");
  const Grey ours = made("react --start start.png --cell 1 --wrap --height-map --depth 16 --feed " +
                         text_of(feed) + " --kill " + text_of(kill));
  const Grey theirs = gray_scott(start, feed, kill, 6000);
  EXPECT_NEAR(period(ours) / period(theirs), 1, 0.05);
  EXPECT_NEAR(ours.mean() / theirs.mean(), 1, 0.1);
  RecordProperty("ratios", text_of(period(ours) / period(theirs), 3) + " " +
                               text_of(ours.mean() / theirs.mean(), 3));
}

INSTANTIATE_TEST_SUITE_P(GrayScott, Regimes,
                         testing::Values(Regime{"coral", 0.0545, 0.062},
                                         Regime{"maze", 0.029, 0.057},
                                         Regime{"spots", 0.0367, 0.0649},
                                         Regime{"worms", 0.058, 0.065},
                                         Regime{"holes", 0.039, 0.058}),
                         [](const auto& info) { return info.param.name; });

TEST_F(Living, AReactionsSizeAndDirectionFollowTheirFields) {
  const std::string maze =
      "react --size 600x200 --cell 1 --feed 0.029 --kill 0.057 --height-map --iterations 4000";
  const Picture ramp = made(maze + " --scale x:0.5:1");
  const double full = period(made(maze));
  EXPECT_NEAR(period(ramp.cropped({{0, 200}, {0, 200}})) / full, 7.0 / 12, 0.07);
  EXPECT_NEAR(period(ramp.cropped({{400, 600}, {0, 200}})) / full, 11.0 / 12, 0.07);
  for (const int degrees : {0, 35, 120})
    EXPECT_GT(alignment(made(maze + " --angle " + text_of(degrees)), degrees), 0.8) << degrees;
}

TEST_F(Living, APatternThatDiesOrFillsEverythingSaysSoAndNamesValuesThatLive) {
  const std::string job = "react --size 80x80 -o o.png ";
  EXPECT_THAT(try_ours(job + "--kill 0.09").error,
              AllOf(HasSubstr("died out"), HasSubstr("--kill 0.062")));
  EXPECT_THAT(try_ours(job + "--kill 0.04").error, HasSubstr("filled"));
  EXPECT_THAT(try_ours(job).error, testing::Not(HasSubstr("--kill")));
}

TEST_F(Living, APrintIsItsProofAndIsCrispAtFullSize) {
  for (const std::string look :
       {"multiscale --preset diatom", "multiscale --preset tissue", "react --preset coral"}) {
    const Grey proof = made(look + " --size 640x410");
    const Picture print = made(look + " --size 5120x3280");
    const Grey reduced(proof.size, [&](int x, int y) {
      double sum = 0;
      for (int i = 0; i < 16; ++i)
        sum += print.at(8 * x + i % 4 * 2 + i / 4 % 2, 8 * y + i / 4 * 2 + i % 2, 1);
      return sum;
    });
    EXPECT_GT(correlation(reduced, proof), 0.9) << look;
    if (look.starts_with("multiscale")) {
      EXPECT_GT(crispness(print.cropped({{2000, 2400}, {1000, 1400}})), 0.2) << look;
    }
  }
}

TEST_F(Living, AWrappedTileHasNoSeam) {
  for (const std::string look : {"react --size 300x200 --impasto 1 --cell 2",
                                 "multiscale --size 1000x700 --iterations 40"}) {
    const Grey tile = made(look + " --wrap");
    const Grey plain = made(look);
    for (const bool across : {true, false}) {
      EXPECT_LT(seam_of(tile, across), 1.6) << look;
      EXPECT_GT(seam_of(plain, across), 2) << look;
    }
  }
}

TEST_F(Living, ARefinedPicturesRegionsAndBackEndsAgreeWithTheWhole) {
  for (const std::string wrap : {"", " --wrap"}) {
    const std::string look = "multiscale --size 2300x1900 --iterations 5 --impasto x:0:2" + wrap;
    const Picture all = made(look);
    EXPECT_TRUE(same_pixels(made(look + " --region 1201,903,77,60 --tile 40"),
                            all.cropped({{1201, 1278}, {903, 963}})));
    EXPECT_TRUE(
        same_pixels(made(look + " --region 0,1850,90,50"), all.cropped({{0, 90}, {1850, 1900}})));
  }
}

TEST_F(Living, SymmetryRepeatsTheBroadForms) {
  const Grey picture = blurred(made("multiscale --size 300x300 --symmetry 4 --height-map"), 4);
  EXPECT_GT(correlation(picture,
                        Grey(picture.size, [&](int x, int y) { return picture.at(299 - y, x); })),
            0.9);
}

TEST_F(Living, FlatGroundKeepsItsColourAndASlopeThatFacesTheLightIsBrighter) {
  save_picture(make_picture({60, 60}, 1, 8,
                            [](int x, int y, int /*channel*/) {
                              return std::hypot(x - 29.5, y - 29.5) > 4;
                            }),
               "dot.png");
  const std::string dot =
      "react --start dot.png --size 600x --cell 10 --feed 0.03 --kill 0.065 --iterations 300 --ink "
      "#808080 --paper #3060a0 --impasto 1";
  const Picture from_left = made(dot + " --light 180");
  EXPECT_TRUE(has_colour(from_left, 5, 5, {0x30, 0x60, 0xa0}, 0));
  EXPECT_GT(from_left.at(275, 300), from_left.at(325, 300) + 0.1);
  const Picture from_above = made(dot + " --light 90");
  EXPECT_GT(from_above.at(300, 275), from_above.at(300, 325) + 0.1);
}

TEST_F(Living, AnAnimationEndsOnItsStillAndAnyPartOfItIsAsInTheWhole) {
  for (const std::string look : {"react --size 90x70 --iterations 500 --angle 30",
                                 "multiscale --size 90x70 --iterations 5"}) {
    ours(look + " --animate 7 -o all/%d.png");
    EXPECT_TRUE(same_pixels(load_picture("all/6.png"), made(look))) << look;
    EXPECT_GT(std::ranges::min(changes_in("all")), 0) << look;
  }
  for (const std::string loop : {"", " --loop"}) {
    const std::string changing =
        "react --size 90x70 --iterations 900 --kill t:0.06:0.064 --animate 7" + loop;
    ours(changing + " -o all/%d.png");
    ours(changing + " --frames 4:5 -o part/%d.png");
    EXPECT_EQ(read_file("part/4.png"), read_file("all/4.png")) << loop;
    EXPECT_EQ(read_file("part/5.png"), read_file("all/5.png")) << loop;
  }
}

TEST_F(Living, FramesCostOnlyTheirOwnSteps) {
  const auto steps_for = [](const std::string& flags) {
    int rows = 0;
    InProcess job("react %d.png size=16x16 iterations=1280 " + flags);
    job.engine->use({}, [&](Effect& effect, Context context) {
      context.probes.inspect = [&](const char* stage, Rect area,
                                   const std::vector<int16_t>& /*values*/) {
        rows += std::string(stage) == "react" ? area.rows.size() : 0;
      };
      morphogen::Job files = job.engine->settings().job;
      files.output = "o%d.png";
      run_job(files, effect, context);
    });
    return rows;
  };
  EXPECT_EQ(steps_for("animate=10"), steps_for("seed=0"));
}

TEST_F(Living, ALoopHasNoJumpNotEvenAtItsSeam) {
  for (const std::string look :
       {"react --size 160x120 --preset coral", "react --size 160x120 --starts 2",
        "multiscale --size 160x120", "pattern --size 400x120",
        "pattern --size 160x120 --lattice hex --inner 6 --outer 12",
        "pattern --size 160x120 --inner-bias 0.2", "grow --size 160x120"}) {
    std::filesystem::remove_all("loop");
    ours(look + " --animate 40 --loop -o loop/%02d.png");
    std::vector<double> changes = changes_in("loop");
    std::ranges::sort(changes);
    EXPECT_GT(changes.front(), 0) << look;
    EXPECT_LT(changes.back(), 2 * changes[20]) << look;
  }
}

TEST_F(Living, APatternSaysThatItRepeatsPicturesUnlessItHasFramesBetweenSteps) {
  const std::string job = "pattern --size 90x70 --iterations 6 ";
  EXPECT_THAT(try_ours(job + "--animate 20 -o plain/%02d.png").error, HasSubstr("--tween"));
  EXPECT_THAT(try_ours(job + "--animate 20 --tween -o all/%02d.png").error,
              testing::Not(HasSubstr("--tween")));
  EXPECT_GT(std::ranges::min(changes_in("all")), 0);
  EXPECT_TRUE(same_pixels(load_picture("all/19.png"), made(job)));
}

TEST_F(Living, ShadesAreRefusedWhereOnlyInkCanGo) {
  for (const std::string flags :
       {"react --impasto 1 --centerlines -o o.svg", "react --height-map --depth 1 -o o.png",
        "pattern --palette black,white --min-mark 3 -o o.png"})
    EXPECT_TRUE(failed_with(try_ours(flags + " --size 30x30"), 2, "shades")) << flags;
  ours("react --size 60x60 -o o.svg");
  EXPECT_THAT(read_file("o.svg"), HasSubstr("<path"));
}

TEST_F(Living, AGrowthStartsFromAPicturesColoursAndItsCellMakesAProofItsPrint) {
  save_picture(make_picture({80, 40}, 3, 8,
                            [](int x, int y, int channel) {
                              return y < 15 || y > 25 || x % 40 < 15 || x % 40 > 25 ||
                                     channel == (x < 40 ? 0 : 2);
                            }),
               "logo.png");
  const Picture grown = made("grow --start logo.png --mutation 0");
  EXPECT_EQ(grown.size(), (Size{80, 40}));
  EXPECT_TRUE(has_colour(grown, 2, 2, {255, 0, 0}, 0));
  EXPECT_TRUE(has_colour(grown, 77, 37, {0, 0, 255}, 0));
  save_picture(flat_picture({9, 9}, 255), "white.png");
  EXPECT_TRUE(failed_with(try_ours("grow --start white.png -o o.png"), 2, "nothing but white"));

  const Grey proof = made("grow --preset agate --size 150x100");
  EXPECT_GT(correlation(resized(blurred(made("grow --preset agate --size 900x600 --cell 6"), 1.5),
                                proof.size),
                        proof),
            0.9);
}

}  // namespace
}  // namespace morphogen::test

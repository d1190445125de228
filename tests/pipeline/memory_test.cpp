// The planner's figure for memory, as a refusal names it, against the peak that the system
// measures.
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class MemoryFigure : public InFolder {
 protected:
  MemoryFigure() { save_picture(busy_picture({300, 200}, 3, 8, 1), "in.png"); }
};

TEST_F(MemoryFigure, ThePeakIsTheProgramsAndNotTheTests) {
  write_file("large", std::string(100 << 20, 'x'));
  EXPECT_LT(try_ours("--version").peak_bytes, 50 << 20);
}

TEST_F(MemoryFigure, IsNeverUnderThePeak) {
  const std::array jobs{"halftone in.png --radius 3",
                        "halftone in.png --radius 2 --rule classic --iterations 2",
                        "halftone in.png --radius 20 --color rgb",
                        "halftone in.png --radius 1 --iterations 60 --anisotropy 1",
                        "pattern --lattice hex --wrap --iterations 6",
                        "pattern --scale x:1:2 --iterations 3",
                        "paint in.png --stroke 90 --mix 0.5",
                        "grow in.png --impasto 1",
                        "paint in.png --preset portrait --mask radial:2:0",
                        "halftone in.png --preset cameo --local-contrast 1",
                        "grow --starts 30 --impasto 1",
                        "halftone in.png --radius 2.5 --crosshatch",
                        "halftone in.png --radius 5 --rule lines --wrap --color rgb"};
  for (uint32_t seed = 0; seed < 20; ++seed) {
    Dice dice(seed);
    const int width = dice.between(1, 150) * dice.between(1, 150) + 30;
    expect_least_budget_suffices(
        std::string(jobs[seed % jobs.size()]) + " --size " + std::to_string(width) + "x" +
        std::to_string(30 + std::min(dice.between(0, 2'000'000 / width), 3000)) + " --depth " +
        std::array{"1", "8", "16"}[dice.between(0, 2)] + " --threads " +
        std::to_string(dice.between(1, 6)) + (dice.one_in(2) ? " -o out.png" : " -o out.tif"));
  }
}

TEST_F(MemoryFigure, SufficesForEveryFrameOfAnAnimation) {
  // Eight steps need more memory than ten, since ten are cut into passes.
  for (const std::string job :
       {"pattern --iterations 10", "halftone in.png --radius 3 --iterations 10", "pattern --tween",
        "pattern --loop", "pattern --tween --iterations 2 --impasto 1",
        "halftone in.png --radius 3 --loop", "react --iterations 40 --loop"})
    expect_least_budget_suffices(job + " --size 30000x40 --animate 5 -o out.y4m");
  expect_least_budget_suffices("pattern --size 3000x40 --loop --centerlines --animate 4 -o %d.svg");
}

TEST_F(MemoryFigure, SufficesWhereALastPassHasAsManyStagesAsTheOneBefore) {
  for (const std::string job :
       {"pattern --size 40000x48 --wrap --iterations 96",
        "halftone in.png --size 2000x32 --radius 2 --angle tone:3:16 --inks #f4b,#07b"})
    expect_least_budget_suffices(job + " -o out.tif");
}

TEST_F(MemoryFigure, SufficesForATinyGrowthOnSeveralThreads) {
  for (const std::string size : {"130x90", "129x129", "257x3"})
    expect_least_budget_suffices("grow --threads 4 -o out.png --size " + size);
}

TEST_F(MemoryFigure, ShortStrokesAndVeryManyStartsFitASmallBudgetWithTheSamePixels) {
  for (const std::string job : {"paint in.png --size 2400x1800 --stroke 6 --care 0.5",
                                "grow --size 3500x3000 --starts 300000 --wrap"}) {
    const auto [figure, peak] = expect_least_budget_suffices(job + " --threads 2 -o tight.png");
    EXPECT_LT(figure, 130 << 20) << job;
    ours(job + " --memory 4G -o roomy.png");
    EXPECT_TRUE(same_pixels(load_picture("tight.png"), load_picture("roomy.png"))) << job;
  }
}

TEST_F(MemoryFigure, IsWithinAFifthOfThePeakOfALargeJob) {
  for (const std::string job :
       {"halftone in.png --size 100000x500 --radius 3 --anisotropy 1",
        "halftone in.png --size 48000x400 --radius 2 --color rgb --iterations 12"}) {
    const auto [figure, peak] = expect_least_budget_suffices(job + " --depth 1 -o out.png");
    EXPECT_GT(figure, 100 << 20) << job;
    EXPECT_LT(figure, 1.2 * peak) << job;
  }
  // In passes the rings are small, so the rows that are set aside for each thread, of which a
  // pattern uses few, are a larger share.
  const auto [figure, peak] = expect_least_budget_suffices(
      "pattern --size 500000x200 --iterations 50 --depth 1 -o out.png");
  EXPECT_LT(figure, 1.35 * peak);
}

}  // namespace

}  // namespace morphogen::test

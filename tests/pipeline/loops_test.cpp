// Long loops, which run in passes.
#include "support/tools.h"

namespace morphogen::test {
namespace {

using Loops = InFolder;

TEST_F(Loops, TenThousandStepsRunWithinABudgetThatThePictureDoesNotFit) {
  // Its state and bias alone are 36 MB.
  const std::string job =
      "pattern --size 2000x6000 --iterations 10000 --depth 1 --threads 2 --backend cpu -o ";
  ours(job + "ample.png");
  const Outcome tight = try_ours(job + "tight.png --memory 32M");
  ASSERT_TRUE(succeeded(tight));
  EXPECT_LE(tight.peak_bytes, 32 << 20);
  EXPECT_TRUE(same_pixels(load_picture("tight.png"), load_picture("ample.png")));
}

TEST_F(Loops, PassesGiveThePixelsOfOneSweepForEveryRuleAndInAVideo) {
  save_picture(busy_picture({600, 1500}, 1, 8, 3), "in.png");
  save_pan("pan");
  for (const std::string rule : {"feedback", "lines", "classic"}) {
    const std::string job = "halftone in.png --radius 2 --iterations 60 --rule " + rule;
    ours(job + " -o ample.png");
    expect_least_budget_suffices(job + " -o least.png");
    EXPECT_TRUE(same_pixels(load_picture("least.png"), load_picture("ample.png"))) << rule;

    const std::string film =
        "halftone pan --sequence --size 40x --keyframe 6 --iterations 300 --rule " + rule;
    ours(film + " -o cpu/ --backend cpu");
    ours(film + " -o plain/ --backend reference --tile 16");
    expect_same_files("cpu", "plain");
  }
}

}  // namespace
}  // namespace morphogen::test

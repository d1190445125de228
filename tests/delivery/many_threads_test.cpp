#include "support/tools.h"

namespace morphogen::test {
namespace {

using ManyThreads = InFolder;

TEST_F(ManyThreads, TeamsOfThemGiveTheSameStillAndVideoWithinTheBudget) {
  save_picture(busy_picture({300, 200}, 1, 8, 1), "in.png");
  save_pan("in");
  for (const auto& [job, extension] :
       {std::pair{"halftone in.png --size 6000x --radius 4 --cell 1 --depth 1", ".tif"},
        {"halftone in/f%d.png --size 1600x --radius 2 --rule classic --keyframe 3", ".y4m"}}) {
    const std::string common = std::string(job) + " --iterations 4 --memory 900M -o ";
    ours(common + "few" + extension);
    const Outcome many = try_ours(common + "many" + extension + " --threads 16");
    EXPECT_THAT(many.error, testing::HasSubstr("teams"));
    EXPECT_LT(many.peak_bytes, 900 << 20);
    EXPECT_TRUE(read_file(std::string("many") + extension) ==
                read_file(std::string("few") + extension));
  }
}

TEST_F(ManyThreads, EncodeNoMoreFramesAtOnceThanTheBudgetHolds) {
  save_pan("in");
  const std::string job = "halftone in/f%d.png --iterations 4 -o ";
  ours(job + "few/%d.png");
  const auto [least, peak] = expect_least_budget_suffices(job + "least/%d.png --threads 32");
  expect_same_files("least", "few");
  const Outcome more =
      try_ours(job + "more/%d.png --threads 32 --memory " + std::to_string(3 * least));
  EXPECT_TRUE(succeeded(more));
  EXPECT_LT(more.peak_bytes, 3 * least);
  expect_same_files("more", "few");
}

TEST_F(ManyThreads, ABadListOfDevicesIsRefused) {
  for (const std::string devices : {"0,0", "1,", "-1", "0.5", "all,1", "some", "5000"})
    EXPECT_TRUE(
        failed_with(try_ours("grow --size 9x9 -o o.png --device=" + devices), 2, "--device"));
}

}  // namespace
}  // namespace morphogen::test

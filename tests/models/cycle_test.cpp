// Animations that keep a grown pattern moving, and end where they began.
#include "core/text.h"
#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Cycle : public InFolder, public testing::WithParamInterface<std::string> {};

double contrast_of(const Grey& picture) {
  return mean_difference(picture, blurred(picture, 6));
}

TEST_P(Cycle, IsEvenGrownAndNeverTheSameTwiceTheSeamIncluded) {
  constexpr int kFrames = 48;
  ours(GetParam() + " -o %d.png --cycle --animate " + text_of(kFrames));
  ours(GetParam() + " -o still.png");
  const double grown = contrast_of(load_picture("still.png"));
  std::vector<Grey> frames;
  frames.reserve(kFrames);
  for (int i = 0; i < kFrames; ++i) frames.emplace_back(load_picture(text_of(i) + ".png"));
  std::vector<double> changes;
  for (int i = 0; i < kFrames; ++i) {
    changes.push_back(mean_difference(frames[i], frames[(i + 1) % kFrames]));
    EXPECT_NEAR(contrast_of(frames[i]) / grown, 1, 0.2) << i;
  }
  std::ranges::sort(changes);
  const double median = changes[kFrames / 2];
  EXPECT_LE(changes.back(), 2 * median);
  RecordProperty("greatest", text_of(changes.back() / median));
  // It never comes back the way that it went.
  for (int i = 0; i < kFrames; ++i) {
    for (int apart = 4; apart <= kFrames / 2; apart += 5)
      EXPECT_GT(mean_difference(frames[i], frames[(i + apart) % kFrames]), 2 * median)
          << i << " " << apart;
  }
  EXPECT_GT(changes.front(), 0);
}

TEST_P(Cycle, HasTheSameFramesInShardsAndUnderASmallBudget) {
  const std::string job = GetParam() + " --cycle --animate 9 -o ";
  ours(job + "whole/");
  ours(job + "parts/ --shard 1/2 --threads 1");
  ours(job + "parts/ --shard 0/2 --tile 32 --memory 64M");
  expect_same_files("parts", "whole");
}

INSTANTIATE_TEST_SUITE_P(
    Models, Cycle,
    testing::Values("react --size 160x120 --cell 1",
                    "react --size 160x120 --cell 1 --preset mitosis --wrap",
                    "multiscale --size 192x192 --cell 1 --scales 100,36,12",
                    "pattern --size 160x120",
                    "pattern --size 160x120 --lattice hex --wrap --inner-bias 0.06"));

using Cycles = InFolder;

TEST_F(Cycles, AreRefusedWhereNothingCouldGoRound) {
  for (const auto& [flags, cause] : {std::pair{"", "give --animate"},
                                     {"--animate 4 --loop", "give one"},
                                     {"--animate 4 --lattice random", "cannot move"}})
    EXPECT_TRUE(failed_with(try_ours(std::string("pattern --size 16x16 -o o.y4m --cycle ") + flags),
                            2, cause));
}

}  // namespace
}  // namespace morphogen::test

// What jobs of full size ask of a card. The emulator counts their kernels, and runs only those
// whose results decide what the host sends.
#include <gmock/gmock.h>

#include "emulator.h"
#include "support/jobs.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

constexpr const char* kDrawingOfMarks = "paint marks+light marks+to eight bits+code rows";

class WhatACardIsAsked : public InFolder {
 protected:
  WhatACardIsAsked() { substitute_cuda_module(morphogen_cuda_module()); }
  ~WhatACardIsAsked() override { substitute_cuda_module(nullptr); }

  static emulator::Counts counts_of(const std::string& job, const std::string& skipped) {
    emulator::reset({.skipped = skipped});
    InProcess(job + " backend=cuda memory=4G").run();
    EXPECT_EQ(emulator::calls("cudaDeviceSynchronize"), 0);
    const emulator::Counts counts = emulator::counts();
    emulator::reset();
    return counts;
  }
};

TEST_F(WhatACardIsAsked, ALivingPatternStaysThere) {
  const auto react = counts_of("react out.png size=2048x2048 cell=1 iterations=10000", "all");
  EXPECT_LE(react.launches, 1500);
  EXPECT_EQ(react.small_launches, 0);
  EXPECT_LE(react.bytes_up, 40e6);
  EXPECT_LE(counts_of("multiscale out.png size=2048x2048", "all").bytes_up, 20e6);
}

TEST_F(WhatACardIsAsked, APaintingsMarksAndSourceGoUpOnce) {
  ffmpeg("-i " + source_path("docs/sample.png") + " -vf scale=4000:2667 -pix_fmt rgb24 wide.tif");
  for (const char* more : {"", " mix=0.5"})
    EXPECT_LE(counts_of(std::string("paint wide.tif out.png size=10000x") + more,
                        *more == 0 ? kDrawingOfMarks : "all")
                  .bytes_up,
              200e6);
  ffmpeg("-i wide.tif -vf scale=1920:1080 -pix_fmt yuv420p frame.y4m");
  const auto frame = counts_of("paint frame.y4m out.y4m", kDrawingOfMarks);
  EXPECT_LE(frame.bytes_up, 15e6);
  EXPECT_GT(frame.bytes_up, 3 * 1920 * 1080 + 1e6) << "its marks were not counted";
}

TEST_F(WhatACardIsAsked, SeveralPicturesShareItAndGiveTheCpusFiles) {
  std::filesystem::create_directory("in");
  for (int i = 0; i < 6; ++i)
    save_picture(busy_picture({40, 24}, 1, 8, i), "in/" + text_of(i) + ".png");
  const std::string flags = " radius=1.5 iterations=2 angles=2 threads=2";
  InProcess("halftone in cpu/ backend=cpu" + flags).run();
  EXPECT_GE(counts_of("halftone in card/" + flags, "").threads, 2);
  expect_same_files("card", "cpu");
}

}  // namespace
}  // namespace morphogen::test

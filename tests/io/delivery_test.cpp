// The flags that change how a job is written or reported, and no pixel.
#include <regex>

#include "core/os/modules.h"
#include "io/video/encoders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using Delivery = InFolder;

TEST_F(Delivery, EachCompressionOfATiffHoldsTheSamePixelsForAnotherProgram) {
  save_picture(busy_picture({700, 400}, 4, 8, 1), "in.png");
  for (const std::string flags : {"--depth 1", "--depth 1 --color rgb", "--color rgb --keep-alpha",
                                  "--depth 16 --ink #800"}) {
    ours("halftone in.png -o usual.png " + flags);
    for (const auto& [name, said] : {std::pair<std::string, std::string>{"lzw", "LZW"},
                                     {"deflate", "Deflate"},
                                     {"none", "Scheme: None"}}) {
      ours("halftone in.png -o out.tif --compression " + name + " " + flags);
      EXPECT_THAT(run_command(words("tiffinfo out.tif")).out, testing::HasSubstr(said));
      EXPECT_TRUE(succeeded(run_command(words("compare -metric AE usual.png out.tif null:"))))
          << name << " " << flags;
    }
  }
}

TEST_F(Delivery, TimingsNameEachPartAndFindMostOfASlowRuleInItsStages) {
  ffmpeg("-f lavfi -i testsrc=320x240:25:0.2 in.mp4");
  const std::string said =
      try_ours(
          "halftone in.mp4 -o out.mp4 --rule classic --radius 4 --coherence 0 --quiet --timings")
          .error;
  std::smatch parts;
  ASSERT_TRUE(std::regex_search(
      said, parts,
      std::regex(R"(decode (\S+), host (\S+), stages (\S+), encode (\S+), ffmpeg (\S+)\n)")))
      << said;
  EXPECT_GT(std::stod(parts[3]), std::stod(parts[1]) + std::stod(parts[4]));
  EXPECT_GT(std::stod(parts[5]), 0);
}

TEST_F(Delivery, FfmpegKnowsTheOptionsForNvencAndWithoutACardTheJobIsRefused) {
  if (load_library("libnvidia-encode.so.1") != nullptr) GTEST_SKIP() << "this machine has NVENC";
  EXPECT_TRUE(failed_with(try_ours("grow --size 256x256 --animate 2 -o out.mp4 --encoder nvenc"), 2,
                          "NVIDIA card"));
  for (const VideoEncoder encoder : {VideoEncoder::nvenc, VideoEncoder::nvenc_hevc}) {
    // ffmpeg checks every option and its value before it looks for the driver.
    const std::string said =
        run_command(words("ffmpeg -v error -f lavfi -i color=s=256x256:d=0.1 " +
                          encoder_options("out.mp4", {encoder}, {{256, 256}, 3, 16}) +
                          " out.mp4 -y"))
            .error;
    if (said.find("Unknown encoder") != std::string::npos)
      GTEST_SKIP() << "this ffmpeg has no NVENC";
    EXPECT_THAT(said, testing::HasSubstr("Cannot load lib"));
  }
}

}  // namespace
}  // namespace morphogen::test

// The flags that change how a job is written or reported, and no pixel.
#include <filesystem>
#include <random>
#include <regex>

#include "core/os/modules.h"
#include "io/tiff/group4.h"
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

TEST_F(Delivery, NvencTriesOneFrameBeforeTheJob) {
  // An ffmpeg on a card without an encoder; and then on one that has it.
  std::filesystem::create_directory("card");
  write_file("card/ffmpeg", R"(#!/bin/bash
echo "$*" >>calls
[[ -e works ]] || { echo '[h264_nvenc @ 0x1] OpenEncodeSessionEx failed: unsupported device (2)' >&2; exit 1; }
cat >/dev/null
)");
  std::filesystem::permissions("card/ffmpeg", std::filesystem::perms::owner_all);
  const std::string job =
      "PATH=card:$PATH $0 grow --size 256x256 --animate 2 -o out.mp4 --encoder nvenc";
  EXPECT_TRUE(failed_with(shell(job), 2, "unsupported device"));
  EXPECT_THAT(read_file("calls"), testing::EndsWith("-frames:v 1 -c:v h264_nvenc -f null -\n"));
  EXPECT_EQ(files_in("."), (Words{"calls", "card"}));
  write_file("works", "");
  EXPECT_TRUE(succeeded(shell(job)));
  EXPECT_THAT(read_file("calls"), testing::HasSubstr("-c:v h264_nvenc -preset"));
}

TEST_F(Delivery, WithoutACardNvdecIsRefusedAndItsWayOfPackingChangesNoPixel) {
  if (load_library("libnvcuvid.so.1") != nullptr) GTEST_SKIP() << "this machine has NVDEC";
  ffmpeg("-f lavfi -i testsrc=96x64:25:0.2 -pix_fmt yuv420p in.mp4");
  ffmpeg("-i in.mp4 -c:v mpeg4 old.avi");
  const std::string job = "halftone in.mp4 --color rgb -o ";
  EXPECT_TRUE(failed_with(try_ours(job + "out.y4m --decoder nvdec"), 2, "NVIDIA card"));
  ours(job + "usual.y4m");

  // A library of that name, and an ffmpeg that hands on frames as NV12 when it is asked for a card.
  std::filesystem::create_directory("card");
  std::filesystem::create_symlink(build_path("libmorphogen.so"), "card/libnvcuvid.so.1");
  write_file("card/ffmpeg", R"(#!/bin/bash
words=()
while (($#)); do
  if [[ $1 == -hwaccel ]]; then echo "$2" >asked; packing=format=nv12,; shift
  elif [[ $1 == -vf ]]; then words+=(-vf "$packing$2"); shift
  else words+=("$1"); fi
  shift
done
PATH=${PATH#card:} exec ffmpeg "${words[@]}"
)");
  std::filesystem::permissions("card/ffmpeg", std::filesystem::perms::owner_all);
  const auto with_card = [](const std::string& arguments) {
    return run_command(Words{"env", std::string("PATH=card:") + std::getenv("PATH"),
                             "LD_LIBRARY_PATH=card", build_path("morphogen")} +
                       words(arguments + " --decoder nvdec"));
  };
  EXPECT_THAT(with_card("halftone old.avi -o old.y4m").error,
              testing::HasSubstr("the CPU decodes it"));
  EXPECT_FALSE(std::filesystem::exists("asked"));
  EXPECT_TRUE(succeeded(with_card(job + "out.y4m")));
  EXPECT_EQ(read_file("asked"), "cuda\n");
  EXPECT_TRUE(read_file("out.y4m") == read_file("usual.y4m"));
}

TEST_F(Delivery, Group4HoldsEveryLengthOfRunAndIsWhatLibtiffWouldWrite) {
  std::mt19937 random(1);
  for (const int width : {1, 7, 64, 65, 333, 9001}) {
    // Noise, rows that differ a little from the last, and runs of every length in both colours.
    const int pitch = divide_up(width, 8);
    std::vector<uint8_t> rows;
    for (int y = 0; y < 700; ++y) {
      const int run = y < 400   ? y / 4 + 1
                      : y < 600 ? 64 * (y - 400) / 4 + y % 7 + 1
                                : 40 + y / 2 % 5;
      const bool inverse = y % 4 == 3 && y < 600;
      rows.resize(rows.size() + pitch);
      for (int x = 0; x < width; ++x) {
        const bool white = y % 50 == 49 ? random() % 2 == 0
                                        : (y % 2 == 0 && y < 600) || (x / run % 2 == 0) != inverse;
        rows[size_t{1} * y * pitch + x / 8] |= white ? 128 >> x % 8 : 0;
      }
    }
    std::vector<uint8_t> packed;
    pack_group4(rows, width, packed);
    for (uint8_t& byte : rows) byte = static_cast<uint8_t>(~byte);
    write_file("in.pbm",
               "P4 " + std::to_string(width) + " 700\n" + std::string(rows.begin(), rows.end()));
    ASSERT_TRUE(succeeded(run_command(words("ppm2tiff -c g4 -r 700 in.pbm theirs.tif"))));
    EXPECT_NE(read_file("theirs.tif").find(std::string(packed.begin(), packed.end())),
              std::string::npos)
        << width;
  }
}

}  // namespace
}  // namespace morphogen::test

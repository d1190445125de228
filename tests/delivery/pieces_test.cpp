// Video files that are resumed, sharded and merged, and the choice of encoder.
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Pieces : public InFolder {
 protected:
  Pieces() {
    ffmpeg(
        "-f lavfi -i testsrc2=s=96x64:r=30000/1001 -f lavfi -i sine -frames:v 30 -t 1 -pix_fmt "
        "yuv420p clip.mp4");
  }

  /// Decoded by ffmpeg alone.
  static std::string pixels(const std::string& file, const std::string& form = "rgb24") {
    const Outcome outcome = run_command(
        words("ffmpeg -v error -i " + file + " -vsync 0 -f rawvideo -pix_fmt " + form + " -"));
    EXPECT_TRUE(succeeded(outcome)) << file;
    return outcome.out;
  }

  const std::string job_ = "halftone clip.mp4 --keyframe 8 --quiet";
};

TEST_F(Pieces, MergedShardsAreTheVideoOfOneRunWithItsSound) {
  for (const std::string kind : {".mp4", ".avi", ".webm", ".y4m"}) {
    ours(job_ + " -o one" + kind);
    for (const char* shard : {"0/2", "1/2"}) ours(job_ + " -o part%d" + kind + " --shard " + shard);
    ours("merge part1" + kind + " part0" + kind + " -o joined" + kind);
    const std::string joined = pixels("joined" + kind);
    EXPECT_EQ(joined.size(), 30U * 96 * 64 * 3) << kind;
    EXPECT_TRUE(joined == pixels("one" + kind)) << kind;
    EXPECT_EQ(probe("joined" + kind, "v", "r_frame_rate"), "30000/1001\n") << kind;
    EXPECT_EQ(probe("joined" + kind, "a", "codec_type"), kind == ".y4m" ? "" : "audio\n");
  }

  EXPECT_FALSE(files_in(".").front().starts_with('.')) << "no pieces are left";
}

TEST_F(Pieces, MergeTakesIdleShardsAndRefusesWhatDoesNotBelong) {
  for (int i = 0; i < 3; ++i)
    ours(job_ + " --frames 9:20 -o p%d.mkv --shard " + std::to_string(i) + "/3");
  ours("merge p0.mkv p1.mkv p2.mkv -o joined.mkv");
  ours(job_ + " --frames 9:20 -o one.mkv");
  EXPECT_TRUE(pixels("joined.mkv") == pixels("one.mkv"));
  EXPECT_EQ(probe("joined.mkv", "a", "codec_type"), "audio\n");

  ours(job_ + " --frames 9:20 -o other.mkv --shard 2/3 --seed 1");
  for (const auto& [parts, text] : {std::pair<std::string, std::string>{"p0.mkv p1.mkv", "missing"},
                                    {"p0.mkv p1.mkv p1.mkv", "same part"},
                                    {"p0.mkv p1.mkv other.mkv", "another job"},
                                    {"one.mkv", "not a part"}})
    EXPECT_TRUE(failed_with(try_ours("merge " + parts + " -o x.mkv"), 1, text)) << parts;
  EXPECT_TRUE(failed_with(try_ours("merge p0.mkv p1.mkv p2.mkv -o x.mp4"), 2, "extension"));
  EXPECT_TRUE(failed_with(try_ours(job_ + " -o x.gif --shard 0/2"), 2, "pieces"));
}

TEST_F(Pieces, AVideoThatFailedResumesFromItsFinishedPieces) {
  ffmpeg("-i clip.mp4 whole.y4m");
  ffmpeg("-i clip.mp4 -vf hflip flipped.y4m");
  const std::string job = "halftone in.y4m --keyframe 8 -o out.mp4";
  const auto lay_out = [](const std::string& from, size_t percent) {
    const std::string bytes = read_file(from);
    write_file("in.y4m", bytes.substr(0, bytes.size() * percent / 100));
  };
  lay_out("whole.y4m", 75);
  EXPECT_TRUE(failed_with(try_ours(job + " --quiet"), 1, "in.y4m"));
  EXPECT_FALSE(std::filesystem::exists("out.mp4"));

  lay_out("flipped.y4m", 100);
  EXPECT_TRUE(failed_with(try_ours(job + " --quiet --resume"), 1, "not what the earlier run read"));
  lay_out("whole.y4m", 100);
  EXPECT_TRUE(failed_with(try_ours(job + " --quiet --resume --quality 50"), 1, "--resume"));
  EXPECT_THAT(try_ours(job + " --resume").error, testing::HasSubstr("(14 pictures"));
  ours("halftone in.y4m --keyframe 8 -o fresh.mp4");
  EXPECT_TRUE(pixels("out.mp4") == pixels("fresh.mp4"));
  EXPECT_FALSE(files_in(".").front().starts_with('.')) << "no pieces are left";
}

TEST_F(Pieces, TheLosslessEncoderKeepsEveryPixel) {
  for (const auto& [flags, form, kind] :
       {std::array<std::string, 3>{" --size 95x63", "gray", ".mkv"},
        {" --color rgb", "rgb24", ".mp4"},
        {" --color rgb", "rgb24", ".webm"},
        {" --color rgb --depth 16", "rgb48le", ".mov"}}) {
    ours(job_ + flags + " --frames 0:3 -o frames/%d.png");
    ours(job_ + flags + " --frames 0:3 --encoder lossless -o out" + kind);
    EXPECT_TRUE(pixels("out" + kind, form) == pixels("frames/%d.png", form)) << kind;
  }
}

TEST_F(Pieces, EncodersAndQualityAreAsAsked) {
  const std::string job = "halftone clip.mp4 --frames 0:3 --quiet";
  ours(job + " --encoder prores -o out.mov");
  EXPECT_EQ(probe("out.mov", "v", "codec_name,profile"), "prores,HQ\n");
  ours(job + " --encoder hevc -o out.mp4");
  EXPECT_EQ(probe("out.mp4", "v", "codec_name"), "hevc\n");
  ours(job + " -o usual.mp4");
  ours(job + " -o small.mp4 --quality 50");
  EXPECT_LT(std::filesystem::file_size("small.mp4"),
            std::filesystem::file_size("usual.mp4") * 3 / 4);
  EXPECT_TRUE(failed_with(try_ours(job + " --encoder prores -o x.mp4"), 2, ".mov"));
}

}  // namespace
}  // namespace morphogen::test



#include "delivery/names.h"
#include "support/measures.h"
#include "support/program.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

class Sequences : public InFolder {
 protected:
  Sequences() { save_pan("in"); }

  static Outcome three_ranks(const std::string& arguments) {
    return run_command(words("mpirun --allow-run-as-root --oversubscribe  -np 3") +
                       Words{build_path("morphogen")} + words(arguments + " --shard auto"));
  }
};

TEST(Names, SortByNumberAndAreNeverGivenToPrintf) {
  EXPECT_TRUE(comes_before("f2.png", "f10.png"));
  EXPECT_FALSE(comes_before("f10.png", "f9.png"));
  EXPECT_EQ(NamePattern::in("a%d/%s%%%03d%n.png")->name(7), "a%d/%s%007%n.png");
  EXPECT_EQ(NamePattern::in("in/%04d.png")->number_of("12345.png"), 12345);
  EXPECT_EQ(NamePattern::in("in/%04d.png")->number_of("12.png"), std::nullopt);
  EXPECT_FALSE(NamePattern::in("100%.png"));
  EXPECT_EQ(NamePattern::in("100%%/my%20dog-%02d.png")->name(7), "100%/my%20dog-07.png");
}

TEST_F(Sequences, AtNoCoherenceEachFrameIsItsStill) {
  for (const std::string command : {"halftone", "paint"}) {
    ours(command + " in/f%d.png -o out/%03d.png --coherence 0");
    ours(command + " in/f13.png -o still.png");
    EXPECT_TRUE(same_pixels(load_picture("out/013.png"), load_picture("still.png")));
    EXPECT_EQ(pictures_in("out").size(), 12U);
  }
}

TEST_F(Sequences, AFolderIsTakenInOrderOfNumberAndStartsAfreshOnlyAtCuts) {
  save_picture(flat_picture({91, 61}, 250), "in/f18.png");
  fs::remove("in/f16.png");
  write_file("in/notes.txt", "stray");
  const Outcome outcome = try_ours("halftone in --sequence --keyframe 5 -o folder");
  EXPECT_THAT(outcome.error, AllOf(HasSubstr("notes.txt"), HasSubstr("missing: 16")));
  ours("halftone in/f%d.png --keyframe 5 -o pattern/f%d.png --threads 13");
  expect_same_files("folder", "pattern");
  ours("halftone in -o batch");
  for (const auto& [name, afresh] : {std::pair{"f8.png", true},
                                     {"f10.png", false},
                                     {"f13.png", false},
                                     {"f14.png", false},
                                     {"f18.png", true}}) {
    EXPECT_EQ(static_cast<bool>(same_pixels(load_picture(fs::path("folder") / name),
                                            load_picture(fs::path("batch") / name))),
              afresh)
        << name;
  }
  ours("halftone in/f%d.png --keyframe 5 --frames 14:15 -o part/f%d.png");
  EXPECT_EQ(pictures_in("part"), (Words{"f14.png", "f15.png"}));
  EXPECT_TRUE(read_file("part/f15.png") == read_file("folder/f15.png"));
}

TEST_F(Sequences, ABatchGoesOnPastABadFileButRefusesClashesBeforehand) {
  write_file("in/f9.png", "damaged");
  EXPECT_TRUE(failed_with(try_ours("paint in -o out --quiet"), 1, "f9.png"));
  EXPECT_EQ(pictures_in("out").size(), 11U);
  fs::copy("in/f8.png", "in/f8.jpg");
  EXPECT_TRUE(failed_with(try_ours("paint in -o other"), 2, "both be written"));
  EXPECT_FALSE(fs::exists("other"));
  EXPECT_TRUE(failed_with(try_ours("paint in/f%d.png -o in/f%d.png"), 2, "also an input"));
  save_picture(flat_picture({9, 9}, 0), "in/f9.png");
  EXPECT_TRUE(failed_with(try_ours("halftone in/f%d.png -o out.y4m"), 1, "one size"));
  EXPECT_TRUE(failed_with(try_ours("halftone in/f%d.png -o out.png"), 2, "many frames"));
  EXPECT_FALSE(fs::exists("out.y4m"));
}

TEST_F(Sequences, Y4mOfEveryFormAgreesWithFfmpegBothWays) {
  save_picture(load_picture(source_path("docs/sample.png")).cropped({{200, 501}, {150, 361}}),
               "smooth.png");
  const Picture expected = load_picture("smooth.png");
  for (const std::string form : {"yuv420p", "yuv422p", "yuv444p", "yuvj444p", "yuv420p10le",
                                 "yuv444p10le", "gray", "gray10le"}) {
    ffmpeg("-i smooth.png -strict -1 -pix_fmt " + form + " -f yuv4mpegpipe in.y4m");
    // ffmpeg 5 writes subsampled rows of an odd width short at more than 8 bits.
    if (form == "yuv420p10le")
      ffmpeg("-i smooth.png -vf crop=300:211:0:0 -strict -1 -pix_fmt " + form +
             " -f yuv4mpegpipe in.y4m");
    ours("paint in.y4m -o frames --mix 1 --impasto 0");
    const Picture read = load_picture("frames/000000.png");
    const Picture same_part = expected.cropped(whole(read.size()));
    EXPECT_LT(255 * (form.starts_with("gray") ? mean_difference(read, same_part)
                                              : colour_difference(read, same_part)),
              1.5)
        << form;
  }
  for (const std::string depth : {"8", "16"}) {
    ours("paint smooth.png -o out.y4m --animate 1 --mix 1 --impasto 0 --depth " + depth);
    ffmpeg("-i out.y4m -pix_fmt rgb24 back.png");
    EXPECT_LT(255 * colour_difference(load_picture("back.png"), expected), 0.8) << depth;
  }
}

TEST_F(Sequences, PipesCarryY4mAndACutOffStreamIsAnError) {
  ffmpeg("-r 24 -start_number 8 -i in/f%d.png -vf setsar=4/3 -pix_fmt yuv420p in.y4m");
  ours("halftone in.y4m -o out.y4m --depth 1");
  const Outcome piped = run_command(
      {"sh", "-c", R"(cat in.y4m | "$0" halftone - -o - --depth 1)", build_path("morphogen")});
  EXPECT_TRUE(piped.out == read_file("out.y4m"));
  EXPECT_EQ(probe("out.y4m", "v", "width,sample_aspect_ratio,r_frame_rate,nb_read_frames"),
            "91,4:3,24/1,12\n");
  write_file("cut.y4m", read_file("in.y4m").substr(0, 50'000));
  EXPECT_TRUE(failed_with(try_ours("halftone cut.y4m -o none.y4m"), 1, "cut.y4m"));
  EXPECT_FALSE(fs::exists("none.y4m"));
}

TEST_F(Sequences, AnMp4KeepsItsFramesRateSoundAndShape) {
  ffmpeg(
      "-f lavfi -i testsrc=128x72:30000/1001 -f lavfi -i sine -t 1.5 -vf setsar=4/3 -pix_fmt "
      "yuv420p plain.mp4");
  const std::string input = "http: my clip; touch x 100%d.mp4";
  const std::string output = "my result; $(touch y).mp4";
  fs::copy("plain.mp4", input);
  ASSERT_TRUE(succeeded(run_program({"halftone", input, "-o", output})));
  const std::string video = "width,height,sample_aspect_ratio,pix_fmt,r_frame_rate,nb_read_frames";
  EXPECT_EQ(probe(output, "v", video), "128,72,4:3,yuv420p,30000/1001,45\n");
  EXPECT_EQ(probe(output, "a", "codec_name,duration,nb_read_frames"),
            probe(input, "a", "codec_name,duration,nb_read_frames"));
  EXPECT_FALSE(fs::exists("x") || fs::exists("y"));

  turn_video("plain.mp4", "turned.mp4");
  ours("paint turned.mp4 -o out.mkv --size 51x --frames 10:19");
  EXPECT_EQ(probe("out.mkv", "v", "width,height,nb_read_frames"), "52,122,10\n");
  EXPECT_EQ(probe("out.mkv", "a", "codec_name"), "aac\n");
}

TEST_F(Sequences, AMissingOrFailingFfmpegIsNamed) {
  ffmpeg("-f lavfi -i testsrc=64x48:25:1 -movflags +faststart clip.mp4");
  const Words without = words("env PATH=nowhere") + Words{build_path("morphogen")};
  EXPECT_TRUE(
      failed_with(run_command(without + words("halftone clip.mp4 -o out")), 1, "install ffmpeg"));
  EXPECT_TRUE(failed_with(run_command(without + words("halftone in/f%d.png -o out.mp4")), 1,
                          "install ffmpeg"));
  for (const size_t tenths : {1, 8}) {
    write_file("cut.mp4", read_file("clip.mp4").substr(0, fs::file_size("clip.mp4") * tenths / 10));
    EXPECT_TRUE(failed_with(try_ours("halftone cut.mp4 -o out.mp4"), 1, "cut.mp4: "));
  }
  EXPECT_FALSE(fs::exists("out.mp4"));
}

TEST_F(Sequences, AnAnimationEndsAtTheStill) {
  for (const std::string job :
       {"halftone in/f8.png", "pattern --size 60x40", "grow --size 60x40", "paint in/f8.png"}) {
    ours(job + " -o still.png");
    ours(job + " -o frames/%d.png --animate 4");
    EXPECT_EQ(pictures_in("frames").size(), 4U);
    EXPECT_TRUE(same_pixels(load_picture("frames/3.png"), load_picture("still.png"))) << job;
    EXPECT_GT(mean_difference(load_picture("frames/0.png"), load_picture("still.png")),
              mean_difference(load_picture("frames/2.png"), load_picture("still.png")));
  }
}

TEST_F(Sequences, ThreeRanksOfMpiGiveThePixelsOfOneRun) {
  for (const std::string job : {"halftone in/f%d.png --keyframe 3", "paint in"}) {
    ours(job + " -o one");
    ASSERT_TRUE(succeeded(three_ranks(job + " -o three")));
    expect_same_files("three", "one");
  }
  const std::string print = "halftone in/f8.png --size 700x --radius 5 --depth 1";
  ours(print + " -o one.tif");
  ASSERT_TRUE(succeeded(three_ranks(print + " -o print.tif")));
  ours("merge print.part-2-of-3.tif print.part-0-of-3.tif print.part-1-of-3.tif -o print.tif");
  EXPECT_TRUE(read_file("print.tif") == read_file("one.tif"));
}

TEST_F(Sequences, MergeRestoresEveryFormAndRefusesAMissingOrForeignPart) {
  for (const std::string job :
       {"pattern --size 70x50 --wrap --depth 16", "halftone in/f8.png --depth 1 --color cmyk",
        "halftone in/f8.png --depth 1 --color rgb",
        "halftone in/f8.png --depth 1 --ink #234 --region 3,4,50,40"}) {
    ours(job + " -o one.tif");
    ours(job + " -o a.tif --shard 0/2");
    ours(job + " -o b.tif --shard 1/2");
    ours("merge a.tif b.tif -o merged.tif");
    EXPECT_TRUE(read_file("merged.tif") == read_file("one.tif")) << job;
  }
  ours("halftone in/f9.png --config one.tif -o foreign.tif --shard 1/2");
  EXPECT_TRUE(failed_with(try_ours("merge a.tif foreign.tif -o out.tif"), 1, "another job"));
  EXPECT_TRUE(failed_with(try_ours("merge a.tif -o out.tif"), 1, "1/2 is missing"));
  EXPECT_TRUE(failed_with(try_ours("merge a.tif a.tif b.tif -o out.tif"), 1, "same part"));
  EXPECT_TRUE(failed_with(try_ours("merge a.tif one.tif -o out.tif"), 1, "not a part"));
  EXPECT_FALSE(fs::exists("out.tif"));
  EXPECT_TRUE(failed_with(try_ours("grow --size 9x9 -o out.tif --shard 0/2"), 2, "--shard"));
  EXPECT_TRUE(failed_with(try_ours("pattern --size 9x9 -o out.tif --shard 2/2"), 2, "--shard"));
}

TEST_F(Sequences, SlurmsVariablesPickTheShardAndTheDevice) {
  const auto under = [](const std::string& variables) {
    return run_command(words("env MORPHOGEN_EMULATOR=devices=2 " + variables) +
                       Words{build_path("morphogen-emulated")} +
                       words("pattern --size 20x20 -o p.png --shard auto --backend cuda"));
  };
  EXPECT_THAT(under("SLURM_PROCID=3 SLURM_NTASKS=4 SLURM_LOCALID=3").error,
              AllOf(HasSubstr("part-3-of-4"), HasSubstr("device 1")));
  EXPECT_THAT(under("SLURM_ARRAY_TASK_ID=3 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_COUNT=5 "
                    "SLURM_PROCID=0 SLURM_NTASKS=1")
                  .error,
              HasSubstr("part-2-of-5"));
  EXPECT_TRUE(failed_with(under(""), 2, "--shard"));
  // A batch script is one process, whatever tasks its job has room for.
  EXPECT_THAT(under("SLURM_PROCID=0 SLURM_NTASKS=4").error,
              HasSubstr("shard 0/1, which is all the work"));
  EXPECT_THAT(under("SLURM_PROCID=0 SLURM_NTASKS=4 SLURM_STEP_NUM_TASKS=2").error,
              HasSubstr("shard 0/2"));
  // These are a batch script's, when it is submitted from a step; and then a step's own.
  const std::string step =
      "SLURM_PROCID=0 SLURM_NODEID=0 SLURM_NTASKS=4 SLURM_STEP_NUM_TASKS=4 "
      "SLURM_STEP_TASKS_PER_NODE=4 ";
  EXPECT_THAT(under(step + "SLURM_GTIDS=0").error, HasSubstr("shard 0/1"));
  EXPECT_THAT(under(step + "SLURM_GTIDS=0,1,2,3").error, HasSubstr("shard 0/4"));
  EXPECT_THAT(under("SLURM_PROCID=0 SLURM_NTASKS=4 PMI_RANK=1 PMI_SIZE=3").error,
              HasSubstr("shard 1/3"));
  EXPECT_TRUE(failed_with(under("SLURM_ARRAY_TASK_ID=3 SLURM_ARRAY_TASK_MIN=3 "
                                "SLURM_ARRAY_TASK_MAX=7 SLURM_ARRAY_TASK_COUNT=2"),
                          2, "gaps"));
}

TEST_F(Sequences, MemoryDoesNotGrowWithLength) {
  ffmpeg("-f lavfi -i testsrc=320x180:25:12 -pix_fmt yuv420p long.y4m");
  const Outcome brief = try_ours("halftone long.y4m -o out.y4m --frames 0:9");
  EXPECT_LT(try_ours("halftone long.y4m -o out.y4m").peak_bytes, brief.peak_bytes + (3 << 20));
}

}  // namespace
}  // namespace morphogen::test

// A job loses nothing, and never calls a failure a success.
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Safety : public InFolder {
 protected:
  Safety() { save_picture(busy_picture({60, 40}, 3, 8, 1), "in.png"); }
};

TEST_F(Safety, NoFileThatAJobReadsIsWritten) {
  ours("halftone in.png -o proof.png --save-config look.toml");
  ffmpeg("-f lavfi -i testsrc=64x48:25:0.2 -pix_fmt yuv420p clip.y4m");
  ASSERT_TRUE(succeeded(
      shell("mkdir a b; for n in scan-k p0 s f2 a/1 b/1 b/1-c; do cp in.png $n.png; done; "
            "ln -s s.png soft.png; ln s.png hard.png; cp -r . ../$(basename $PWD).kept; mv "
            "../$(basename $PWD).kept kept")));
  for (const std::string job :
       {"halftone scan-k.png -o scan.png --separations", "pattern --start s.png -o s.png",
        "halftone p0.png -o p%d.png --shard 0/2", "halftone in.png --angle s.png:0:90 -o s.png",
        "grow --size 9x9 --speed soft.png:0:1 -o s.png", "paint s.png -o hard.png",
        "paint s.png -o soft.png", "halftone in.png --config proof.png -o proof.png",
        "halftone in.png --config look.toml -o new.png --save-config look.toml",
        "pattern --start s.png -o new.png --save-config s.png",
        "halftone p0.png -o p%d.png --animate 2", "halftone a -o b --angle b/1.png:0:90",
        "halftone a -o b --separations --angle b/1-c.png:0:90",
        "halftone a -o new --save-config a/1.png",
        "halftone clip.y4m -o f%d.png --frames 2:2 --angle f2.png:0:90",
        "halftone in.png -o new.png --separations --save-config new-c.png"}) {
    EXPECT_TRUE(failed_with(try_ours(job), 2, "also an")) << job;
  }
  EXPECT_TRUE(failed_with(shell("$0 halftone - -o clip.y4m < clip.y4m"), 2, "also an input"));
  EXPECT_TRUE(failed_with(shell("$0 halftone clip.y4m -o - >> clip.y4m"), 2, "also an input"));
  EXPECT_EQ(shell("diff -r -x kept -x '.morphogen*' . kept").out, "");
}

TEST_F(Safety, PlatesAndRecipeAppearTogetherOrNotAtAll) {
  ours("halftone in.png -o print.tif --separations --size 600x");
  const auto plate = std::filesystem::file_size("print-k.tif");
  ASSERT_GT(std::filesystem::file_size("print.tif"), 2 * plate);
  ASSERT_TRUE(succeeded(shell("mkdir kept; cp print* kept")));
  // Each plate fits the limit, and the composite does not.
  EXPECT_TRUE(failed_with(shell("ulimit -f " + std::to_string(2 * plate / 1024) +
                                "; $0 halftone in.png -o print.tif --separations --size 600x "
                                "--seed 1 --save-config look.toml"),
                          1, "cannot write"));
  EXPECT_EQ(shell("diff -x kept -x in.png . kept").out, "");
}

TEST_F(Safety, TheRecipeCanGoToStandardOutput) {
  const std::string job = "$0 pattern --size 9x9 -o a.png --save-config /dev/stdout";
  const std::string recipe = "# morphogen recipe\nformat = 3\nrelease = \"" MORPHOGEN_VERSION
                             "\"\ncommand = \"pattern\"\nsize = \"9x9\"\n";
  EXPECT_EQ(shell(job + " | cat").out, recipe);
  ASSERT_TRUE(succeeded(shell("echo before > log; " + job + " >> log")));
  EXPECT_EQ(read_file("log"), "before\n" + recipe);
}

TEST_F(Safety, OnlyANumberAloneNamesADescriptor) {
  std::filesystem::create_directory("open");
  save_picture(busy_picture({30, 20}, 1, 8, 1), "open/in.png");
  ours("halftone open/in.png -o plain.png --save-config plain.toml");
  ASSERT_TRUE(succeeded(
      shell("$0 halftone /dev/fd/5/in.png -o a.png --save-config /dev/fd/5/look.toml 5<open")));
  EXPECT_TRUE(same_pixels(load_picture("a.png"), load_picture("plain.png")));
  EXPECT_EQ(read_file("open/look.toml"), read_file("plain.toml"));
  EXPECT_TRUE(failed_with(shell("$0 halftone /dev/fd/x -o b.png < open/in.png"), 1, "/dev/fd/x"));
  EXPECT_TRUE(failed_with(shell("$0 halftone open/in.png -o b.png --save-config /dev/fd/1x"), 1,
                          "/dev/fd/1x"));
}

TEST_F(Safety, ClosedStreamsReachNoFile) {
  // The shard is announced while the output is open.
  const std::string job = "$0 pattern --size 40x40 --shard 0/1 -o ";
  ASSERT_TRUE(succeeded(
      shell(job + "open.png && " + job + "closed.png 2>&- && " + job + "all.png <&- >&- 2>&-")));
  EXPECT_TRUE(read_file("closed.png") == read_file("open.png"));
  EXPECT_TRUE(read_file("all.png") == read_file("open.png"));
  EXPECT_TRUE(failed_with(shell("$0 grow --size 9x9 --animate 2 -o - >&-"), 1, "standard output"));
}

TEST_F(Safety, AFailedFfmpegReplacesNothingThoughSigchldIsIgnored) {
  std::filesystem::create_directory("bin");
  write_file("bin/ffmpeg", "#!/bin/sh\ncat >/dev/null\nexit 1\n");
  write_file("good.mp4", "good");
  const std::string job = "env --ignore-signal=CHLD $0 grow --size 16x16 --animate 2 -o ";
  EXPECT_TRUE(failed_with(shell("chmod +x bin/ffmpeg; PATH=$PWD/bin:$PATH " + job + "good.mp4"), 1,
                          "ffmpeg failed"));
  EXPECT_EQ(read_file("good.mp4"), "good");
  EXPECT_TRUE(succeeded(shell(job + "real.mp4")));
}

TEST_F(Safety, ANamedPipeWorksOrIsRefusedAtOnce) {
  ffmpeg("-f lavfi -i testsrc=64x48:25:0.2 -pix_fmt yuv420p clip.y4m clip.mkv clip.gif");
  const auto piped = [](const std::string& file, const std::string& flags) {
    return shell("rm -f pipe; mkfifo pipe; cat " + file +
                 " > pipe 2>&- & timeout 20 $0 halftone pipe " + flags);
  };
  EXPECT_TRUE(succeeded(piped("in.png", "-o out.png")));
  EXPECT_TRUE(succeeded(piped("clip.y4m", "-o out.y4m")));
  for (const auto& [file, flags] : {std::pair{"clip.mkv", "-o out.mp4"},
                                    {"clip.gif", "-o out.mp4"},
                                    {"in.png", "-o out.png --shard 0/2"},
                                    {"in.png", "-o out.y4m --animate 2"},
                                    {"in.png", "-o folder/"}}) {
    EXPECT_TRUE(failed_with(piped(file, flags), 1, "pipe")) << file << flags;
  }
}

TEST_F(Safety, APerCentSignIsPartOfAName) {
  for (const std::string name : {"my%20dog.png", "50%dots.png", "a%%b.png", "%d.png"}) {
    ours("halftone in.png -o " + name);
    ours("paint " + name + " -o again.png");
  }
  ours("halftone in.png -o part%20done.png --shard 0/2");
  ours("halftone in.png -o my%20dog.y4m --animate 2");
  ours("halftone in.png -o 50%done --animate 1");
  ours("halftone in.png -o 5%%/%%my%20dog%02d.png --animate 1");
  for (const char* name :
       {"part%20done.png", "my%20dog.y4m", "50%done/000000.png", "5%/%my%20dog00.png"})
    EXPECT_TRUE(std::filesystem::exists(name)) << name;
}

TEST_F(Safety, AFieldsNameThatIsNotUtf8SurvivesARecipe) {
  save_picture(busy_picture({20, 20}, 1, 8, 3), "caf\xE9.png");
  ours("halftone in.png -o first.tif --angle caf\xE9.png:0:180 --save-config look.toml");
  write_file("old.toml", "angle = \"caf\\u00E9.png:0:180\"\n");
  ours("halftone in.png -o old.tif --config old.toml");
  EXPECT_TRUE(same_pixels(load_picture("old.tif"), load_picture("first.tif")));
  save_picture(flat_picture({9, 9}, 0), "caf\xC3\xA9.png");
  for (const std::string recipe : {"first.tif", "look.toml"}) {
    ours("halftone in.png -o again.tif --config " + recipe);
    EXPECT_TRUE(read_file("again.tif") == read_file("first.tif")) << recipe;
  }
}

TEST_F(Safety, TheLeastBudgetThatIsNamedIsEnough) {
  tool("vips resize in.png large.jpg[interlace] 90");
  ffmpeg("-f lavfi -i testsrc=1920x1080:25:0.12 -pix_fmt yuv420p clip.y4m");
  save_picture(flat_picture({30, 20}, 30), "dark.png");
  for (const char* job : {"halftone in.png -o out.png --angle large.jpg:0:90",
                          "pattern --size 2000x2000 --start large.jpg --iterations 2 -o out.png",
                          "pattern --size 500x500 --lattice random --iterations 2 -o out.svg",
                          "halftone dark.png -o out.svg --size 3000x --radius 1.2 --anisotropy 1",
                          "halftone clip.y4m -o out.y4m --color rgb --depth 1 --iterations 5",
                          "halftone clip.y4m -o out/%d.svg --iterations 5",
                          "halftone clip.y4m -o out.gif --iterations 5",
                          "paint clip.y4m -o out/%d.tif --frames 0:1"}) {
    expect_least_budget_suffices(job);
  }
}

}  // namespace

}  // namespace morphogen::test

// --resume leaves exactly what a fresh run would, or refuses.
#include <csignal>

#include "support/tools.h"

namespace morphogen::test {
namespace {

class Resume : public InFolder {
 protected:
  Resume() { save_pan("in"); }

  /// Resumes into `out`, and compares with a fresh run. Returns how many pictures it wrote.
  static int resumed(const std::string& job, const std::string& pattern = "") {
    const Outcome outcome = try_ours(job + " --resume -o out" + pattern);
    EXPECT_TRUE(succeeded(outcome)) << job;
    std::filesystem::remove_all("fresh");
    ours(job + " -o fresh" + pattern);
    expect_same_files("out", "fresh");
    return std::atoi(
        outcome.error.substr(outcome.error.rfind(" (", outcome.error.rfind(" picture")) + 2)
            .c_str());
  }

  static void expect_refusal(const std::string& arguments) {
    std::filesystem::remove_all("before");
    std::filesystem::copy("out", "before");
    EXPECT_TRUE(failed_with(try_ours(arguments + " --resume --quiet"), 1, "--resume")) << arguments;
    expect_same_files("out", "before");
  }

  /// Release 0.1.0's run of frames 0 to 2 of 4, in out/.
  static std::string lay_out_old_run() {
    tool("cp -r " + source_path("tests/pins/inputs/frames") + " frames");
    tool("touch -d yesterday frames/0.png frames/1.png frames/2.png frames/3.png");
    tool("cp -r " + source_path("tests/pins/stored/resumed") + " out");
    return "halftone frames/%d.png --keyframe 2 --seed 4";
  }
};

TEST_F(Resume, ARunKilledHalfWayResumesToTheSamePixels) {
  const std::string job = "halftone in/f%d.png --size 1500x --keyframe 8";
  ours(job + " -o whole");
  {
    Process process(Words{build_path("morphogen")} + words(job + " -o out"));
    process.await_written(static_cast<int64_t>(4 * std::filesystem::file_size("whole/f8.png")));
    process.send(SIGKILL);
    process.wait();
  }
  ASSERT_THAT(pictures_in("out").size(), testing::AllOf(testing::Gt(1U), testing::Lt(12U)));
  const auto written = std::filesystem::last_write_time("out/f8.png");
  expect_refusal(job + " -o out --seed 1");
  ours(job + " -o out --resume");
  expect_same_files("out", "whole");
  EXPECT_EQ(std::filesystem::last_write_time("out/f8.png"), written);
  // The kill may fall between a draft's getting its hidden name and its move into place.
  Words left = files_in("out");
  EXPECT_LE(std::erase_if(left, [](const std::string& name) { return name.ends_with(".part"); }),
            1U);
  EXPECT_THAT(left, testing::SizeIs(13)) << "the killed run's claim is cleared away";
}

TEST_F(Resume, ABudgetTooSmallForAMapIsNamedAndCostsNoFinishedFrame) {
  const std::string job = "halftone in/f%d.png -o out --detail in/f8.png:0:1";
  ours(job + " --frames 8:15");
  const auto written = std::filesystem::last_write_time("out/f8.png");
  for (const char* flags : {" --memory 1M", " --memory 1M --resume"})
    EXPECT_TRUE(failed_with(try_ours(job + flags + " --quiet"), 1, "use --memory ")) << flags;
  ours(job + " --resume");
  EXPECT_EQ(std::filesystem::last_write_time("out/f8.png"), written);
}

TEST_F(Resume, AnotherShotOrAReplacedFrameIsRefused) {
  ours("halftone in/f%d.png -o out --frames 8:15");
  save_pan("other", 3);
  expect_refusal("halftone other/f%d.png -o out");
  tool("cp other/f9.png in/f9.png");
  expect_refusal("halftone in/f%d.png -o out");
}

TEST_F(Resume, AFrameThatWasReadButNotWrittenCountsToo) {
  ours("halftone in/f%d.png -o out --frames 12:15");
  tool("cp in/f10.png in/f9.png");
  expect_refusal("halftone in/f%d.png -o out --frames 12:19");
}

TEST_F(Resume, AnotherVideoOfTheSameNameIsRefusedEvenFromAPipe) {
  ffmpeg("-start_number 8 -i in/f%d.png -pix_fmt yuv420p clip.y4m");
  ours("halftone clip.y4m -o out --keyframe 4 --frames 0:5");
  ASSERT_TRUE(succeeded(shell("cat clip.y4m | $0 halftone - -o piped --frames 0:5")));
  EXPECT_EQ(resumed("halftone clip.y4m --keyframe 4"), 6);
  ffmpeg("-start_number 8 -i in/f%d.png -vf hflip -pix_fmt yuv420p clip.y4m");
  expect_refusal("halftone clip.y4m -o out --keyframe 4");
  EXPECT_TRUE(failed_with(shell("cat clip.y4m | $0 halftone - -o piped --resume"), 1, "--resume"));
}

TEST_F(Resume, AReplacedFieldPictureIsRefusedAndKeepsPartsApart) {
  save_picture(busy_picture({20, 20}, 1, 8, 1), "map.png");
  ours("halftone in -o out --angle map.png:0:90 --frames 8:9");
  ours("halftone in/f8.png -o a.png --angle map.png:0:90 --shard 0/2");
  save_picture(busy_picture({20, 20}, 1, 8, 2), "map.png");
  expect_refusal("halftone in -o out --angle map.png:0:90");
  ours("halftone in/f8.png -o b.png --angle map.png:0:90 --shard 1/2");
  EXPECT_TRUE(failed_with(try_ours("merge a.png b.png -o c.png"), 1, "another job"));
}

TEST_F(Resume, OutputsThatAreEmptyMissingOrOverwrittenAreRenderedAgain) {
  const std::string job = "halftone in/f%d.png --keyframe 5 --separations --iterations 4";
  EXPECT_EQ(resumed(job, "/%d.png"), 12);
  EXPECT_EQ(resumed(job, "/%d.png"), 0);
  write_file("out/9-k.png", "");
  std::filesystem::remove("out/11-m.png");
  ours("halftone in/f14.png -o out/14.png --separations --seed 9");
  EXPECT_EQ(resumed(job, "/%d.png"), 3);
  ours(job + " -o out/%d.png --seed 9 --shard 2/3");
  EXPECT_EQ(resumed(job, "/%d.png"), 2);
}

TEST_F(Resume, ABatchRendersWhatIsNewOrChanged) {
  ours("paint in -o out");
  tool("cp in/f19.png in/f1.png");
  tool("cp in/f19.png in/f12.png");
  EXPECT_EQ(resumed("paint in"), 2);
}

TEST_F(Resume, AnAnimationFollowsItsInput) {
  ours("halftone in/f8.png --animate 3 -o out");
  EXPECT_EQ(resumed("halftone in/f8.png --animate 3"), 0);
  tool("cp in/f19.png in/f8.png");
  EXPECT_EQ(resumed("halftone in/f8.png --animate 3"), 3);
}

TEST_F(Resume, ACheckpointOfFormat1ResumesAndIsBroughtUpToDate) {
  const std::string job = lay_out_old_run();
  write_file("out/1.png", read_file("out/1.png").substr(0, 400));
  const auto written = std::filesystem::last_write_time("out/0.png");
  EXPECT_THAT(try_ours(job + " -o out/%d.png --resume").error, testing::HasSubstr("(2 pictures"));
  EXPECT_EQ(std::filesystem::last_write_time("out/0.png"), written);
  EXPECT_THAT(read_file("out/.morphogen-%d.png-0-of-1.checkpoint"),
              testing::HasSubstr("format = 3"));
  EXPECT_THAT(try_ours(job + " -o out/%d.png --resume").error, testing::HasSubstr("(0 pictures"));
  ours(job + " -o fresh/%d.png");
  // The keyframe that 0.1.0 finished stays as it drew it.
  EXPECT_TRUE(read_file("out/2.png") == read_file(source_path("tests/pins/stored/resumed/2.png")));
  for (const std::string name : {"/0.png", "/1.png", "/3.png"})
    EXPECT_TRUE(same_pixels(load_picture("out" + name), load_picture("fresh" + name))) << name;
}

TEST_F(Resume, ACheckpointOfFormat1KeepsNothingWhoseInputWasReplacedEvenByAnOlderFile) {
  const std::string job = lay_out_old_run();
  ASSERT_TRUE(succeeded(shell("mogrify -flip frames/*.png && touch -d 2001-01-01 frames/*.png")));
  EXPECT_THAT(try_ours(job + " -o out/%d.png --resume").error, testing::HasSubstr("(4 pictures"));
}

TEST_F(Resume, APaintingOfFormat1ResumesAndSaysThatItsLookDiffers) {
  lay_out_old_run();
  tool("rm -r out");
  tool("cp -r " + source_path("tests/pins/stored/painted") + " out");
  EXPECT_THAT(
      try_ours("paint frames/%d.png --size 40x --stroke 80 --keyframe 2 -o out/%d.png --resume")
          .error,
      testing::AllOf(testing::HasSubstr("(2 pictures"), testing::HasSubstr("its look may differ")));
}

TEST_F(Resume, TwoRunsMayShareAFolderButNotAFile) {
  ffmpeg("-start_number 8 -i in/f%d.png -pix_fmt yuv420p clip.y4m");
  // The first run stays alive for as long as its pipe is held open.
  const Outcome outcome = shell(R"(
      mkfifo pipe; $0 halftone pipe -o out --frames 0:20 --quiet & exec 3>pipe; cat clip.y4m >&3
      until [ -e out/000001.png ]; do sleep 0.02; done
      $0 halftone clip.y4m -o out/%06d.png --seed 1 --quiet; echo $?
      $0 halftone in -o out --quiet; echo $?
      exec 3>&-; wait $!; echo $?
      $0 halftone clip.y4m -o out --seed 1 --quiet; echo $?)");
  EXPECT_EQ(outcome.out, "1\n0\n0\n0\n");
  EXPECT_THAT(outcome.error, testing::HasSubstr("another run is writing"));
}

}  // namespace

}  // namespace morphogen::test

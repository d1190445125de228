// Values that change from frame to frame.
#include <cmath>

#include "support/footage.h"
#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class OverTime : public InFolder {
 protected:
  static void save_frames(const std::string& folder, int count,
                          const std::function<Picture(int)>& frame) {
    std::filesystem::create_directory(folder);
    for (int i = 0; i < count; ++i)
      save_picture(frame(i), folder + "/" + std::to_string(i) + ".png");
  }
  static Picture frame_of(const std::string& folder, int number) {
    return load_picture(folder + "/" + std::to_string(number) + ".png");
  }
};

TEST_F(OverTime, ARampSpansTheWholeInputAndKeysAreEasedBetween) {
  save_frames("in", 9, [](int /*i*/) { return flat_picture({16, 16}, 64); });
  const auto gamma_in = [](const std::string& folder, int number) {
    return std::log(64 / 255.0) / std::log(frame_of(folder, number).at(3, 3));
  };
  ours("paint in/%d.png -o ramp --gamma t:1:3 --frames 2:4" + kUnchanged);
  EXPECT_NEAR(gamma_in("ramp", 2), 1.5, 0.03);
  EXPECT_NEAR(gamma_in("ramp", 4), 2, 0.03);
  ours("paint in/%d.png -o keys --gamma t:2=1,6=2" + kUnchanged);
  for (const auto& [number, gamma] : {std::pair{0, 1.0}, {3, 1.156}, {4, 1.5}, {8, 2.0}})
    EXPECT_NEAR(gamma_in("keys", number), gamma, 0.03);
  ffmpeg("-i in/%d.png -pix_fmt gray in.y4m");
  EXPECT_TRUE(failed_with(shell("cat in.y4m | $0 halftone - -o o.y4m --gamma t:1:2"), 2, "t:0=1"));
  EXPECT_TRUE(succeeded(shell("cat in.y4m | $0 halftone - -o o.y4m --gamma t:0=1,8=2")));
}

TEST_F(OverTime, AMatteGivesEachFrameItsMapAndOneThatIsShortIsRefused) {
  save_frames("in", 6, [](int /*i*/) { return flat_picture({120, 32}, 0); });
  save_frames("m", 6, [](int i) {
    return make_picture({120, 32}, 1, 8,
                        [=](int x, int /*y*/, int /*c*/) { return x < 20 * i ? 1 : 0; });
  });
  ffmpeg("-i m/%d.png -c:v ffv1 matte.mkv");
  for (const std::string job :
       {"halftone --mask m/%d.png:0:1", "halftone --mask matte.mkv --frames 3:5",
        "paint --mask matte.mkv:0:1"}) {
    std::filesystem::remove_all("out");
    ours(job + " in/%d.png -o out");
    for (const int i : {3, 5})
      EXPECT_NEAR(Grey(frame_of("out", i)).mean(), 1 - i / 6.0, 0.07) << job << " " << i;
  }
  std::filesystem::remove("m/5.png");
  EXPECT_TRUE(failed_with(try_ours("halftone in/%d.png -o short.y4m --mask m/%d.png --quiet"), 1,
                          "too few"));
  EXPECT_FALSE(std::filesystem::exists("short.y4m"));
}

TEST_F(OverTime, MarksGrowInAStillSceneAndFollowAPanWithoutAJump) {
  const Picture scene = load_picture(source_path("docs/sample.png"));
  const Shot pan{{320, 180}, 2.7, 0.4};
  save_frames("pan", 50, [&](int i) { return pan.frame(scene, i); });
  save_frames("still", 50, [](int /*i*/) { return flat_picture({200, 200}, 128); });
  for (const std::string rule : {"feedback", "lines"}) {
    const std::string flags = " --radius 3 --scale t:1:2 --rule " + rule;
    ours("halftone pan/%d.png -o out" + flags);
    for (int i = 1; i < 50; ++i)
      EXPECT_LE(pan.slip(frame_of("out", i - 1), frame_of("out", i)), 0.09) << rule << " " << i;
    ours("halftone still/%d.png -o out" + flags);
    EXPECT_GT(period(frame_of("out", 49)) / period(frame_of("out", 0)),
              rule == "lines" ? 1.6 : 1.45)
        << rule;
  }
}

TEST_F(OverTime, AutomaticLevelsAreSteadyAndTheSameInEveryShard) {
  const Picture scene = busy_picture({96, 64}, 1, 8, 1);
  save_frames("in", 70, [&](int i) {
    // A lamp flashes in one frame.
    return make_picture(scene.size(), 1, 8, [&](int x, int y, int /*c*/) {
      return i == 5 && x < 12 && y < 12 ? 1 : 0.3 + (0.2 + 0.001 * i) * scene.at(x, y);
    });
  });
  ours("paint in/%d.png -o levels --levels auto --keyframe 60" + kUnchanged);
  const auto mean = [](int number) {
    return Grey(frame_of("levels", number).cropped({{20, 96}, {0, 64}})).mean();
  };
  for (int i = 1; i < 70; ++i) EXPECT_NEAR(mean(i), mean(i - 1), 0.06) << i;
  for (const std::string job : {"halftone --preset portrait",
                                "paint --preset portrait --levels auto --mutation tone:0:0.1"}) {
    ours(job + " in/%d.png --keyframe 60 -o whole");
    ours(job + " in/%d.png --keyframe 60 -o second --shard 1/2");
    EXPECT_TRUE(same_pixels(frame_of("second", 65), frame_of("whole", 65))) << job;
  }
}

TEST_F(OverTime, APaintedVideoRepaintsWhatChangesAndLeavesNoBandInAFastPan) {
  const Picture scene = load_picture(source_path("docs/sample.png"));
  const auto frame = [&](int i) {
    return make_picture({240, 160}, 3, 8, [&](int x, int y, int c) {
      const bool is_blink = i >= 6 && std::abs(x + 17 * i - 230) < 3 && std::abs(y - 80) < 3;
      return is_blink ? c == 1 : scene.at(x + 17 * i, y + 100, c);
    });
  };
  save_frames("in", 10, frame);
  ours("paint in/%d.png -o out --stroke 24 --care 0.5 --boldness 0");
  ours("paint in/9.png -o still.png --stroke 24 --care 0.5 --boldness 0");
  EXPECT_GT(frame_of("out", 6).at(128, 80, 1) - frame_of("out", 6).at(128, 80, 0), 0.5);
  for (int left = 0; left < 240; left += 30) {
    const Rect band{{left, left + 30}, {0, 160}};
    EXPECT_LT(
        colour_difference(frame_of("out", 9).cropped(band), frame(9).cropped(band)),
        1.4 * colour_difference(load_picture("still.png").cropped(band), frame(9).cropped(band)))
        << left;
  }
  EXPECT_THAT(try_ours("paint in/%d.png -o tile --wrap").error,
              testing::HasSubstr("do not move with the scene"));
}

TEST_F(OverTime, APaintedVideoThatRelease020StoppedResumesAndSaysThatItsLookDiffers) {
  tool("cp -r " + source_path("tests/pins/inputs/frames") + " frames");
  tool("cp -r " + source_path("tests/pins/stored/0.2/painted") + " out");
  const std::string kept = read_file("out/" + pictures_in("out").front());
  const Outcome resumed =
      try_ours("paint frames/%d.png --size 40x --keyframe 2 -o out/%d.png --resume");
  EXPECT_TRUE(succeeded(resumed));
  EXPECT_THAT(resumed.error, testing::HasSubstr("an earlier release finished is kept"));
  EXPECT_EQ(read_file("out/" + pictures_in("out").front()), kept);
  EXPECT_EQ(pictures_in("out").size(), pictures_in("frames").size());
}

}  // namespace
}  // namespace morphogen::test

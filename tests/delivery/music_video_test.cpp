// Sound, seconds, reveals, and maps that follow the scene.
#include <cmath>
#include <numbers>

#include "core/text.h"
#include "support/footage.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

/// Beeps of 30 ms: a low one at 0.52 s, and high ones at 1.21 s and, half as loud, at 1.83 s.
const std::string kBeeps =
    "-f lavfi -i aevalsrc='0.8*sin(2*PI*80*t)*between(t,0.52,0.55)+"
    "sin(2*PI*2000*t)*(0.8*between(t,1.21,1.24)+0.4*between(t,1.83,1.86))':s=44100:d=2.4";

class MusicVideo : public InFolder {
 protected:
  static Grey frame_in(const std::string& folder, int number) {
    return load_picture(folder + "/" + text_of(number) + ".png");
  }

  MusicVideo() { save_picture(flat_picture({8, 8}, 64), "grey.png"); }

  /// The share of a field from 1 to 3 in each frame from the `first` on, as the gamma of a grey.
  static std::vector<double> values_of(const std::string& field, const std::string& job,
                                       int first = 0) {
    std::filesystem::remove_all("v");
    ours("paint -o v/%d.png --depth 16 --gamma " + field + " " + job + kUnchanged);
    std::vector<double> values(first);
    for (size_t i = 0; i < pictures_in("v").size(); ++i)
      values.push_back(
          (std::log(64 / 255.0) / std::log(frame_in("v", first + static_cast<int>(i)).mean()) - 1) /
          2);
    return values;
  }

  /// Within a fifth of a second of this time.
  static double peak_near(const std::vector<double>& values, double rate, double seconds) {
    const auto at = [&](double time) { return values.begin() + std::lround(rate * time); };
    return static_cast<double>(std::max_element(at(seconds - 0.2), at(seconds + 0.2)) -
                               values.begin());
  }

  static void save_shot(const Shot& shot, const Picture& scene, int frames,
                        const std::string& folder) {
    std::filesystem::create_directory(folder);
    for (int i = 0; i < frames; ++i)
      save_picture(shot.frame(scene, i), folder + "/" + text_of(i) + ".png");
  }
};

TEST_F(MusicVideo, AFieldPeaksWithinAFrameOfEachBeepAtAnyRateAndAfterATrim) {
  for (const auto& [name, rate] : {std::pair{"24", 24.0}, {"30000/1001", 29.97}, {"60", 60.0}}) {
    ffmpeg("-f lavfi -i color=0x404040:s=32x32:d=2.4:r=" + std::string(name) + " " + kBeeps +
           " in.mp4");
    const std::vector<double> all = values_of("sound:1:3", "in.mp4");
    for (const double beep : {0.52, 1.21, 1.83})
      EXPECT_NEAR(peak_near(all, rate, beep), std::floor(rate * beep), 1) << name;
    const int first = static_cast<int>(0.9 * rate);
    const std::vector<double> later =
        values_of("sound:1:3", "in.mp4 --frames " + text_of(first) + ":", first);
    EXPECT_TRUE(std::ranges::equal(std::span(all).subspan(first), std::span(later).subspan(first)));
    // An editor's trim, which leaves the frames before it in the file.
    ffmpeg("-ss 0.75 -i in.mp4 -c copy trimmed.mp4");
    EXPECT_NEAR(peak_near(values_of("sound:1:3", "trimmed.mp4"), rate, 0.46),
                std::floor(rate * 1.21) - std::ceil(rate * 0.75), 1)
        << name;
  }
}

TEST_F(MusicVideo, SoundThatStartsApartFromThePictureStaysInStep) {
  ffmpeg("-f lavfi -i color=0x404040:s=32x32:d=3:r=25 -itsoffset 0.4 " + kBeeps +
         " -c:a flac late.mkv");
  EXPECT_NEAR(peak_near(values_of("sound:1:3", "late.mkv"), 25, 1.61), 40, 1);
  ffmpeg("-itsoffset 0.4 -f lavfi -i color=0x404040:s=32x32:d=2:r=25 " + kBeeps +
         " -c:a flac -fps_mode passthrough early.mkv");
  EXPECT_NEAR(peak_near(values_of("sound:1:3", "early.mkv"), 25, 0.81), 20, 1);
}

TEST_F(MusicVideo, LoudnessRisesAtOnceFallsInAQuarterOfASecondAndKeepsToItsBand) {
  ffmpeg(kBeeps + " song.wav");
  const std::string job = "grey.png --sound song.wav --fps 100";
  const std::vector<double> all = values_of("sound:1:3", job);
  ASSERT_EQ(all.size(), 240);
  EXPECT_NEAR(all[120], 0, 0.01);
  EXPECT_GT(all[121], 0.9);
  EXPECT_NEAR(all[123 + 25] / all[123], 0.1, 0.015);
  EXPECT_NEAR(all[184] / all[122], 0.5, 0.02);
  const std::vector<double> bass = values_of("sound:1:3:30-150", job);
  EXPECT_NEAR(*std::max_element(bass.begin() + 52, bass.begin() + 57), 1, 0.01);
  EXPECT_LT(*std::max_element(bass.begin() + 110, bass.end()), 0.03);
  // Only the click with which the low beep is cut off lies in this band.
  EXPECT_LT(values_of("sound:1:3:1000-4000", job)[54], 0.06);
  ffmpeg("-f lavfi -i sine=2000:d=1 whistle.wav");
  EXPECT_THAT(try_ours("fill grey.png -o x.y4m --mask sound:0:1:20-60 --sound whistle.wav").error,
              testing::HasSubstr("no sound from 20 to 60 Hz"));
}

TEST_F(MusicVideo, TheTrackGoesIntoTheVideoInStepWhateverTheTrimOrTheShards) {
  ffmpeg("-f lavfi -i aevalsrc='sin(2*PI*900*t)*between(t,1.2,1.3)':d=3 song.mp3");
  ffmpeg("-f lavfi -i color=s=32x32:d=2:r=25 -f lavfi -i sine=d=2 noisy.mp4");
  const std::string flash = " --sound song.mp3 --mask t:0s=1,1.19s=1,1.2s=0";
  for (const std::string job : {"--size 32x32 -o out.mp4", "--size 32x32 -o out.webm --fps 50",
                                "noisy.mp4 -o out.mp4", "noisy.mp4 -o out.mkv --frames 20:",
                                "--size 32x32 -o out.mov --animate 40 --frames 10:35"}) {
    ours("fill " + job + flash);
    const std::string output = words(job.substr(job.find("out.")))[0];
    EXPECT_NEAR(beep_after_flash(output), 0, 0.03) << job;
    EXPECT_EQ(probe(output, "a", "index"), "1\n") << job;
  }
  EXPECT_NEAR(std::stod(probe("out.mov", "a", "duration")), 26 / 25.0, 0.03);
  const std::string layer =
      "compose --input noisy.mp4 --keyframe 8 --frames 10: --sound song.mp3 --layer "
      "command=halftone "
      "--layer command=fill&ink=white&mask=t:0s=0,1.19s=0,1.2s=1 -o part-%d.mp4 --shard ";
  for (const char* shard : {"0/2", "1/2"}) ours(layer + shard);
  ours("merge part-0.mp4 part-1.mp4 -o merged.mp4");
  EXPECT_NEAR(beep_after_flash("merged.mp4"), 0, 0.03);
}

TEST_F(MusicVideo, ShardsAgreeEvenWhereTheirDecodersDoNot) {
  ffmpeg("-f lavfi -i anoisesrc=d=1:seed=1 -c:a libopus song.ogg");
  const std::string job =
      "$0 paint grey.png --gamma sound:1:3 --sound song.ogg" + kUnchanged + " -o ";
  // This ffmpeg errs far more than a real one.
  std::filesystem::create_directory("other");
  write_file("other/ffmpeg",
             "#!/bin/bash\nPATH=${PATH#*:} exec ffmpeg \"${@/asetpts/vibrato,asetpts}\"\n");
  const std::string elsewhere = "chmod +x other/ffmpeg; PATH=$PWD/other:$PATH ";
  ASSERT_TRUE(succeeded(shell(job + "whole/%02d.png && " + elsewhere + job + "apart/%02d.png")));
  ASSERT_FALSE(succeeded(shell("diff -rx '.*' whole apart")));
  ASSERT_TRUE(succeeded(shell(job + "both/%02d.png --shard 0/2 && " + elsewhere + job +
                              "both/%02d.png --shard 1/2")));
  expect_same_files("both", "whole");
}

TEST_F(MusicVideo, KeysInSecondsFollowTheRateThatIsShown) {
  ffmpeg("-loop 1 -i grey.png -frames:v 60 -start_number 0 %d.png");
  for (const int rate : {10, 50}) {
    const std::vector<double> values = values_of("t:0.2s=1,1s=3", "%d.png --fps " + text_of(rate));
    EXPECT_NEAR(values[rate / 5], 0, 0.01);
    EXPECT_NEAR(values[rate * 3 / 5], 0.5, 0.01);
    EXPECT_NEAR(values[rate], 1, 0.01);
  }
}

TEST_F(MusicVideo, ARevealSpreadsFromItsPointInOnePieceWithARaggedFront) {
  ours("fill -o v/%d.png --mask reveal:0.25,0.5:2:22 --size 320x180 --animate 24 --depth 1");
  std::vector<double> shares(24);
  for (int i = 0; i < 24; ++i) shares[i] = 1 - frame_in("v", i).mean();
  EXPECT_TRUE(std::ranges::is_sorted(shares));
  EXPECT_EQ(shares[2], 0);
  EXPECT_EQ(shares[22], 1);
  const Grey early = frame_in("v", 8);
  EXPECT_EQ(early.at(80, 90), 0);
  EXPECT_EQ(count_patches(early, false), 1);
  // A disc has all of its area within its radius.
  const double radius = std::sqrt(shares[8] * 320 * 180 / std::numbers::pi);
  const double within = Grey(early.size, [&](int x, int y) {
                          return std::hypot(x - 80, y - 90) < radius ? 1 - early.at(x, y) : 0;
                        }).mean();
  EXPECT_THAT(within / shares[8], testing::AllOf(testing::Gt(0.6), testing::Lt(0.95)));
}

TEST_F(MusicVideo, AFollowedMaskKeepsToItsPartOfAPanOverAHundredFrames) {
  const Picture scene = load_picture(source_path("docs/sample.png"));
  const Picture disc = make_picture(scene.size(), 1, 8, [](int x, int y, int /*c*/) {
    return std::hypot(x - 600, y - 330) < 90 ? 1 : 0;
  });
  const Shot pan{{480, 270}, 2.2, 0.4};
  save_shot(pan, scene, 104, "in");
  save_picture(pan.frame(disc, 3), "mask.png");
  ours("fill in/%d.png -o out/%d.png --mask mask.png --follow 3");
  EXPECT_EQ(frame_in("out", 0).values, frame_in("out", 3).values);
  for (int i = 3; i < 104; i += 20) {
    const Grey truth = pan.frame(disc, i);
    const Grey paper = frame_in("out", i);
    const auto share = [&](auto of) {
      return Grey(pan.size,
                  [&](int x, int y) {
                    return of(truth.at(x, y) > 0.5, paper.at(x, y) < 0.5) ? 1 : 0;
                  })
          .mean();
    };
    const double overlap = share(std::logical_and()) / share(std::logical_or());
    EXPECT_GE(overlap, 0.9) << i;
    RecordProperty("overlap", text_of(overlap));
  }
}

TEST_F(MusicVideo, AFollowedGuideTurnsWithTheScene) {
  const Shot turning{{200, 200}, 0, 0, 1, 1.5};
  save_shot(turning, load_picture(source_path("docs/sample.png")), 31, "in");
  const Picture strokes = make_picture(
      {200, 200}, 1, 8, [](int /*x*/, int y, int /*c*/) { return y % 16 < 3 ? 0 : 1; });
  save_picture(strokes, "guide.png");
  ours(
      "halftone in/%d.png -o out/%d.png --guide guide.png --follow 0 --coherence 0 --frames 30 "
      "--rule lines --radius 2 --contrast 0");
  const Picture middle = load_picture("out/30.png").cropped({{50, 150}, {50, 150}});
  const auto [x, y] = turning.earlier(150, 100, -30);
  EXPECT_GT(alignment(middle, -std::atan2(y - 100, x - 100) * 180 / std::numbers::pi), 0.8);
}

TEST_F(MusicVideo, AllOfItIsTheSameWhateverTheShardsTheTrimAndResuming) {
  const Shot pan{{160, 96}, 2.7, 0.4};
  save_shot(pan, load_picture(source_path("docs/sample.png")), 40, "in");
  save_picture(busy_picture(pan.size, 1, 8, 3), "map.png");
  ffmpeg(kBeeps + " song.m4a");
  for (const std::string command : {"halftone", "paint"}) {
    const std::string job = command +
                            " in/%d.png --keyframe 8 --follow 2 --sound song.m4a --guide map.png "
                            "--mask map.png*reveal:0.5,0.5:0s:1s --scale sound:1:2:30-150 -o " +
                            command;
    ours(job + "-whole");
    for (const char* shard : {"2/3", "0/3", "1/3"}) ours(job + "-shards --shard " + shard);
    expect_same_files(command + "-shards", command + "-whole");
    ours(job + "-resumed --frames 27:33");
    ours(job + "-resumed --resume");
    expect_same_files(command + "-resumed", command + "-whole");
  }
}

TEST_F(MusicVideo, WhatCannotBeMeantIsRefusedWithItsCause) {
  ffmpeg("-f lavfi -i color=s=32x32:d=0.2 silent.mp4");
  write_file("words.mp3", "not sound");
  for (const auto& [flags, status, cause] : std::vector<std::tuple<std::string, int, std::string>>{
           {"--mask sound", 2, "the frames have none"},
           {"--sound words.mp3", 1, "words.mp3: it holds no sound"},
           {"--sound gone.wav", 1, "gone.wav: cannot open"},
           {"--mask sound:0:1:200-100", 2, "LOW-HIGH"},
           {"--mask t:5=0,1s=1", 2, "all at frames or all at seconds"},
           {"--mask reveal:0.5,0.5:2s:1s", 2, "in their order"},
           {"--mask reveal:2,0", 2, "from 0 to 1"},
           {"--follow 5", 2, "the last frame is 4"}})
    EXPECT_TRUE(failed_with(try_ours("halftone silent.mp4 -o out.mp4 " + flags), status, cause));
  EXPECT_FALSE(std::filesystem::exists("out.mp4"));
}

}  // namespace
}  // namespace morphogen::test

// Footage as cameras, phones, browsers and broadcasts leave it, checked with ffmpeg's own tools.
#include <cmath>

#include "io/video/timing.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Footage : public InFolder {
 protected:
  static constexpr const char* kPicture = "-f lavfi -i testsrc=64x48:25:1 ";

  /// A frame as morphogen reads it.
  static Picture frame_of(const std::string& video, const std::string& flags = "", int number = 0) {
    ours("paint " + video + " -o f%d.png --coherence 0" + kUnchanged + flags);
    return load_picture("f" + std::to_string(number) + ".png");
  }

  /// One frame of these bytes' colour, stored with no conversion.
  static void flat_video(const std::string& name, const std::string& size, const std::string& yuv,
                         const std::string& options) {
    ffmpeg("-f lavfi -i color=s=" + size + ":d=0.04 -vf " + yuv + " " + options + " " + name);
  }
};

TEST(Timing, TheRateFollowsTheFramesAndNotTheClock) {
  const auto rate = [](const std::vector<double>& seconds, Fraction declared) {
    const Timing timing = timing_of(seconds, declared);
    return text_of(timing.rate, '/') + " x " + std::to_string(timing.frames);
  };
  EXPECT_EQ(rate({0.033, 0.034, 0.033, 0.034}, {30000, 1001}), "30000/1001 x 4");
  EXPECT_EQ(rate({0.1, 0.1, 0.1, 1}, {}), "10/1 x 13");
  EXPECT_EQ(rate({0.2, 0.3, 0.5}, {}), "10/1 x 10");
  EXPECT_EQ(rate({0.03, 0.03}, {100, 1}), "100/3 x 2");
  EXPECT_EQ(rate({0.028, 0.039, 0.031, 0.035, 0.5}, {1000, 1}), "30/1 x 19");
}

TEST(Timing, TimecodesCountOnAndDropTheirNumbers) {
  EXPECT_EQ(later_timecode("01:00:59:24", 1, {25, 1}), "01:01:00:00");
  EXPECT_EQ(later_timecode("00:00:59;29", 1, {30000, 1001}), "00:01:00;02");
  EXPECT_EQ(later_timecode("00:09:59;29", 1, {30000, 1001}), "00:10:00;00");
  EXPECT_EQ(later_timecode("00:00:00;00", 107'892, {30000, 1001}), "01:00:00;00");
  EXPECT_EQ(later_timecode("-f null abc", 0, {25, 1}), std::nullopt);
}

TEST_F(Footage, TheSharedFaultsComeOutRightly) {
  SKIP_WITHOUT_SHARED_FILES();
  const std::string faults = shared_path("faults/");
  const Picture hlg = frame_of(faults + "hlg.mov");
  EXPECT_TRUE(has_colour(hlg, 40, 60, {200, 40, 40}, 30));
  EXPECT_TRUE(has_colour(hlg, 120, 60, {255, 255, 255}, 30));
  EXPECT_TRUE(has_colour(frame_of(faults + "untagged720.mp4"), 600, 300, {40, 180, 60}, 3));
  ours("halftone " + faults + "late-video.mp4 -o o.mp4");
  EXPECT_NEAR(beep_after_flash("o.mp4"), beep_after_flash(faults + "late-video.mp4"), 0.035);
  ours("halftone " + faults + "browser.webm -o o.mp4");
  EXPECT_NEAR(std::stod(probe("o.mp4", "v", "nb_read_frames")), 67, 3);
  EXPECT_NEAR(std::stod(probe("o.mp4", "v", "duration")), 2, 0.07);
  EXPECT_THAT(try_ours("halftone " + faults + "apac.mov -o o.mp4").error,
              testing::HasSubstr("track 2 (apac) is left out"));
  EXPECT_EQ(probe("o.mp4", "a", "codec_name"), "aac\n");
  ours("halftone " + faults + "hold.gif -o o.mp4");
  EXPECT_NEAR(std::stod(probe("o.mp4", "v", "duration")), 1.3, 0.001);
}

TEST_F(Footage, HdrIsMappedWith203NitsAsWhite) {
  // BT.2408's reference white and 18% grey, of 26 nits: 75% and 38% in HLG, 58% and 38% in PQ.
  for (const auto& [transfer, white] : {std::pair{"arib-std-b67", "721"}, {"smpte2084", "572"}}) {
    flat_video(
        "hdr.mkv", "32x16",
        std::string("format=yuv420p10le,geq=lum='if(lt(X,16),397,") + white +
            ")':cb=512:cr=512,setparams=colorspace=bt2020nc:color_primaries=bt2020:color_trc=" +
            transfer,
        std::string("-c:v ffv1 -colorspace bt2020nc -color_primaries bt2020 -color_trc ") +
            transfer);
    const Picture frame = frame_of("hdr.mkv");
    EXPECT_TRUE(has_colour(frame, 4, 8, {100, 100, 100}, 2)) << transfer;
    EXPECT_TRUE(has_colour(frame, 28, 8, {250, 250, 250}, 5)) << transfer;
  }
}

TEST_F(Footage, UntaggedColourGoesByTheSizeAndTaggedByItsTag) {
  // Y 128, Cb 96 and Cr 80 by Rec. 601, and by Rec. 709.
  constexpr Rgb kStandard{54, 182, 66};
  constexpr Rgb kHigh{44, 163, 63};
  const std::string yuv = "format=yuv420p,geq=lum=128:cb=96:cr=80";
  flat_video("small.mp4", "64x48", yuv, "-qp 0");
  flat_video("large.mp4", "1280x16", yuv, "-qp 0");
  flat_video("tagged.mp4", "1280x16", yuv + ",setparams=colorspace=smpte170m",
             "-qp 0 -colorspace smpte170m");
  for (const auto& [name, colour] :
       {std::pair{"small.mp4", kStandard}, {"large.mp4", kHigh}, {"tagged.mp4", kStandard}})
    EXPECT_TRUE(has_colour(frame_of(name), 8, 8, colour, 3)) << name;
}

TEST_F(Footage, AWrittenColourIsRec709AndSaysSo) {
  tool("convert -size 64x48 xc:#20c040 PNG24:green.png");
  for (const std::string name : {"out.mp4", "out.webm"}) {
    ours("paint green.png --animate 1 -o " + name + kUnchanged);
    EXPECT_EQ(probe(name, "v", "color_space"), "bt709\n");
    // (32, 192, 64) is Y 144, Cb 87 and Cr 63.
    const std::string planes =
        run_command(words("ffmpeg -v error -i " + name + " -f rawvideo -")).out;
    for (const auto& [at, level] : {std::pair{100, 144}, {64 * 48 + 100, 87}, {64 * 60 + 100, 63}})
      EXPECT_NEAR(static_cast<uint8_t>(planes.at(at)), level, 1) << name;
  }
}

TEST_F(Footage, TransparencyIsPaperOrIsKept) {
  tool("convert -size 32x32 xc:#c82828 xc:#00000000 +append PNG32:clear.png");
  ffmpeg("-i clear.png -c:v prores_ks -profile:v 4444 -pix_fmt yuva444p10le a.mov");
  ffmpeg("-i clear.png -c:v libvpx-vp9 -pix_fmt yuva420p -lossless 1 a.webm");
  ffmpeg("-i clear.png -c:v qtrle b.mov");
  for (const std::string name : {"a.mov", "a.webm", "b.mov"}) {
    const Picture frame = frame_of(name);
    EXPECT_TRUE(has_colour(frame, 8, 8, {200, 40, 40}, 3)) << name;
    EXPECT_TRUE(has_colour(frame, 56, 8, {255, 255, 255}, 0)) << name;
    const Picture kept = frame_of(name, " --keep-alpha");
    EXPECT_EQ(kept.at(8, 8, 3), 1) << name;
    EXPECT_EQ(kept.at(56, 8, 3), 0) << name;
  }
}

TEST_F(Footage, InterlacingLeavesNoComb) {
  const std::string moving_bar =
      "-f lavfi -i color=s=128x64:r=50:d=0.2 -vf "
      "format=yuv420p,geq=lum='if(between(X-8*N,8,40),235,16)':cb=128:cr=128,tinterlace="
      "interleave_";
  ffmpeg(moving_bar + "top,setfield=tff -flags +ilme+ildct -q:v 1 -c:v mpeg2video a.mpg");
  ffmpeg(moving_bar + "bottom,setfield=bff -flags +ilme+ildct -qp 1 a.mp4");
  ffmpeg(moving_bar + "top,setfield=tff a.y4m");
  for (const std::string name : {"a.mpg", "a.mp4", "a.y4m"}) {
    for (const int number : {0, 2, 4}) {
      const Picture frame = frame_of(name, " --frames " + std::to_string(number), number);
      double teeth = 0;
      for (int x = 0; x < 128; ++x) teeth += std::fabs(frame.at(x, 30) - frame.at(x, 31));
      EXPECT_LT(teeth, 1) << name << ", frame " << number << "; a comb gives 16";
    }
  }
}

TEST_F(Footage, PixelsThatAreNotSquareKeepTheShape) {
  ffmpeg("-f lavfi -i testsrc=360x240:25:0.04 -vf setsar=32/27 -pix_fmt yuv420p wide.mp4");
  EXPECT_EQ(frame_of("wide.mp4").size(), (Size{427, 240}));
  for (const auto& [flags, shape] : {std::pair{"", "360,240,16:9\n"},
                                     {" --size 640x360", "640,360,16:9\n"},
                                     {" --size 320x", "320,180,16:9\n"}}) {
    ours(std::string("halftone wide.mp4 -o out.mp4") + flags);
    EXPECT_EQ(probe("out.mp4", "v", "width,height,display_aspect_ratio"), shape);
  }
  ffmpeg("-i wide.mp4 -c:v qtrle -pix_fmt argb clear.mov");
  for (const std::string name : {"wide.mp4", "clear.mov"}) {
    turn_video(name, "turned.mov");
    EXPECT_EQ(frame_of("turned.mov").size(), (Size{240, 427})) << name;
  }
}

TEST_F(Footage, StreamsThatStartApartStayInStep) {
  // Each flashes or beeps at 1 s on the file's clock.
  const auto make = [](double video_start, double sound_start, const std::string& output) {
    ffmpeg("-itsoffset " + std::to_string(video_start) +
           " -f lavfi -i color=s=32x32:r=25:d=1.6,geq=lum='if(lt(T," +
           std::to_string(1 - video_start) + "-0.01),16,235)':cb=128:cr=128 -itsoffset " +
           std::to_string(sound_start) + " -f lavfi -i aevalsrc='gte(t," +
           std::to_string(1 - sound_start) +
           ")*sin(3000*t)':d=1.6 -fps_mode passthrough -c:v libx264 -c:a aac " + output);
  };
  for (const auto& [video_start, sound_start] : {std::pair{0.48, 0.0}, {0.0, 0.48}}) {
    for (const std::string input : {"in.mp4", "in.mkv", "in.ts"}) {
      make(video_start, sound_start, input);
      for (const std::string output : {"out.mp4", "out.mkv", "out.mp4 --frames 5:"}) {
        ours("halftone " + input + " -o " + output);
        EXPECT_NEAR(beep_after_flash(words(output)[0]), 0, 0.045)
            << input << " to " << output << ", video from " << video_start;
      }
    }
  }
}

TEST_F(Footage, AVariableRateKeepsItsLength) {
  ffmpeg(
      "-f lavfi -i testsrc=64x48:30:2 -vf settb=1/1000,setpts='N*33+7*sin(N*N)+500*gt(N,30)' "
      "-fps_mode passthrough -enc_time_base 1/1000 -c:v libvpx in.webm");
  ours("halftone in.webm -o out.mp4");
  EXPECT_EQ(probe("out.mp4", "v", "r_frame_rate"), "30/1\n");
  EXPECT_NEAR(std::stod(probe("out.mp4", "v", "duration")), 2.48, 0.07);
}

TEST_F(Footage, AChangeOfSizeLosesNoFrame) {
  ffmpeg(std::string(kPicture) + "-pix_fmt yuv420p a.h264 -pix_fmt yuv420p -s 96x72 b.h264");
  write_file("both.h264", read_file("a.h264") + read_file("b.h264"));
  ours("halftone both.h264 -o out.y4m");
  EXPECT_EQ(probe("out.y4m", "v", "width,nb_read_frames"), "64,50\n");
}

TEST_F(Footage, OddSoundTracksAreKept) {
  ffmpeg(std::string(kPicture) +
         "-f lavfi -i sine=d=1 -map 0 -map 1 -map 1 -c:a:0 ac3 -filter:a:0 "
         "aformat=channel_layouts=5.1(side) -c:a:1 pcm_s16le -ac:a:1 2 -ar:a:1 11025 in.mkv");
  for (const std::string name : {"out.webm", "out.mp4"}) {
    ours("halftone in.mkv -o " + name);
    EXPECT_EQ(probe(name, "a", "channels"), "6\n2\n") << name;
  }
}

TEST_F(Footage, SubtitlesAndTimecodeAreKeptOrTheirLossIsTold) {
  write_file("a.srt", "1\n00:00:00,400 --> 00:00:00,800\nHello\n");
  ffmpeg(std::string(kPicture) + "-i a.srt -c:s mov_text -timecode 10:00:00:20 in.mov");
  for (const std::string name : {"out.mkv", "out.mp4", "out.webm"}) {
    ours("halftone in.mov -o " + name);
    EXPECT_THAT(run_command(words("ffmpeg -v error -i " + name + " -f srt -")).out,
                testing::ContainsRegex("00,400 --> 00:00:00,800\n.*Hello"))
        << name;
  }
  EXPECT_THAT(try_ours("halftone in.mov -o out.avi").error,
              testing::HasSubstr("cannot hold these subtitles"));
  ours("halftone in.mov -o out.mov --frames 10:");
  EXPECT_THAT(run_command(words("ffprobe out.mov")).error, testing::HasSubstr("10:00:01:05"));
}

TEST_F(Footage, RawStreamsAreReadAtTheirOwnRate) {
  for (const std::string name : {"a.h264", "a.hevc", "a.m2v", "a.ivf", "a.mjpeg"}) {
    const std::string rate = name == "a.mjpeg" ? "25" : "30";
    ffmpeg("-f lavfi -i testsrc=64x48:" + rate + " -frames:v 12 " + name);
    ours("halftone " + name + " -o out.y4m");
    EXPECT_EQ(probe("out.y4m", "v", "r_frame_rate,nb_read_frames"), rate + "/1,12\n") << name;
  }
}

TEST_F(Footage, ATransportStreamMayBeCutAnywhere) {
  for (const std::string codec : {"mpeg2video", "libx264"}) {
    ffmpeg("-f lavfi -i testsrc=160x120:25:3 -f lavfi -i sine=d=3 -pix_fmt yuv420p -g 10 -c:v " +
           codec + " whole.ts");
    const std::string whole = read_file("whole.ts");
    write_file("cut.ts", whole.substr(whole.size() / 4 + 7, whole.size() / 2));
    ours("halftone cut.ts -o out.mp4");
    EXPECT_THAT(std::stoi(probe("out.mp4", "v", "nb_read_frames")),
                testing::AllOf(testing::Gt(24), testing::Lt(48)))
        << codec;
    EXPECT_EQ(probe("out.mp4", "a", "codec_name"), "aac\n");
    // The test card's second bar is red from the first frame on, and not a decoder's grey.
    EXPECT_TRUE(has_colour(frame_of("cut.ts", " --frames 0"), 26, 4, {255, 0, 0}, 25)) << codec;
  }
}

TEST_F(Footage, AnyOtherFileThatIsCutShortIsAnError) {
  for (const std::string name : {"a.mkv", "a.webm", "a.avi", "a.mov", "a.flv", "a.apng"}) {
    ffmpeg("-f lavfi -i testsrc=64x48:25:4 -g 10 " +
           std::string(name == "a.mov" ? "-movflags +faststart " : "") + name);
    for (const size_t tenths : {5, 9}) {
      write_file("cut", read_file(name).substr(0, std::filesystem::file_size(name) * tenths / 10));
      EXPECT_TRUE(failed_with(try_ours("halftone cut -o out.y4m"), 1, "cut: ")) << name << tenths;
    }
  }
  EXPECT_FALSE(std::filesystem::exists("out.y4m"));
}

TEST_F(Footage, AnyCodecMayHaveMatroskasMarkOfTransparency) {
  ffmpeg("-f lavfi -i color=black@0.5:s=32x32:d=0.08,format=yuva420p -c:v ffv1 a.mkv");
  ours("paint a.mkv -o %d.png --coherence 0 --mix 1 --impasto 0");
  EXPECT_NEAR(load_picture("0.png").at(16, 16), 0.5, 0.01);
}

TEST_F(Footage, TextAndPlaylistsAreNotVideo) {
  ffmpeg(std::string(kPicture) + "a.ts");
  write_file("notes.txt", std::string(5000, 'a'));
  write_file("list.mp4", "ffconcat version 1.0\nfile a.ts\n");
  for (const std::string name : {"notes.txt", "list.mp4"})
    EXPECT_TRUE(
        failed_with(try_ours("halftone " + name + " -o out.y4m"), 1, "not a picture or video"));
}

}  // namespace

}  // namespace morphogen::test

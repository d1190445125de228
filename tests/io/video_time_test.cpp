// A video's picture keeps its length, and stays with its sound.
#include <cmath>

#include "core/text.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::HasSubstr;
using VideoTime = InFolder;

double seconds_of_picture(const std::string& video) {
  const std::string rate = probe(video, "v", "r_frame_rate");
  return std::stod(probe(video, "v", "nb_read_frames")) *
         std::stod(rate.substr(rate.find('/') + 1)) / std::stod(rate);
}

TEST_F(VideoTime, TrimmedAndFieldCodedClipsKeepTheirLength) {
  SKIP_WITHOUT_SHARED_FILES();
  for (const std::string name : {"trimmed.mp4", "fields.ts"}) {
    ours("halftone " + shared_path("faults/" + name) + " -o out.mp4");
    EXPECT_EQ(probe("out.mp4", "v", "duration,nb_read_frames"), "2.000000,50\n") << name;
  }
  ours("halftone " + shared_path("faults/trimmed.mp4") + " -o out.mp4");
  EXPECT_NEAR(beep_after_flash("out.mp4"), 0, 0.04);
}

class FlashAndBeep : public InFolder, public testing::WithParamInterface<int> {};

/// MORPHOGEN_CLIPS sets how many each part makes.
TEST_P(FlashAndBeep, StayWithinAFrameOfEachOther) {
  const std::vector<std::pair<std::string, std::string>> kinds{
      {"mp4", "libx264 -bf 3 -c:a aac"},
      {"mp4", "libx265 -x265-params log-level=error -c:a aac"},
      {"mov", "prores_ks -pix_fmt yuv422p10le -c:a pcm_s16le"},
      {"mov", "libx264 -c:a aac"},
      {"mkv", "libx264 -c:a flac"},
      {"mkv", "ffv1 -c:a libopus"},
      {"webm", "libvpx-vp9 -cpu-used 8 -c:a libopus"},
      {"webm", "libvpx -c:a libvorbis"},
      {"ts", "libx264 -flags +ildct+ilme -c:a ac3"},
      {"ts", "mpeg2video -bf 2 -c:a mp2"},
      {"mpg", "mpeg2video -bf 2 -c:a mp2"},
      {"avi", "mjpeg -pix_fmt yuvj420p -c:a pcm_s16le"},
      {"avi", "mpeg4 -bf 2 -c:a pcm_s16le"},
      {"flv", "libx264 -c:a aac"}};
  const std::vector<std::pair<std::string, double>> rates{
      {"24000/1001", 23.976}, {"25", 25}, {"30000/1001", 29.97}, {"50", 50}, {"60", 60}};
  const char* chosen = std::getenv("MORPHOGEN_CLIPS");
  for (int clip = 0; clip < (chosen != nullptr ? std::stoi(chosen) : 6); ++clip) {
    Dice dice(2 * clip + GetParam());
    const auto& [container, codecs] = kinds[dice.between(0, static_cast<int>(kinds.size()) - 1)];
    const auto& [rate, a_second] = rates[dice.between(0, static_cast<int>(rates.size()) - 1)];
    const bool thinned =
        dice.one_in(4) && (container == "mp4" || container == "mkv" || container == "webm");
    std::string input = "in." + container;
    const std::string making =
        "-f lavfi -i color=s=64x48:r=" + rate +
        ":d=3,format=yuv420p,geq=lum='if(lt(T,1.999),16,235)':cb=128:cr=128" +
        (thinned ? ",select='not(between(n,9,14)+eq(mod(n,7),3)*lt(t,1.5))'" : "") +
        " -f lavfi -i aevalsrc='gte(t,2)*sin(3000*t)':d=3:s=48000 -fps_mode passthrough -g " +
        text_of(dice.between(4, 16)) + " -c:v " + codecs + " " + input;
    ffmpeg(making);
    const std::string cut =
        dice.one_in(3) ? ""
                       : "-ss " + text_of(dice.real(0.1, 1)) + (dice.one_in(2) ? " -t 1.9" : "");
    if (!cut.empty() && container != "avi") {
      ffmpeg(cut + " -i " + input + " -c copy cut." + container);
      input = "cut." + container;
    }
    const std::string output =
        std::string("out.") + std::array{"mp4", "mkv", "mov", "webm"}[dice.between(0, 3)];
    SCOPED_TRACE(making + "; " + cut + "; " + output);
    const Outcome outcome = try_ours("halftone " + input + " -o " + output);
    ASSERT_TRUE(succeeded(outcome));
    EXPECT_THAT(outcome.error, testing::Not(HasSubstr("check the result")));
    EXPECT_NEAR(beep_after_flash(output), beep_after_flash(input), 1 / a_second);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, FlashAndBeep, testing::Range(0, 2));

TEST_F(VideoTime, ANewRateSaysThatItChangesTheLength) {
  ffmpeg("-f lavfi -i testsrc=32x24:25:0.4 in.mkv");
  EXPECT_THAT(try_ours("halftone in.mkv -o out.mp4 --fps 10").error,
              HasSubstr("2.5 times as long"));
  EXPECT_NEAR(seconds_of_picture("out.mp4"), 1, 0.001);
}

TEST_F(VideoTime, AChangeOfShapeKeepsASquareSquare) {
  for (const std::string size : {"160x90", "90x160"})
    ffmpeg("-f lavfi -i color=white:s=" + size +
           ":d=0.2,drawbox=x=iw/2-32:y=ih/2-32:w=64:h=64:c=red:t=fill " + size + ".h264");
  write_file("both.h264", read_file("160x90.h264") + read_file("90x160.h264"));
  EXPECT_THAT(try_ours("paint both.h264 -o %d.png --coherence 0" + kUnchanged).error,
              HasSubstr("change shape"));
  const Picture last = load_picture("9.png");
  const auto is_red = [&](int x, int y) {
    return last.at(x, y, 0) - last.at(x, y, 1) > 0.5 ? 1 : 0;
  };
  Size square{0, 0};
  for (int x = 0; x < 160; ++x) square.width += is_red(x, 45);
  for (int y = 0; y < 90; ++y) square.height += is_red(80, y);
  EXPECT_NEAR(square.width, 36, 2);
  EXPECT_NEAR(square.height, 36, 2);
}

TEST_F(VideoTime, AGifKeepsEveryFrameAndItsDelay) {
  tool(
      "convert -size 16x16 -delay 200 xc:red -delay 7 xc:green -delay 200 xc:blue -delay 3 "
      "xc:white in.gif");
  ours("paint in.gif -o out.gif");
  EXPECT_EQ(run_command(words("identify -format %T, out.gif")).out, "200,7,200,3,");
}

TEST_F(VideoTime, TenBitsStayTenBits) {
  // A ramp over two levels of eight bits.
  ffmpeg(
      "-f lavfi -i color=s=64x32:d=0.08,format=yuv420p10le,geq=lum=500+X/8:cb=512:cr=512 -c:v ffv1 "
      "in.mkv");
  for (const std::string output :
       {"out.mkv --encoder hevc", "out.webm", "out.mov --encoder prores", "out.y4m"}) {
    ours("paint in.mkv -o " + output + kUnchanged);
    EXPECT_THAT(probe(words(output)[0], "v", "pix_fmt"), testing::ContainsRegex("p1[026]le"))
        << output;
  }
  const std::string row =
      run_command(words("ffmpeg -v error -i out.y4m -pix_fmt yuv444p10le -f rawvideo -")).out;
  for (int x = 4; x < 64; x += 8)
    EXPECT_EQ(static_cast<uint8_t>(row.at(2 * x)) + 256 * row.at(2 * x + 1), 500 + x / 8);
  EXPECT_THAT(try_ours("paint in.mkv -o out.mp4").error, HasSubstr("gets 8"));
}

TEST_F(VideoTime, TransparencyReachesTheVideosThatHoldIt) {
  tool("convert -size 32x32 xc:#c82828 xc:#00000000 +append PNG32:clear.png");
  ffmpeg("-loop 1 -i clear.png -frames:v 4 -c:v qtrle in.mov");
  for (const std::string output : {"a.mov", "a.webm", "a.mkv", "b.mov --encoder lossless",
                                   "c.mov --resume --keyframe 2", "c.webm --resume --keyframe 2"}) {
    const std::string name = words(output)[0];
    ours("paint in.mov --keep-alpha -o " + output + kUnchanged);
    ffmpeg(std::string(name.ends_with("webm") ? "-c:v libvpx-vp9 " : "") + "-i " + name +
           " -pix_fmt rgba -update 1 last.png");
    const Picture last = load_picture("last.png");
    EXPECT_TRUE(has_colour(last, 8, 8, {200, 40, 40}, 4)) << output;
    EXPECT_NEAR(last.at(8, 8, 3), 1, 0.01) << output;
    EXPECT_NEAR(last.at(56, 8, 3), 0, 0.01) << output;
  }
  EXPECT_TRUE(failed_with(try_ours("paint in.mov --keep-alpha -o a.mp4"), 2, "no transparency"));
}

TEST_F(VideoTime, SidesOfOneAreWrittenAndHugeOnesRefused) {
  for (const std::string output : {"a.mp4", "a.webm", "a.mov --encoder prores"})
    ours("grow --size 1x9 --animate 2 -o " + output);
  for (const std::string output : {"a.mp4", "a.y4m", "a.gif"})
    EXPECT_TRUE(
        failed_with(try_ours("pattern --size 65536x2 --animate 2 -o " + output), 2, output));
}

TEST_F(VideoTime, APaintedVideoOfOneBitHasEightColours) {
  ffmpeg("-f lavfi -i testsrc=64x48:25:0.16 -pix_fmt yuv420p clip.y4m");
  ours("paint clip.y4m --depth 1 -o out.y4m");
  ours("paint clip.y4m --depth 1 -o one%d.png");
  ours("paint clip.y4m --depth 16 -o deep%d.png");
  const Picture deep = load_picture("deep3.png");
  EXPECT_TRUE(same_pixels(load_picture("one3.png"),
                          make_picture(deep.size(), 3, 8, [&](int x, int y, int c) {
                            return std::round(deep.at(x, y, c));
                          })));
}

}  // namespace
}  // namespace morphogen::test

// What is done one way where there is room, or where a codec allows, has the same result the other
// way.
#include <gmock/gmock.h>

#include <regex>

#include "models/living/living_options.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

TEST(ALivingPattern, IsTheSameResidentOrStreamed) {
  for (const bool wraps : {false, true}) {
    ReactOptions react;
    MultiscaleOptions multiscale;
    for (LivingOptions* options : std::array<LivingOptions*, 2>{&react, &multiscale}) {
      options->layout = {Length{96}, Length{72}};
      options->cell = Length{1};
      options->wrap = wraps;
    }
    react.iterations = 300;
    multiscale.iterations = 5;
    for (const auto& make : std::array<std::function<std::unique_ptr<Effect>()>, 2>{
             [&] { return react_effect(react); }, [&] { return multiscale_effect(multiscale); }}) {
      const auto holding = [&](int64_t most) {
        return render([&](RowSink& sink, morphogen::Context context) {
          context.most_held = most;
          make()->render(nullptr, sink, {react.layout}, context);
        });
      };
      EXPECT_TRUE(same_pixels(holding(0), holding(INT64_MAX))) << wraps;
    }
  }
}

using AnEarlierCheckpoint = InFolder;

TEST_F(AnEarlierCheckpoint, OfACompressedVideoResumesUnlessTheVideoIsNewer) {
  namespace fs = std::filesystem;
  ffmpeg("-f lavfi -i testsrc=s=48x32:d=0.16 -pix_fmt yuv420p in.mp4");
  const std::string job = "halftone in.mp4 -o out/ --iterations 2";
  for (const bool is_newer : {false, true}) {
    fs::remove_all("out");
    ours(job + " --frames 0:1");
    // Format 2 named the input, and its digests were of other frames.
    const std::string path = "out/.morphogen-0-of-1.checkpoint";
    std::string text = read_file(path);
    const size_t table = text.find("[part]");
    std::string part =
        std::regex_replace(text.substr(table), std::regex("format = .*"), "format = 2");
    part = std::regex_replace(part, std::regex("input = .*"), "input = \"in.mp4\"");
    write_file(path, text.substr(0, table) +
                         std::regex_replace(part, std::regex(" [0-9a-f]{16} "), " 1 "));
    if (is_newer) fs::last_write_time(path, fs::last_write_time("in.mp4") - std::chrono::hours(1));
    const std::string first = "out/" + pictures_in("out").front();
    fs::create_hard_link(first, "out/.kept");
    ours(job + " --resume");
    EXPECT_EQ(pictures_in("out").size(), 4);
    EXPECT_EQ(fs::equivalent(first, "out/.kept"), !is_newer);
  }
}

}  // namespace
}  // namespace morphogen::test

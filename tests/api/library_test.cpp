// The shared library, as a host program sees it.
#include <hwy/targets.h>
#include <tbb/global_control.h>
#include <tiffio.h>
#include <unistd.h>

#include <csignal>
#include <future>

#include "morphogen/morphogen.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

int host_tiff_errors = 0;

class Library : public InFolder {
 protected:
  static Image image_of(const Picture& picture) {
    return {picture.size().width, picture.size().height, picture.format.channels, picture.bytes};
  }

  static Image busy_image(Size size, uint32_t seed) {
    return image_of(busy_picture(size, 3, 8, seed));
  }
};

TEST_F(Library, LeavesLibtiffHighwayAndTbbAsTheyWere) {
  const TIFFErrorHandler own = [](const char* /*module*/, const char* /*format*/,
                                  va_list /*arguments*/) { ++host_tiff_errors; };
  const TIFFErrorHandler before = TIFFSetErrorHandler(own);
  const int64_t targets = hwy::SupportedTargets();
  const auto limit = [] {
    return tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  };
  const size_t threads = limit();
  int reports = 0;
  render_file("pattern", "", "a.tif",
              {{"size", "64x64"}, {"threads", "1"}, {"instruction-set", "portable"}},
              [&](double /*share*/) {
                EXPECT_EQ(limit(), threads);
                EXPECT_EQ(hwy::SupportedTargets(), targets);
                ++reports;
              });
  EXPECT_GT(reports, 0);
  write_file("cut.tif", read_file("a.tif").substr(0, 100));
  EXPECT_THROW(render_file("halftone", "cut.tif", "b.png"), Error);
  EXPECT_EQ(host_tiff_errors, 0);
  EXPECT_EQ(hwy::SupportedTargets(), targets);
  EXPECT_EQ(TIFFSetErrorHandler(before), own);
}

TEST_F(Library, TellsAGoodFfmpegFromAFailedOneInAHostThatIgnoresSigchld) {
  std::filesystem::create_directory("bin");
  write_file("bin/ffmpeg", "#!/bin/sh\nexit 1\n");
  std::filesystem::permissions("bin/ffmpeg", std::filesystem::perms::owner_all);
  const Flags flags{{"size", "600x600"}, {"animate", "3"}};
  const std::string path = std::getenv("PATH");
  const auto before = std::signal(SIGCHLD, SIG_IGN);
  EXPECT_NO_THROW(render_file("grow", "", "a.mp4", flags));
  const std::string good = read_file("a.mp4");
  setenv("PATH", ("bin:" + path).c_str(), 1);
  // Its pipe breaks as well, and SIGPIPE is not ignored here.
  EXPECT_THROW(render_file("grow", "", "a.mp4", flags), Error);
  setenv("PATH", path.c_str(), 1);
  EXPECT_EQ(std::signal(SIGCHLD, before), SIG_IGN);
  EXPECT_TRUE(read_file("a.mp4") == good);
  EXPECT_EQ(probe("a.mp4", "v", "nb_read_frames"), "3\n");
}

TEST_F(Library, AHostsMessagesToAClosedStreamReachNoFile) {
  const Flags flags{{"size", "64x64"}};
  render_file("pattern", "", "open.png", flags);
  const int kept = dup(STDERR_FILENO);
  close(STDERR_FILENO);
  render_file("pattern", "", "closed.png", flags,
              [](double /*share*/) { std::fputs("progress", stderr); });
  dup2(kept, STDERR_FILENO);
  close(kept);
  EXPECT_TRUE(read_file("closed.png") == read_file("open.png"));
}

TEST_F(Library, ARendererGivesEachPictureThePixelsOfARenderOfItsOwn) {
  for (const std::string command : {"halftone", "paint"}) {
    Renderer renderer(command);
    for (const Flags& flags :
         {Flags{}, Flags{{"seed", "2"}, {"size", "150x"}}, Flags{{"backend", "reference"}}}) {
      renderer.set_flags(flags);
      EXPECT_THROW(renderer.set_flags({{"seed", "x"}}), UsageError);
      for (const Image& image :
           {busy_image({70, 50}, 1), busy_image({70, 50}, 2), busy_image({50, 70}, 3),
            image_of(busy_picture({50, 70}, 2, 8, 4))}) {
        EXPECT_TRUE(renderer.render(image).pixels == render_image(command, image, flags).pixels)
            << command;
      }
    }
  }
}

TEST_F(Library, ARendererDoesNotTakeOneLooksCalibrationForAnothers) {
  const Image image = busy_image({70, 50}, 1);
  Renderer renderer("halftone");
  for (const auto& flag : Flags{{"seed", "1"},
                                {"ratio", "0.7"},
                                {"anisotropy", "1"},
                                {"detail", "4"},
                                {"iterations", "3"},
                                {"radius", "2"},
                                {"rule", "classic"}}) {
    renderer.set_flags({flag});
    EXPECT_TRUE(renderer.render(image).pixels == render_image("halftone", image, {flag}).pixels)
        << flag.first;
  }
}

TEST_F(Library, SixteenBitsComeBackWhole) {
  Image16 image{16, 16, 3, std::vector<uint16_t>(768)};
  for (size_t i = 0; i < image.pixels.size(); ++i)
    image.pixels[i] = static_cast<uint16_t>(85 * i + 1);
  Renderer renderer("paint", {{"mix", "1"}, {"impasto", "0"}, {"depth", "16"}});
  EXPECT_EQ(renderer.render16(image).pixels, image.pixels);
  EXPECT_THROW(renderer.render(busy_image({9, 9}, 1)), UsageError);
}

TEST_F(Library, AnotherThreadCancelsARenderOrABatchAndTheNextGoesOn) {
  save_pan("in");
  const Image image = busy_image({200, 150}, 1);
  for (const std::string command : {"halftone", "paint"}) {
    Renderer renderer(command);
    const auto cancel = [&](double /*share*/) {
      std::async(std::launch::async, [&] { renderer.cancel(); }).get();
    };
    EXPECT_THROW(renderer.render(image, cancel), Cancelled);
    EXPECT_THROW(renderer.render_file("in", "out", cancel), Cancelled);
    EXPECT_EQ(pictures_in("out"), Words());
    EXPECT_TRUE(renderer.render(image).pixels == render_image(command, image).pixels);
  }
}

TEST_F(Library, ACancelledRenderDoesLittleMoreWork) {
  const Image image = busy_image({64, 48}, 1);
  const std::vector<std::pair<std::string, Flags>> slow{
      {"pattern",
       {{"size", "1500x1500"},
        {"lattice", "random"},
        {"inner", "20"},
        {"outer", "40"},
        {"cell", "1"}}},
      {"halftone", {{"rule", "lines"}, {"wrap", "true"}, {"iterations", "10000"}}},
      {"halftone",
       {{"rule", "classic"}, {"size", "5000x"}, {"radius", "30"}, {"cell", "1"}, {"weight", "1"}}},
      {"grow", {{"size", "6000x6000"}, {"starts", "3000000"}}}};
  for (const auto& [command, flags] : slow) {
    Renderer renderer(command, flags);
    // The processor's time, which other tests on the machine do not lengthen.
    const std::clock_t start = std::clock();
    auto render = std::async(std::launch::async, [&, reads = command == "halftone"] {
      renderer.render(reads ? image : Image());
    });
    while (std::clock() - start < CLOCKS_PER_SEC / 2 &&
           render.wait_for(std::chrono::milliseconds(5)) != std::future_status::ready)
      continue;
    renderer.cancel();
    const std::clock_t cancelled = std::clock();
    EXPECT_THROW(render.get(), Cancelled);
    EXPECT_LT(std::clock() - cancelled, CLOCKS_PER_SEC * std::thread::hardware_concurrency())
        << command;
  }
}

TEST_F(Library, RenderersRunSideBySide) {
  const Image image = busy_image({200, 150}, 1);
  std::vector<std::future<Image>> results;
  for (const char* set : {"portable", "", "portable", ""})
    results.push_back(std::async(std::launch::async, [&image, set] {
      return render_image("halftone", image, {{"instruction-set", set}});
    }));
  const Image expected = render_image("halftone", image);
  for (auto& result : results) EXPECT_TRUE(result.get().pixels == expected.pixels);
}

}  // namespace

}  // namespace morphogen::test

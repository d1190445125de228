#include <cstring>

#include "io/pictures.h"
#include "support/pictures.h"
#include "support/program.h"

namespace morphogen::test {
namespace {

using Png = InFolder;

/// ImageMagick's reading of the stored values, as 16-bit RGBA.
Picture magick_reading(const std::string& path, Size size) {
  const Outcome outcome = run_command(Words{"convert", path} +
                                      words("-set colorspace sRGB -depth 16 -endian LSB rgba:-"));
  return {{size, 4, 16}, {outcome.out.begin(), outcome.out.end()}};
}

Picture as_rgba(const Picture& picture) {
  const int channels = picture.format.channels;
  return make_picture(picture.size(), 4, 16, [&](int x, int y, int c) {
    if (c == 3) return channels % 2 == 0 ? picture.at(x, y, 3) : 1;
    return picture.at(x, y, channels == 2 ? 0 : c);
  });
}

TEST_F(Png, EveryColourTypeDepthAndInterlaceReadsAsImageMagickReadsIt) {
  SKIP_WITHOUT_SHARED_FILES();
  int count = 0;
  for (const std::string& name : files_in(shared_path("corpus/pngsuite"))) {
    if (!name.ends_with(".png")) continue;
    const std::string path = shared_path("corpus/pngsuite/" + name);
    const Picture ours = load_picture(path);
    EXPECT_TRUE(same_pixels(as_rgba(ours), magick_reading(path, ours.size()))) << name;
    ++count;
  }
  EXPECT_GT(count, 150);
}

TEST_F(Png, WhatIsWrittenIsWhatImageMagickReads) {
  std::vector<Picture> pictures{{{{11, 2}, 1, 1}, {0xA5, 0x60, 0x0F, 0x80}},
                                {{{3, 1}, 1, 1, 0, {{9, 8, 7}, {200, 100, 0}}}, {0xA0}}};
  for (int channels = 1; channels <= 4; ++channels) {
    for (const int depth : {8, 16}) pictures.push_back(busy_picture({37, 21}, channels, depth, 1));
  }
  for (const Picture& picture : pictures) {
    save_picture(picture, "out.PNG");
    EXPECT_TRUE(same_pixels(as_rgba(picture), magick_reading("out.PNG", picture.size())));
  }
}

TEST_F(Png, ResolutionReadsBackAsItWasGiven) {
  Picture picture = flat_picture({2, 2}, 0);
  for (const double dpi : {72, 300, 600, 1200}) {
    picture.format.dpi = dpi;
    save_picture(picture, "out.png");
    EXPECT_EQ(load_picture("out.png").format.dpi, dpi);
  }
}

TEST_F(Png, AFileCutOffAnywhereIsAnErrorThatNamesIt) {
  save_picture(busy_picture({9, 7}, 3, 8, 1), "whole.png");
  const std::string whole = read_file("whole.png");
  for (size_t length = 0; length < whole.size(); ++length) {
    write_file("cut.png", whole.substr(0, length));
    EXPECT_THAT([] { load_picture("cut.png"); },
                testing::ThrowsMessage<std::runtime_error>(testing::StartsWith("cut.png: ")))
        << length;
  }
}

TEST_F(Png, AChangedByteInThePixelsIsAnError) {
  save_picture(busy_picture({40, 40}, 3, 8, 1), "whole.png");
  std::string bytes = read_file("whole.png");
  bytes[bytes.size() / 2] ^= 1;
  write_file("bad.png", bytes);
  EXPECT_THAT([] { load_picture("bad.png"); },
              testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("damaged PNG")));
}

}  // namespace
}  // namespace morphogen::test

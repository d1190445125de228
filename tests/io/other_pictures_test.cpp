// The pictures that phones, browsers and renderers make. Most show red on the left and white on
// the right.
#include "io/pictures.h"
#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

constexpr Rgb kRed{200, 40, 40};
constexpr Rgb kPaperWhite{255, 255, 255};

class OtherPictures : public InFolder {
 protected:
  OtherPictures() {
    tool("convert -size 48x64 xc:#c82828 xc:white +append PNG24:halves.png");
    save_picture(busy_picture({96, 64}, 3, 8, 1), "busy.png");
  }

  static void expect_halves(const std::string& path, double tolerance) {
    const Picture back = given_back(path);
    const auto [width, height] = back.size();
    EXPECT_TRUE(has_colour(back, width / 4, height / 2, kRed, tolerance)) << path;
    EXPECT_TRUE(has_colour(back, 3 * width / 4, height / 2, kPaperWhite, tolerance)) << path;
  }

  static void expect_cut_short_fails(const std::string& path) {
    write_file("cut-" + path, read_file(path).substr(0, std::filesystem::file_size(path) * 7 / 10));
    EXPECT_TRUE(
        failed_with(try_ours("halftone cut-" + path + " -o none.png"), 1, "cut-" + path + ": "))
        << path;
  }
};

TEST_F(OtherPictures, TheSharedFaultsAreReadRightly) {
  SKIP_WITHOUT_SHARED_FILES();
  for (const std::string name :
       {"still.gif", "still.webp", "still.heic", "shot.1001.exr", "lab.tif"})
    expect_halves(shared_path("faults/" + name), 4);
}

TEST_F(OtherPictures, EachKindIsReadAndFailsIfCutShort) {
  tool("heif-enc -q 95 busy.png -o a.heic");
  tool("avifenc -l busy.png a.avif");
  tool("avifenc -d 10 --min 0 --max 0 busy.png deep.avif");
  tool("cwebp -lossless busy.png -o a.webp");
  for (const std::string kind : {"bmp", "dpx", "ppm", "psd", "sgi", "pcx", "pam"})
    tool("convert busy.png -compress " + std::string(kind == "psd" ? "none" : "rle") + " a." +
         kind);
  ffmpeg("-i busy.png a.tga -pix_fmt gbrp10le deep.dpx");
  for (const std::string name :
       {"a.heic", "a.avif", "deep.avif", "a.webp", "a.bmp", "a.dpx", "deep.dpx", "a.ppm", "a.tga",
        "a.psd", "a.sgi", "a.pcx", "a.pam"}) {
    const double tolerance = name == "a.heic" ? 8 : name.starts_with("deep") ? 0.6 : 0;
    EXPECT_LE(255 * colour_difference(given_back(name), load_picture("busy.png")), tolerance)
        << name;
  }
  tool("convert busy.png a.gif");
  for (const std::string name : {"a.heic", "a.avif", "a.webp", "a.gif", "a.bmp", "a.dpx", "a.ppm"})
    expect_cut_short_fails(name);
}

TEST_F(OtherPictures, ProfilesAndColourCodesAreApplied) {
  tool("vips icc_transform halves.png wide.png p3");
  tool("heif-enc -q 95 wide.png -o a.heic");
  tool("avifenc -l wide.png a.avif");
  tool("avifenc --ignore-icc --cicp 12/13/6 --min 0 --max 0 wide.png codes.avif");
  tool("cwebp -lossless -metadata icc wide.png -o a.webp");
  tool("convert wide.png -compress none a.psd");
  for (const std::string name : {"a.heic", "a.avif", "codes.avif", "a.webp", "a.psd"})
    expect_halves(name, 3);
  // In SMPTE ST 2084, 0.5 is 92.2 nits: 45.4% of reference white, or 180 in sRGB.
  save_picture(make_picture({16, 16}, 3, 16, [](int, int, int) { return 0.5; }), "half.png");
  tool("avifenc -d 10 --cicp 9/16/9 --min 0 --max 0 half.png pq.avif");
  EXPECT_TRUE(has_colour(given_back("pq.avif"), 8, 8, {180, 180, 180}, 1));
}

TEST_F(OtherPictures, OrientationIsAppliedOnce) {
  for (int quarters = 0; quarters < 4; ++quarters) {
    for (const auto& [mirror, magick] :
         {std::pair{"", ""}, {" --imir 0", " -flip"}, {" --imir 1", " -flop"}}) {
      tool("avifenc -s 10 -l --irot " + std::to_string(quarters) + mirror + " busy.png a.avif");
      tool("convert busy.png -rotate " + std::to_string(-90 * quarters) + magick +
           " PNG24:turned.png");
      EXPECT_TRUE(same_pixels(load_picture("a.avif"), load_picture("turned.png")))
          << quarters << mirror;
    }
  }
  tool("convert busy.png -rotate 90 PNG24:turned.png");
  tool("cwebp -lossless busy.png -o a.webp");

  tool("exiftool -n -Orientation=6 a.webp");
  EXPECT_TRUE(same_pixels(load_picture("a.webp"), load_picture("turned.png")));
  // Not every heif-enc writes a rotation, so a property that may be left out becomes one.
  tool("heif-enc -q 95 busy.png -o a.heic");
  std::string heic = read_file("a.heic");
  write_file("a.heic", heic.replace(heic.find("pixi"), 5, "irot\x03"));
  EXPECT_LT(colour_difference(load_picture("a.heic"), load_picture("turned.png")), 0.04);
}

TEST_F(OtherPictures, TransparencyIsRead) {
  tool("convert halves.png -transparent white -background black -alpha background PNG32:clear.png");
  tool("heif-enc -q 95 clear.png -o a.heic");
  tool("avifenc -l clear.png a.avif");
  tool("cwebp -lossless clear.png -o a.webp");
  tool("convert clear.png a.gif");
  tool("convert clear.png a.tga");
  for (const std::string name : {"a.heic", "a.avif", "a.webp", "a.gif", "a.tga"})
    expect_halves(name, 3);
}

TEST_F(OtherPictures, FloatingPointIsLinearLight) {
  tool("convert halves.png -depth 16 -colorspace RGB -set colorspace sRGB PNG48:linear.png");
  ffmpeg("-i linear.png -pix_fmt gbrpf32le -compression zip16 a.exr");
  ffmpeg("-i linear.png -pix_fmt gbrpf32le -format half b.exr");
  expect_halves("a.exr", 1);
  expect_halves("b.exr", 1);
  expect_cut_short_fails("b.exr");
  const float grey = 0.2159F;
  std::string floats = "PF\n1 1\n-1.0\n";
  for (int c = 0; c < 3; ++c) floats.append(reinterpret_cast<const char*>(&grey), sizeof grey);
  write_file("a.pfm", floats);
  EXPECT_TRUE(has_colour(given_back("a.pfm"), 0, 0, {128, 128, 128}, 1));
}

TEST_F(OtherPictures, LabsWhiteIsWhite) {
  // By Bradford's adaptation, (200, 40, 40) is L 44.9, a 61.6 and b 42.5 under D50.
  for (const int depth : {8, 16}) {
    const double unit = depth == 8 ? 1.0 / 255 : 256.0 / 65535;
    const std::array red{0.449, 61.6 * unit, 42.5 * unit};
    save_picture(
        make_picture({16, 8}, 3, depth, [&](int x, int, int c) { return x < 8 ? red[c] : c == 0; }),
        "lab.tif");
    tool("tiffset -s 262 8 lab.tif");
    expect_halves("lab.tif", 2);
  }
  tool("convert halves.png -colorspace Lab magick.tif");
  expect_halves("magick.tif", 4);
}

TEST_F(OtherPictures, UnequalResolutionsKeepThePhysicalSize) {
  for (const std::string kind : {"tif", "png", "jpg"}) {
    tool("convert -size 204x98 gradient: -units PixelsPerInch -density 204x98 fax." + kind);
    ours("halftone fax." + kind + " -o out.tif");
    EXPECT_EQ(run_command({"identify", "-format", "%w %h %x %y", "out.tif"}).out, "204 204 204 204")
        << kind;
  }
  tool("convert halves.png -units PixelsPerInch -density 100x200 -orient right-top turned.tif");
  ours("paint turned.tif -o out.tif" + kUnchanged);
  EXPECT_EQ(run_command({"identify", "-format", "%w %h %x", "out.tif"}).out, "64 192 200");
  EXPECT_TRUE(has_colour(load_picture("out.tif"), 30, 90, kRed, 1));
  EXPECT_TRUE(has_colour(load_picture("out.tif"), 30, 102, kPaperWhite, 1));
}

TEST_F(OtherPictures, AJpegMayLackItsEndMarkerButNoScan) {
  for (const std::string options : {"", "-interlace plane"}) {
    tool("convert busy.png " + options + " whole.jpg");
    const std::string whole = read_file("whole.jpg");
    for (const size_t lost : {1, 2}) {
      write_file("cut.jpg", whole.substr(0, whole.size() - lost));
      EXPECT_TRUE(same_pixels(load_picture("cut.jpg"), load_picture("whole.jpg"))) << options;
    }
    for (const size_t kept :
         {whole.size() - 12, whole.rfind("\xFF\xC4"), whole.rfind("\xFF\xDA")}) {
      write_file("cut.jpg", whole.substr(0, kept));
      EXPECT_TRUE(failed_with(try_ours("halftone cut.jpg -o out.png"), 1, "ends before"))
          << options;
    }
  }
}

TEST_F(OtherPictures, MovingPicturesKeepTheirFramesAndTiming) {
  // Later frames are patches, one of which is taken away again.
  tool(
      "convert -delay 10 halves.png -delay 20 -dispose previous -page +8+8 -size 9x9 xc:blue "
      "-dispose none -delay 100 -page +60+30 xc:green -interlace line a.gif");
  tool("convert a.gif -coalesce PNG24:whole%d.png");
  tool("gif2webp a.gif -o a.webp");
  ASSERT_TRUE(
      succeeded(shell("avifenc -l --timescale 10 --duration 1 whole0.png --duration 2 whole1.png "
                      "--duration 10 whole2.png a.avif")));
  ffmpeg("-i a.gif -final_delay 1 -f apng a.png");
  for (const std::string name : {"a.gif", "a.webp", "a.avif", "a.png"}) {
    ours("halftone " + name + " -o out.y4m");
    EXPECT_EQ(probe("out.y4m", "v", "r_frame_rate,nb_read_frames"), "10/1,13\n") << name;
    ours("paint " + name + " -o f%d.png --coherence 0" + kUnchanged);
    for (const auto& [frame, shown] : {std::pair{"0", "0"}, {"2", "1"}, {"3", "2"}, {"12", "2"}}) {
      EXPECT_TRUE(same_pixels(load_picture(std::string("f") + frame + ".png"),
                              load_picture(std::string("whole") + shown + ".png")))
          << name << frame;
    }
  }
  EXPECT_TRUE(failed_with(try_ours("halftone a.gif -o out.png"), 2, "many frames"));
  EXPECT_THAT(try_ours("halftone a.png -o out.png").error,
              testing::HasSubstr("only its first picture"));
}

TEST_F(OtherPictures, AGifIsWrittenExactlyIfItsColoursFitAndCloselyIfNot) {
  for (const auto& [job, tolerance] : {std::pair{"halftone busy.png --ink #802010", 0},
                                       {"halftone busy.png --depth 1 --color rgb", 0},
                                       {"paint busy.png", 9}}) {
    ours(std::string(job) + " -o out.png");
    ours(std::string(job) + " -o out.gif");
    tool("convert out.gif PNG24:seen.png");
    EXPECT_LE(255 * colour_difference(load_picture("seen.png"), load_picture("out.png")), tolerance)
        << job;
  }
  ours("grow --size 40x30 --animate 6 --fps 30 -o out.gif");
  EXPECT_EQ(run_command({"identify", "-format", "%T ", "out.gif"}).out, "3 4 3 3 4 3 ");
  EXPECT_THAT(run_command(words("gifsicle -I out.gif")).out, testing::HasSubstr("loop forever"));
  ours("grow --size 40x30 --animate 6 --fps 100 -o out.gif");
  EXPECT_EQ(run_command({"identify", "-format", "%T ", "out.gif"}).out, "2 2 2 ");
}

TEST_F(OtherPictures, AFolderTakesThemUnlessAJpegOrTheLikeHasTheirName) {
  ASSERT_TRUE(
      succeeded(shell("mkdir in; cd in; cwebp ../busy.png -o a.webp; cp a.webp b.webp; convert "
                      "../busy.png b.jpg; convert ../busy.png c.bmp")));
  EXPECT_THAT(try_ours("halftone in -o out").error, testing::HasSubstr("b.webp: passed over"));
  EXPECT_EQ(pictures_in("out"), (Words{"a.png", "b.png", "c.png"}));
}

TEST_F(OtherPictures, AnSvgOpensInLibrsvgHoweverLargeAndDark) {
  const auto render = [](int level, const std::string& size) {
    save_picture(flat_picture({9, 9}, level), "flat.png");
    ours("halftone flat.png -o out.svg --radius 1 --anisotropy 1 --iterations 6 --size " + size);
  };
  // One patch of ink whose holes take over 10 MB; and a very wide one.
  for (const auto& [level, size] : {std::pair{40, "1900x1900"}, {100, "40000x30"}}) {
    render(level, size);
    tool("rsvg-convert -w 1000 -h 1000 out.svg -o drawn.png");
    EXPECT_NEAR(255 * Grey(load_picture("drawn.png")).mean(), level, 25) << size;
  }
  // Over a million patches take long to draw, so they are only loaded.
  render(215, "3700x3700");
  const std::string text = read_file("out.svg");
  EXPECT_GT(std::count(text.begin(), text.end(), 'M'), 1'000'000);
  tool("rsvg-convert -w 100 -h 100 --export-id paper out.svg -o drawn.png");
}

}  // namespace

}  // namespace morphogen::test

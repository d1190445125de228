// Colour, transparency, resolution and pages, in files that are easily misread.
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::HasSubstr;
using Patches = std::array<Rgb, 4>;

constexpr Patches kFourPatches{{{200, 60, 50}, {60, 170, 80}, {70, 90, 200}, {128, 128, 128}}};

class EasilyMisread : public InFolder {
 protected:
  EasilyMisread() {
    tool(
        "convert -size 32x64 xc:#c83c32 xc:#3caa50 xc:#465ac8 xc:#808080 +append "
        "PNG24:patches.png");
  }

  static std::string fault(const std::string& name) { return shared_path("faults/" + name); }

  /// The first few of four patches side by side.
  static void expect_patches(const std::string& arguments, const std::vector<Rgb>& colours,
                             double tolerance) {
    ours("paint " + arguments + " -o back.png" + kUnchanged);
    const Picture back = load_picture("back.png");
    for (int i = 0; i < std::ssize(colours); ++i)
      EXPECT_TRUE(has_colour(back, (2 * i + 1) * back.size().width / 8, back.size().height / 2,
                             colours[i], tolerance))
          << arguments;
  }

  static void expect_the_patches(const std::string& arguments, double tolerance = 0) {
    expect_patches(arguments, {kFourPatches.begin(), kFourPatches.end()}, tolerance);
  }

  static float dpi_written_for(const std::string& input) {
    ours("halftone " + input + " -o out.tif");
    return std::stof(run_command(words("identify -format %x out.tif")).out);
  }
};

TEST_F(EasilyMisread, TheSharedFaultsHaveTheirRightValues) {
  SKIP_WITHOUT_SHARED_FILES();
  const auto grey = [](int level) { return Rgb{level, level, level}; };
  expect_the_patches(fault("selection.psd"));
  expect_the_patches(fault("large-format.psb"));
  expect_the_patches(fault("glow.exr") + " --paper black", 4);
  expect_patches(fault("half-clear.psd"), {grey(127)}, 1);
  expect_patches(fault("dcf-adobe.jpg"), {{233, 57, 46}}, 1);
  expect_patches(fault("wide.jxl"), {{232, 57, 46}}, 1);
  expect_patches(fault("cicp-pq.png"), {grey(0), grey(63), grey(123), grey(246)}, 1);
  expect_patches(fault("pq.heic"), {grey(248)}, 2);
  expect_patches(fault("grey-profile.avif"), {grey(169)}, 1);
  expect_patches(fault("grey.pfm"), {grey(124)}, 1);
  expect_patches(fault("parts.exr"), {grey(125)}, 1);
  expect_patches(fault("no-trailer.gif"), {grey(100)}, 0);
  expect_patches(fault("one-line.ppm"), {grey(128)}, 0);
  EXPECT_FLOAT_EQ(dpi_written_for(fault("150dpi.psd")), 150);
  EXPECT_FLOAT_EQ(dpi_written_for(fault("600dpi.bmp")), 600);
}

TEST_F(EasilyMisread, PhotoshopsOwnFilesAreTheirMergedPictureOrSayWhyNot) {
  SKIP_WITHOUT_SHARED_FILES();
  for (const std::string name :
       {"1layer.psd", "1layer.psb", "16bit5x5.psb", "4x4_16bit_rgb.psd", "4x4_1bit_bitmap.psd",
        "4x4_8bit_rgba.psd", "4x4_8bit_lab.psd", "semi-transparent-layers.psd", "transparentbg.psd",
        "transparentbg-gimp.psb"}) {
    tool("convert " + fault("psd/" + name) +
         "[0] -colorspace sRGB -background white -flatten PNG24:merged.png");
    EXPECT_LT(255 * colour_difference(given_back(fault("psd/" + name)), load_picture("merged.png")),
              name.find("lab") != name.npos ? 4 : 1)
        << name;
  }
  // Each of these holds the same picture, and ImageMagick misreads the second.
  for (const auto& [name, twin] : {std::pair{"8bit_rgb", "8bit_index_color"},
                                   {"8bit_grayscale", "16bit_grayscale"},
                                   {"8bit_cmyk", "16bit_cmyk"}}) {
    const Picture expected = given_back(fault("psd/4x4_") + name + ".psd");
    EXPECT_LT(255 * colour_difference(given_back(fault("psd/4x4_") + twin + ".psd"), expected), 1)
        << twin;
  }
  EXPECT_TRUE(
      failed_with(try_ours("halftone " + fault("psd/4x4_16bit_multichannel.psd") + " -o a.png"), 1,
                  "Multichannel"));
  EXPECT_TRUE(failed_with(try_ours("halftone " + fault("psd/cmyk-spot.psd") + " -o a.png"), 1,
                          "spot channels"));
  EXPECT_THAT(try_ours("halftone " + fault("psd/4x4_8bit_duotone.psd") + " -o a.png").error,
              HasSubstr("duotone"));
}

TEST_F(EasilyMisread, APhotoshopFileKeepsItsOwnInks) {
  tool("convert -size 96x96 xc:cmyk(50%,50%,50%,0%) -colorspace CMYK -depth 8 in.psd");
  ours("halftone in.psd --color cmyk -o out.tif");
  const std::string inks = run_command(words("convert out.tif -scale 1x1! -depth 8 cmyk:-")).out;
  for (int ink = 0; ink < 4; ++ink)
    EXPECT_NEAR(static_cast<uint8_t>(inks.at(ink)), ink < 3 ? 128 : 0, 4) << ink;
}

TEST_F(EasilyMisread, EveryKindOfFileKeepsItsProfile) {
  tool("vips icc_transform patches.png wide.png p3");
  tool("cjxl -d 0 wide.png a.jxl");
  for (const std::string kind : {"psd", "psb", "bmp"}) tool("convert wide.png a." + kind);
  for (const std::string kind : {"jxl", "psd", "psb", "bmp"}) expect_the_patches("a." + kind, 2);
}

TEST_F(EasilyMisread, EveryKindOfFileKeepsItsResolution) {
  for (const std::string kind : {"psd", "bmp"}) {
    tool("convert patches.png -units PixelsPerInch -density 254 a." + kind);
    EXPECT_FLOAT_EQ(dpi_written_for("a." + kind), 254) << kind;
  }
  tool("cwebp -lossless patches.png -o a.webp");
  tool("exiftool -XResolution=240 -YResolution=240 -ResolutionUnit=inches a.webp");
  EXPECT_FLOAT_EQ(dpi_written_for("a.webp"), 240);
}

TEST_F(EasilyMisread, PagesAreAllRenderedOrTheirLossIsTold) {
  tool("convert -size 8x8 xc:#c82828 xc:#28c828 xc:#2828c8 pages.tif");
  EXPECT_THAT(try_ours("halftone pages.tif -o a.png").error, HasSubstr("first of its 3 pages"));
  ours("paint pages.tif -o p/%02d.png" + kUnchanged);
  EXPECT_EQ(pictures_in("p"), words("00.png 01.png 02.png"));
  EXPECT_TRUE(has_colour(load_picture("p/02.png"), 4, 4, {40, 40, 200}, 0));
}

TEST_F(EasilyMisread, AThumbnailIsNeverThePicture) {
  tool("convert -size 8x8 xc:black patches.png a.tif");
  tool("tiffset -d 0 -s 254 1 a.tif");
  tool("tiffset -d 1 -s 254 0 a.tif");
  expect_the_patches("a.tif");
}

TEST_F(EasilyMisread, WhatIsClearGetsNoInkOnDarkPaper) {
  tool("convert -size 48x48 xc:white xc:none +append PNG32:cut-out.png");
  ours("halftone cut-out.png --paper black --inks white --separations -o out.png");
  const Picture plate = load_picture("out-1.png");
  for (int y = 0; y < 48; ++y) {
    EXPECT_EQ(plate.at(20, y), 0);
    EXPECT_EQ(plate.at(76, y), 1);
  }
}

}  // namespace
}  // namespace morphogen::test

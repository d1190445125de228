// Inputs against independent decoders, and outputs in other people's programs.
#include <zlib.h>

#include "io/pictures.h"
#include "io/tiff/tiff_writer.h"
#include "support/measures.h"
#include "support/program.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::HasSubstr;

/// A PNG with an eXIf chunk added after its header.
std::string with_orientation(std::string png, int orientation) {
  std::string chunk("eXIfMM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0?\0\0\0\0\0\0", 30);
  chunk[chunk.find('?')] = static_cast<char>(orientation);
  const auto crc = crc32(0, reinterpret_cast<const Bytef*>(chunk.data()), chunk.size());
  for (const int shift : {24, 16, 8, 0}) chunk += static_cast<char>(crc >> shift);
  return png.insert(33, std::string("\0\0\0\x1A", 4) + chunk);
}

class Formats : public InFolder {
 protected:
  Formats() { save_picture(busy_picture({101, 67}, 3, 8, 1), "in.png"); }

  /// One of libvips's own profiles, as a file.
  static void export_profile(const std::string& name) {
    tool("vips icc_transform in.png profiled.tif " + name);
    tool("convert profiled.tif " + name + ".icc");
  }

  /// Upright, in sRGB, over white.
  static Picture magick_view(const std::string& path, Size size, bool profiled) {
    const std::string colour = profiled                 ? "-intent perceptual -profile srgb.icc"
                               : path.ends_with(".png") ? "-set colorspace sRGB"
                                                        : "-colorspace sRGB";
    const Outcome outcome = run_command(
        Words{"convert", path} +
        words("-auto-orient " + colour + " -background white -alpha remove -depth 8 rgb:-"));
    EXPECT_EQ(std::ssize(outcome.out), 3 * size.area()) << path;
    return {{size, 3, 8}, {outcome.out.begin(), outcome.out.end()}};
  }

  static void expect_agreement(const std::string& path, const std::string& same_picture = "") {
    // ImageMagick leaves pixels that are not square as they are.
    const Picture back =
        open_picture(path)->format().pixel_aspect == 1 ? given_back(path) : load_picture(path);
    const bool profiled = !decode_picture(InputFile(path)).profile.empty();
    EXPECT_LT(255 * colour_difference(back, magick_view(same_picture.empty() ? path : same_picture,
                                                        back.size(), profiled)),
              profiled ? 1.2 : 0.6)
        << path;
  }
};

TEST_F(Formats, EveryPictureOfTheCorpusAgreesWithImageMagick) {
  SKIP_WITHOUT_SHARED_FILES();
  export_profile("srgb");
  int count = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(shared_path("corpus"))) {
    if (!entry.is_regular_file() || entry.path().extension() == ".txt") continue;
    // ImageMagick 6 misreads grey with premultiplied alpha, so it gets libtiff's reading as RGBA.
    const bool premultiplied = entry.path().filename() == "minisblack-2c-8b-alpha.tiff";
    if (premultiplied) run_command({"tiff2rgba", entry.path(), "rgba.tif"});
    expect_agreement(entry.path(), premultiplied ? "rgba.tif" : entry.path());
    ++count;
  }
  EXPECT_GT(count, 200);
}

TEST_F(Formats, AllEightOrientationsComeOutUprightInEachFormat) {
  const std::array<std::string, 8> names{"top-left", "top-right", "bottom-right", "bottom-left",
                                         "left-top", "right-top", "right-bottom", "left-bottom"};
  for (int i = 0; i < 8; ++i) {
    tool("convert in.png -orient " + names[i] + " turned.tif");
    const Picture expected =
        magick_view("turned.tif", i < 4 ? Size{101, 67} : Size{67, 101}, false);
    EXPECT_TRUE(same_pixels(load_picture("turned.tif"), expected)) << names[i];
    write_file("turned.png", with_orientation(read_file("in.png"), i + 1));
    EXPECT_TRUE(same_pixels(load_picture("turned.png"), expected)) << names[i];
    // libvips carries the tag over into EXIF.
    tool("vips copy turned.tif turned.jpg[Q=100]");
    EXPECT_LT(colour_difference(load_picture("turned.jpg"), expected), 0.01) << names[i];
    tool("tiffcp -c jpeg:100 -r 16 turned.tif ycbcr.tif");
    EXPECT_LT(colour_difference(load_picture("ycbcr.tif"), expected), 0.04) << names[i];
  }
}

TEST_F(Formats, AProfileIsAppliedUnlessItIsIgnored) {
  tool("vips icc_transform in.png wide.png p3");
  const Picture original = load_picture("in.png");
  EXPECT_LT(colour_difference(given_back("wide.png"), original), 0.004);
  ours("paint wide.png -o raw.png --mix 1 --impasto 0 --ignore-profile");
  EXPECT_TRUE(
      same_pixels(load_picture("raw.png"), magick_view("wide.png", original.size(), false)));
  EXPECT_GT(colour_difference(load_picture("raw.png"), original), 0.01);
}

TEST_F(Formats, KindsOfTiffThatTheCorpusLacks) {
  const Picture expected = load_picture("in.png");
  for (const std::string options :
       {"-define quantum:format=floating-point -depth 32 -compress zip",
        "-define quantum:format=floating-point -depth 16 -compress zip",
        "-define quantum:format=floating-point -depth 64 -compress zip", "-depth 32", "-depth 12",
        "-depth 16 -endian MSB -interlace plane",
        "-define tiff:tile-geometry=32x16 -interlace plane", "-colorspace YCbCr -compress lzw",
        "-colorspace CMYK -alpha set"}) {
    tool("convert in.png " + options + " kind.tif");
    EXPECT_LT(255 * colour_difference(given_back("kind.tif"), expected), 0.7) << options;
  }
  for (const std::string polarity : {"min-is-white", "min-is-black"}) {
    tool("convert in.png -monochrome -depth 1 -define quantum:polarity=" + polarity +
         " -compress lzw kind.tif");
    expect_agreement("kind.tif");
  }
}

TEST_F(Formats, APictureIsRecognisedByItsContentAndOthersAreNamed) {
  tool("convert in.png jpeg:photo.png");
  expect_agreement("photo.png");
  write_file("a.pdf", "%PDF-1.4");
  tool("convert in.png tiff:a.nef");
  for (const auto& [file, name] : {std::pair{"a.pdf", "PDF"}, {"a.nef", "raw"}}) {
    EXPECT_TRUE(failed_with(run_program({"halftone", file, "-o", "out.png"}), 1,
                            std::string(name) + " is not read; convert it"));
  }
}

TEST_F(Formats, ATruncatedJpegOrTiffIsAnErrorAndNotAGreyHalf) {
  for (const std::string options : {"jpeg:", "-interlace plane jpeg:", "-compress lzw tiff:"}) {
    tool("convert in.png " + options + "whole");
    const std::string whole = read_file("whole");
    for (const size_t tenths : {1, 5, 9}) {
      // With its end marker put back, as some programs that mend files do.
      for (const std::string end : {"", "\xFF\xD9"}) {
        write_file("cut", whole.substr(0, whole.size() * tenths / 10) + end);
        EXPECT_TRUE(failed_with(run_program(words("halftone cut -o out.png")), 1, "cut: "))
            << options << tenths;
      }
    }
  }
  EXPECT_FALSE(std::filesystem::exists("out.png"));
}

TEST_F(Formats, OutputsOpenInOtherProgramsWithTheirPixelsAndResolution) {
  for (const std::string flags : {"--depth 1", "--depth 8", "--depth 16", "--depth 1 --ink #802010",
                                  "--depth 1 --color rgb", "--color rgb"}) {
    ours("halftone in.png -o out.png --size 5x3cm --radius 0.3mm " + flags);
    const Picture expected = load_picture("out.png");
    EXPECT_EQ(expected.size(), (Size{591, 354}));
    for (const std::string name : {"out.tif", "out.JPG"}) {
      if (flags == "--depth 16" && name == "out.JPG") continue;
      ours("halftone in.png --config out.png -o " + name);
      tool("vips copy " + name + " vips.png");
      const double tolerance = name == "out.tif" ? 0.003 : 0.04;
      EXPECT_LT(colour_difference(load_picture("vips.png"), expected), tolerance) << flags << name;
      EXPECT_LT(colour_difference(magick_view(name, expected.size(), false), expected), tolerance)
          << flags << name;
      EXPECT_EQ(run_command({"identify", "-format", "%x %U", name}).out, "300 PixelsPerInch");
    }
    const Outcome info = run_command(words("tiffinfo -D out.tif"));
    EXPECT_EQ(info.error, "");
    if (flags == "--depth 1") {
      EXPECT_THAT(info.out, AllOf(HasSubstr("CCITT Group 4"), HasSubstr("min-is-white")));
    }
  }
}

TEST_F(Formats, ManyStripsAndMoreThanAMillionRows) {
  ours("pattern --size 3x1100000 --iterations 2 -o tall.png");
  ours("pattern --config tall.png -o tall.tif");
  EXPECT_TRUE(same_pixels(load_picture("tall.png"), load_picture("tall.tif")));
  EXPECT_TRUE(failed_with(run_program(words("pattern --config tall.png -o tall.jpg")), 2, "65500"));
}

TEST_F(Formats, NoPieceIsLostWhereverThePictureEnds) {
  PatternOptions options;
  options.iterations = 1;
  options.inks.ink = {0x11, 0x22, 0x33};
  for (int height = 200; height < 1600; height += 170) {
    options.layout = {Length{900}, Length{1.0 * height}};
    const Picture expected = render(pattern_job(options));
    for (const std::string flags :
         {"--threads 1 -o out.png", "--threads 2 -o out.png", "--threads 1 -o out.tif"}) {
      ours("pattern --iterations 1 --ink #123 --size 900x" + std::to_string(height) + " " + flags);
      EXPECT_TRUE(load_picture(words(flags).back()).bytes == expected.bytes)
          << height << " " << flags;
    }
  }
}

TEST_F(Formats, BigTiffIsChosenBeforehandFromTheWorstCase) {
  EXPECT_FALSE(needs_big_tiff({{32768, 32768}, 1, 1}));
  EXPECT_TRUE(needs_big_tiff({{32768, 32768}, 3, 8}));
  EXPECT_TRUE(needs_big_tiff({{80000, 80000}, 1, 1}));
}

TEST_F(Formats, CmykPlatesHaveTheirInksCoverage) {
  // Light 0.8: black 0.2; cyan 0, magenta 0.25, yellow 0.75.
  const std::array levels{0.8, 0.6, 0.2};
  save_picture(make_picture({200, 200}, 3, 8, [&](int, int, int c) { return levels[c]; }),
               "flat.png");
  ours("halftone flat.png -o print.tif --color cmyk --separations --depth 1 --radius 2");
  for (const auto& [ink, share] : {std::pair{"c", 0.0}, {"m", 0.25}, {"y", 0.75}, {"k", 0.2}}) {
    const std::string plate = std::string("print-") + ink + ".tif";
    EXPECT_NEAR(1 - Grey(load_picture(plate)).mean(), share, 0.01) << ink;
    tool(std::string("convert print.tif -channel ") + ink +
         " -separate +channel -negate channel.png");
    EXPECT_TRUE(same_pixels(load_picture("channel.png"), load_picture(plate))) << ink;
  }
  EXPECT_TRUE(
      failed_with(run_program(words("halftone flat.png -o print.png --color cmyk")), 2, "CMYK"));

  export_profile("cmyk");
  ours("halftone flat.png -o print.tif --color cmyk --profile cmyk.icc --radius 2");
  tool("convert print.tif embedded.icc");
  EXPECT_TRUE(read_file("embedded.icc") == read_file("cmyk.icc"));
  tool("vips icc_transform flat.png inks.tif cmyk.icc --intent perceptual");
  for (const std::string ink : {"c", "m", "y", "k"}) {
    const auto mean = [&](const std::string& file) {
      return std::stod(run_command(words("convert " + file + " -channel " + ink +
                                         " -separate -format %[fx:mean] info:"))
                           .out);
    };
    EXPECT_NEAR(mean("print.tif"), mean("inks.tif"), 0.02) << ink;
  }
  EXPECT_TRUE(failed_with(
      run_program(words("halftone flat.png -o print.tif --color cmyk --profile in.png")), 1,
      "--profile: in.png"));
}

TEST_F(Formats, TransparencyLiesOverThePaperOrIsKept) {
  const Picture clear =
      make_picture({64, 40}, 4, 8, [](int x, int, int c) { return c == 3 ? x / 63.0 : 0.2; });
  save_picture(clear, "clear.png");
  ours("paint clear.png -o over.png --mix 1 --impasto 0 --paper #ff0000");
  EXPECT_EQ(load_picture("over.png").at(0, 0, 0), 1);
  EXPECT_EQ(load_picture("over.png").at(0, 0, 1), 0);
  for (const std::string name : {"kept.png", "kept.tif"}) {
    ours("paint clear.png --mix 1 --impasto 0 --keep-alpha -o " + name);
    EXPECT_TRUE(same_pixels(load_picture(name), clear));
    ours("halftone clear.png --depth 1 --keep-alpha --region 10,0,20,5 -o " + name);
    EXPECT_EQ(load_picture(name).at(3, 2, 1), clear.at(13, 2, 3));
  }
}

TEST_F(Formats, WhatCannotStreamSpillsWithinTheBudgetAndChangesNoPixel) {
  tool("vips resize in.png large.v 43");
  tool("vips copy large.v large.png[interlace,compression=1]");
  tool("vips cast large.v deep.v ushort --shift");
  tool("vips copy deep.v large.tif");
  tool("tiffset -s 274 6 large.tif");
  for (const std::string job : {"grow --size 3000x3000 --impasto 1",
                                "halftone large.png --size 500x", "paint large.tif --size 700x"}) {
    expect_least_budget_suffices(job + " -o tight.png --scratch .");
    ours(job + " -o roomy.png --memory 4G");
    EXPECT_TRUE(read_file("tight.png") == read_file("roomy.png")) << job;
  }
  EXPECT_TRUE(failed_with(run_program(words("halftone large.tif -o out.png --scratch nowhere")), 1,
                          "nowhere: cannot keep a scratch file"));
}

}  // namespace
}  // namespace morphogen::test

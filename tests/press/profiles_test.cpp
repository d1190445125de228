// Tags, printers' profiles and PDF/X-4, as other programs read them.
#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

std::string printed_by(const std::string& command) {
  return run_command(words(command)).out;
}

class Profiles : public InFolder {
 protected:
  Profiles() {
    save_picture(busy_picture({90, 60}, 3, 8, 1), "in.png");
    tool("vips icc_transform in.png inks.tif cmyk");
    tool("convert inks.tif press.icc");
    tool("vips icc_transform in.png wide.tif p3");
    tool("convert wide.tif wide.icc");
  }

  /// Of the stored numbers, with no profile applied.
  static double stored_difference(const std::string& one, const std::string& other) {
    tool("vips rawsave " + one + " one.raw");
    tool("vips rawsave " + other + " other.raw");
    const std::string a = read_file("one.raw");
    const std::string b = read_file("other.raw");
    if (a.size() != b.size()) return 1;
    double total = 0;
    for (size_t i = 0; i < a.size(); ++i)
      total += std::abs(static_cast<uint8_t>(a[i]) - static_cast<uint8_t>(b[i]));
    return total / 255 / static_cast<double>(a.size());
  }
};

TEST_F(Profiles, ColourFilesSayThatTheyAreSrgb) {
  for (const std::string name : {"o.png", "o.tif", "o.jpg"}) {
    ours("paint in.png -o " + name);
    EXPECT_THAT(printed_by("exiftool -SRGBRendering -ProfileDescription " + name), HasSubstr("RGB"))
        << name;
  }
}

TEST_F(Profiles, EveryCommandGoesThroughAProfileAsLibvipsTakesIt) {
  for (const std::string job : {"paint in.png --saturation 2", "grow --size 90x60",
                                "multiscale --size 90x60 --preset amber --iterations 9",
                                "react --size 90x60 --preset coral --iterations 300"}) {
    ours(job + " -o plain.tif");
    for (const std::string profile : {"press.icc", "wide.icc"}) {
      ours(job + " -o ours.tif --profile " + profile +
           (profile == "press.icc" ? " --color cmyk" : ""));
      tool("vips icc_transform plain.tif theirs.tif ./" + profile +
           " --input-profile srgb --intent perceptual");
      EXPECT_LT(stored_difference("ours.tif", "theirs.tif"), 0.006) << job << " " << profile;
      EXPECT_GT(stored_difference("ours.tif", "plain.tif"), 0.008) << job << " " << profile;
      tool("convert ours.tif embedded.icc");
      EXPECT_TRUE(read_file("embedded.icc") == read_file(profile)) << job << " " << profile;
    }
  }
}

TEST_F(Profiles, GreyPartsMergeThoughTheirColourIsNamedAsRgb) {
  const std::string job = "pattern --size 60x40 --color rgb -o ";
  ours(job + "whole.png");
  for (const std::string part : {"0", "1"}) ours(job + part + ".png --shard " + part + "/2");
  ours("merge 0.png 1.png -o merged.png");
  EXPECT_TRUE(same_pixels(load_picture("merged.png"), load_picture("whole.png")));
}

TEST_F(Profiles, PartsMergeInTheColoursThatTheirOwnCommandGaveThem) {
  for (const std::string command :
       {"halftone in.png --color rgb", "halftone in.png --color cmyk", "halftone in.png --ink #c00",
        "pattern --color rgb", "pattern --color rgb --paper #fec",
        "pattern --color cmyk --ink #c00", "paint in.png", "paint in.png --color rgb --paper #fec",
        "paint in.png --color cmyk", "react --iterations 50 --paper none"}) {
    for (const char* depth : {"1", "8", "16"}) {
      const std::string job = command + " --size 60x40 --depth " + depth + " -o ";
      ours(job + "whole.tif");
      for (const std::string part : {"0", "1"}) ours(job + part + ".tif --shard " + part + "/2");
      ours("merge 0.tif 1.tif -o merged.tif");
      EXPECT_TRUE(read_file("merged.tif") == read_file("whole.tif")) << job;
    }
  }
}

TEST_F(Profiles, AProfileThatCannotServeIsRefused) {
  EXPECT_TRUE(
      failed_with(try_ours("paint in.png -o o.tif --profile press.icc"), 2, "--color cmyk"));
  EXPECT_TRUE(failed_with(try_ours("paint in.png -o o.gif --profile wide.icc"), 2, "--profile"));
  EXPECT_THAT(try_ours("paint in.png -o o.tif --color cmyk --profile wide.icc").error,
              HasSubstr("for CMYK"));
  EXPECT_THAT(try_ours("paint in.png -o o.pdf --profile wide.icc").error, HasSubstr("PDF/X"));
  EXPECT_THAT(printed_by("pdfinfo o.pdf"), Not(HasSubstr("PDF/X")));
}

/// docs/colour.md lists the requirements.
TEST_F(Profiles, APdfForAPressMeetsEachRequirementOfPdfX4) {
  for (const std::string job :
       {"halftone in.png --color cmyk", "halftone in.png --inks Pink=#ff48b0",
        "paint in.png --color cmyk", "paint in.png"}) {
    SCOPED_TRACE(job);
    ours(job + " --size 6x4cm --profile press.icc --bleed 3mm --crop-marks -o a&<é>.pdf");
    std::filesystem::rename("a&<é>.pdf", "x.pdf");
    tool("qpdf --check x.pdf");
    const std::string facts = printed_by("pdfinfo x.pdf");
    for (const char* line : {"PDF version: +1.6", "Encrypted: +no", "JavaScript: +no",
                             "Form: +none", "PDF subtype: +PDF/X-4", "Title: +a&<é>\n"})
      EXPECT_THAT(facts, ContainsRegex(line));
    const auto tag = [](const std::string& name) {
      return printed_by("exiftool -s3 -d %s -" + name + " x.pdf");
    };
    EXPECT_EQ(tag("XMP:GTS_PDFXVersion"), "PDF/X-4\n");
    EXPECT_EQ(tag("XMP:Trapped"), "False\n");
    for (const std::string name : {"Title", "CreateDate", "ModifyDate", "Trapped"}) {
      EXPECT_NE(tag("XMP:" + name), "") << name;
      EXPECT_EQ(tag("XMP:" + name), tag("PDF:" + name)) << name;
    }
    for (const std::string name : {"DocumentID", "VersionID", "RenditionClass", "MetadataDate"})
      EXPECT_NE(tag("XMP:" + name), "") << name;
    const std::string objects = printed_by("qpdf --json=2 --json-key=qpdf x.pdf");
    for (const char* needed : {"/ID", "/TrimBox", "/BleedBox", "/GTS_PDFX\"", "/DestOutputProfile",
                               "/OutputConditionIdentifier", "\"/Info\": \"u:"})
      EXPECT_THAT(objects, HasSubstr(needed));
    for (const char* forbidden :
         {"/ArtBox", "/Font", "/LZWDecode", "/EmbeddedFile", "/TR\"", "/DeviceRGB"})
      EXPECT_THAT(objects, Not(HasSubstr(forbidden)));
    ours(words(job)[0] + " in.png --config x.pdf -o again.pdf");
    for (const std::string name : {"x", "again"})
      tool("pdftoppm -r 100 -png -singlefile " + name + ".pdf " + name);
    EXPECT_TRUE(same_pixels(load_picture("x.png"), load_picture("again.png")));
  }
}

TEST_F(Profiles, AFixedDateGivesTheSameBytes) {
  const std::string job = "SOURCE_DATE_EPOCH=86400 $0 paint in.png --profile press.icc -o x.pdf";
  ASSERT_TRUE(succeeded(shell(job + " && mv x.pdf first.pdf && " + job)));
  EXPECT_TRUE(read_file("x.pdf") == read_file("first.pdf"));
  EXPECT_THAT(printed_by("pdfinfo -isodates x.pdf"), HasSubstr("1970-01-02T00:00:00"));
}

}  // namespace
}  // namespace morphogen::test

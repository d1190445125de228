// Seeded damage to good inputs of the parsers that the project wrote. A parser may accept or refuse
// it; anything else, or a report from the sanitisers, fails.
#include "api/field_values.h"
#include "api/values.h"
#include "delivery/names.h"
#include "io/artwork/svg_writer.h"
#include "io/codecs/photoshop.h"
#include "io/codecs/plain_headers.h"
#include "io/curve_file.h"
#include "io/formats.h"
#include "io/heif/heif_items.h"
#include "io/heif/hevc_colour.h"
#include "io/metadata/credit.h"
#include "io/metadata/exif.h"
#include "io/metadata/xml_text.h"
#include "io/pictures.h"
#include "io/recipes/recipe.h"
#include "io/video/y4m.h"
#include "support/program.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Fuzz : public InFolder {
 protected:
  static void damage(const std::string& good, int trials,
                     const std::function<void(const std::string&)>& parse) {
    parse(good);
    Dice dice(1);
    int accepted = 0;
    for (int trial = 0; trial < trials; ++trial) {
      std::string bytes = good;
      for (int edits = dice.between(1, 3); edits > 0 && !bytes.empty(); --edits) {
        const size_t at = dice.between(0, static_cast<int>(bytes.size()) - 1);
        const int kind = dice.between(0, 9);
        if (kind < 5)
          bytes[at] = static_cast<char>(
              dice.one_in(2) ? dice.between(0, 255) : "\0\xFF\x01\x7F-9:x.%"[dice.between(0, 9)]);
        if (kind == 5 || kind == 6) bytes[at] = static_cast<char>(bytes[at] + dice.between(-3, 3));
        if (kind == 7) bytes.insert(at, dice.between(1, 12), dice.one_in(2) ? '9' : bytes[at]);
        if (kind == 8) bytes.erase(at, dice.between(1, 4));
        if (kind == 9) bytes.resize(at);
      }
      try {
        parse(bytes);
        ++accepted;
      } catch (const Error& error) {
        EXPECT_STRNE(error.what(), "");
      }
    }
    EXPECT_GT(accepted, 0) << "the damage never gets past the first check";
  }
};

TEST_F(Fuzz, Exif) {
  const std::string good(
      "Exif\0\0MM\0*"
      "\0\0\0\x08\0\x02\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\x01\x1A\0\x05\0\0\0\x01\0\0\0\x22\0\0\x01"
      "\x2C\0\0\0\x01",
      48);
  const auto parse = [](const std::string& bytes) {
    return parse_exif(std::vector<uint8_t>(bytes.begin(), bytes.end()));
  };
  EXPECT_EQ(parse(good).orientation, 6);
  EXPECT_EQ(parse(good).resolution.across, 300);
  damage(good, 2000, [&](const std::string& bytes) {
    EXPECT_THAT(parse(bytes).orientation, testing::AllOf(testing::Ge(1), testing::Le(8)));
  });
}

TEST_F(Fuzz, CreditsAndMarkup) {
  const Credit credit{"Zo\u00EB <A&B>", "(c)"};
  const auto from_exif = [](const std::string& bytes) {
    return parse_exif(std::vector<uint8_t>(bytes.begin(), bytes.end())).credit;
  };
  const auto from_xmp = [](const std::string& text) {
    Credit found;
    add_credit_in_xmp(found, text);
    return found;
  };
  for (const Credit& found : {from_exif(exif_of(credit)), from_xmp(dublin_core_of(credit))}) {
    EXPECT_EQ(found.artist, credit.artist);
    EXPECT_EQ(found.copyright, credit.copyright);
  }
  damage(exif_of(credit), 1000, from_exif);
  damage(dublin_core_of(credit), 1000, from_xmp);
  damage("<metadata>" + xml_text(recipe_text({"grow"})) + "</metadata>", 500, recipe_in_svg);
}

TEST_F(Fuzz, Curves) {
  for (const char* good :
       {"measured %, sent %\n38, 25\n68, 50\n", "sent;\"Pink\";Blue\n25;38,5;\n50;68;61\n"})
    damage(good, 700, [](const std::string& text) { parse_curves(text, "fuzz"); });
}

TEST_F(Fuzz, Photoshop) {
  save_picture(busy_picture({9, 4}, 4, 8, 1), "a.png");
  for (const char* kind : {"-compress rle a.psd", "-colorspace CMYK -depth 16 a.psb",
                           "-alpha off -colors 9 -type palette a.psd"}) {
    tool(std::string("convert a.png ") + kind);
    damage(read_file(words(kind).back()), 1000, [](const std::string& bytes) {
      write_file("in", bytes);
      const Decoded picture = read_photoshop(InputFile("in"), {});
      if (picture.rows->format().size.area() < 100'000) Raster().read_from(*picture.rows);
    });
  }
}

TEST_F(Fuzz, HeifAndHevc) {
  save_picture(busy_picture({33, 21}, 4, 8, 1), "a.png");
  tool("heif-enc a.png -o a.heic");
  const std::string file = read_file("a.heic");
  damage(file.substr(0, file.find("mdat")), 3000, [](const std::string& bytes) {
    const HeifItems items(bytes);
    EXPECT_EQ(items.plain_file().size(), bytes.size());
    EXPECT_THAT(items.orientation(), testing::AllOf(testing::Ge(1), testing::Le(8)));
    EXPECT_LE(items.shown_part().area(), items.size_of(items.chief()).area());
    EXPECT_GE(items.pictures(), 0);
    hevc_colour(items.property(items.tiles_of(items.alpha()).front(), "hvcC"));
  });
  const std::string stream = file.substr(file.find("hvcC") + 4, 120);
  EXPECT_TRUE(hevc_colour(stream));
  damage(stream, 5000, hevc_colour);
}

TEST_F(Fuzz, PlainHeaders) {
  save_picture(busy_picture({5, 4}, 4, 8, 1), "a.png");
  for (const std::string name : {"a.bmp", "a.j2k"}) {
    tool("convert a.png " + name);
    damage(read_file(name), 500, [](const std::string& bytes) {
      write_file("in", bytes);
      Decoded decoded;
      describe_bmp(InputFile("in"), decoded);
      for (const char* format : {"BMP", "Targa", "JPEG 2000"})
        is_misread_by_openimageio(InputFile("in"), format);
    });
  }
}

TEST_F(Fuzz, Y4m) {
  for (const std::string& good :
       {"YUV4MPEG2 W5 H3 F25:1 A1:1 C420jpeg\nFRAME\n" + std::string(27, 'a'),
        "YUV4MPEG2 W3 H2 C422p10 XCOLORRANGE=FULL\nFRAME x\n" + std::string(28, '\xFF')}) {
    damage(good, 1500, [](const std::string& bytes) {
      write_file("in", bytes);
      Y4mReader reader(InputFile("in"), false);
      for (Raster frame; reader.footprint() < 1'000'000 && reader.advance();) reader.copy_to(frame);
    });
  }
}

TEST_F(Fuzz, RecipesAndValues) {
  const Recipe recipe{"grow",
                      {{"size", {"60x40cm"}}, {"start", {"1,2,#fff", "3,4"}}, {"seed", {"5"}}},
                      {{"index", "1"}}};
  damage(recipe_text(recipe), 1500, [](const std::string& bytes) { parse_recipe(bytes, "fuzz"); });
  damage("60.5x40cm", 1000, [](const std::string& text) { fit_layout(parse_size(text), nullptr); });
  MapReader maps(kDefaultMemory, 0, "");
  damage("x:-1.5:2", 1000, [&](const std::string& text) { parse_field(text, maps); });
  damage("01:09:59;28", 1000, [](const std::string& text) {
    later_timecode(text, 5, {30000, 1001});
  });
  damage("10,20mm,30,4cm", 1000, [](const std::string& text) {
    LayoutRequest layout;
    parse_region(text, layout);
  });
  damage("A3 landscape", 500, parse_size);
  damage("#1a2b3c", 500, parse_colour);
  damage("512M", 500, parse_bytes);
  damage("in/a%%b%04d.png", 1000, [](const std::string& text) {
    if (const auto pattern = NamePattern::in(text)) static_cast<void>(pattern->number_of(text));
    static_cast<void>(comes_before(text, "a10") + last_number_in(text).has_value());
  });
}

TEST_F(Fuzz, WhatWrapsThePictureLibraries) {
  for (const auto& [name, channels, depth] : {std::tuple{"a.tif", 4, 16},
                                              {"a.tif", 1, 8},
                                              {"a.png", 2, 8},
                                              {"a.jpg", 3, 8},
                                              {"a.gif", 4, 8}}) {
    Picture picture = busy_picture({5, 4}, channels, depth, 1);
    picture.format.dpi = 300;
    save_picture(picture, name);
    damage(read_file(name), 1000, [](const std::string& bytes) {
      write_file("in", bytes);
      // What has lost its signature goes to ffmpeg, which is not ours to fuzz.
      if (recognise(InputFile("in")).kind >= FileKind::jxl) return;
      const auto source = open_picture("in");
      if (source->footprint() < 10'000'000 && source->format().size.area() < 100'000)
        Raster().read_from(*source);
    });
  }
}

}  // namespace
}  // namespace morphogen::test

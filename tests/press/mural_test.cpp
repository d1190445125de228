// Panels, bleed and crop marks.
#include <csignal>

#include "core/text.h"
#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::ElementsAre;

class Murals : public InFolder {
 protected:
  Murals() { save_picture(busy_picture({120, 80}, 3, 8, 1), "in.png"); }
};

/// With its edges mirrored outwards.
Picture mirrored_by(const Picture& picture, int by) {
  const int width = picture.size().width;
  const int height = picture.size().height;
  const auto inside = [](int at, int side) {
    return at < 0 ? -1 - at : std::min(at, 2 * side - 1 - at);
  };
  return make_picture({width + 2 * by, height + 2 * by}, 3, 8, [&](int x, int y, int channel) {
    return picture.at(inside(x - by, width), inside(y - by, height), channel);
  });
}

TEST_F(Murals, EachPanelIsItsPartOfTheSingleFileWithItsNeighboursOrAMirrorAsBleed) {
  for (const std::string job :
       {"halftone in.png --radius 3", "halftone in.png --radius 3 --rule lines --depth 1",
        "halftone in.png --rule pen", "halftone in.png --preset riso-duo --radius 4 --min-mark 4",
        "paint in.png --brush flat", "paint in.png", "pattern", "grow",
        "react --iterations 200 --preset coral", "multiscale --iterations 9"}) {
    ours(job + " --size 320x210 -o one.png");
    ours(job + " --size 320x210 -o wall.png --panels 3x2 --overlap 10 --bleed 7");
    const Picture all = mirrored_by(load_picture("one.png"), 7);
    // 320 is three times 113⅓, less two overlaps.
    const std::array columns{Range{0, 113}, Range{103, 216}, Range{206, 320}};
    const std::array rows{Range{0, 110}, Range{100, 210}};
    for (int row = 0; row < 2; ++row) {
      for (int column = 0; column < 3; ++column) {
        const std::string name = "wall-r" + text_of(row + 1) + "c" + text_of(column + 1) + ".png";
        EXPECT_TRUE(same_pixels(
            load_picture(name),
            all.cropped({columns[column].grown(7).shifted(7), rows[row].grown(7).shifted(7)})))
            << job << ": " << name;
      }
    }
    EXPECT_GT(load_picture("wall-map.png").size().width, 1000);
  }
}

TEST_F(Murals, PanelsOfARollsWidthEndInANarrowerOne) {
  ours("pattern --size 25x10cm --dpi 25.4 -o wall.tif --panel-width 10cm --overlap 1cm");
  EXPECT_THAT(files_in("."), ElementsAre("in.png", "wall-map.png", "wall-r1c1.tif", "wall-r1c2.tif",
                                         "wall-r1c3.tif"));
  EXPECT_EQ(load_picture("wall-r1c2.tif").size(), (Size{100, 100}));
  EXPECT_EQ(load_picture("wall-r1c3.tif").size(), (Size{70, 100}));
}

TEST_F(Murals, CropMarksLieOutsideTheBleedAndPointAtTheTrim) {
  const std::string job = "halftone in.png --size 600x400 --dpi 254 --radius 5 --bleed 3mm ";
  ours(job + "-o bled.png");
  ours(job + "-o marked.png --crop-marks");
  const Picture marked = load_picture("marked.png");
  const int slug = (marked.size().width - 660) / 2;
  ASSERT_GT(slug, 50);
  EXPECT_TRUE(same_pixels(marked.cropped({{slug, slug + 660}, {slug, slug + 460}}),
                          load_picture("bled.png")));
  for (const int x : {30, 630}) {
    EXPECT_LT(marked.at(slug + x, slug / 2), 0.5) << x;
    EXPECT_EQ(marked.at(slug + x - 6, slug / 2), 1) << x;
  }
  for (const int y : {30, 430}) EXPECT_LT(marked.at(slug / 2, slug + y), 0.5) << y;
}

TEST_F(Murals, PopplerReportsTheTrimAndBleedBoxesAtTheirTrueSizes) {
  for (const std::string job :
       {"halftone in.png --radius 2mm", "halftone in.png --rule pen --pen 1mm", "paint in.png"}) {
    ours(job +
         " --size 300x100mm --dpi 100 -o wall.pdf --panels 2x1 --overlap 20mm --bleed 3mm "
         "--crop-marks");
    tool("qpdf --check wall-r1c2.pdf");
    const std::string report = run_command(words("pdfinfo -box wall-r1c2.pdf")).out;
    const auto millimetres = [&](const std::string& box) {
      std::istringstream numbers(report.substr(report.find(box + ":") + box.size() + 1));
      std::array<double, 4> edges{};
      for (double& edge : edges) numbers >> edge;
      return std::pair((edges[2] - edges[0]) * 25.4 / 72, (edges[3] - edges[1]) * 25.4 / 72);
    };
    const auto [width, height] = millimetres("TrimBox");
    // To within a pixel.
    EXPECT_NEAR(width, 160, 0.254) << job;
    EXPECT_NEAR(height, 100, 0.254) << job;
    EXPECT_NEAR(millimetres("BleedBox").first - width, 6, 0.01) << job;
    EXPECT_NEAR(millimetres("BleedBox").second - height, 6, 0.01) << job;
    EXPECT_GT(millimetres("MediaBox").first, width + 16) << job;
  }
}

TEST_F(Murals, AVectorFilesBleedAndMarksAreTheRasters) {
  for (const std::string rule : {"--radius 8", "--rule pen --pen 5"}) {
    const std::string job =
        "halftone in.png --size 600x400 --dpi 254 --bleed 3mm --crop-marks " + rule;
    for (const char* name : {"out.png", "out.svg"}) ours(job + " -o " + name);
    tool("rsvg-convert -b white --dpi-x 253.99 --dpi-y 253.99 out.svg -o drawn.png");
    EXPECT_LT(colour_difference(load_picture("drawn.png"), load_picture("out.png")), 0.025) << rule;
  }
}

/// The parameter is a job of five panels or more.
class KilledMural : public Murals, public testing::WithParamInterface<const char*> {};

TEST_P(KilledMural, ShowsNoPanelAndResumes) {
  const std::string job = std::string(GetParam()) + " --overlap 20 --threads 1 -o ";
  tool("mkdir whole out");
  ours(job + "whole/wall.tif");
  {
    uintmax_t bytes = 0;
    for (const std::string& name : files_in("whole"))
      bytes += name.ends_with(".tif") ? std::filesystem::file_size("whole/" + name) : 0;
    Process process(Words{build_path("morphogen")} + words(job + "out/wall.tif"));
    process.await_written(static_cast<int64_t>(bytes / 2));
    process.send(SIGKILL);
    process.wait();
  }
  ASSERT_THAT(pictures_in("out"), testing::IsEmpty());
  const Words left = files_in("out");
  const std::string drafts = "out/" + *std::ranges::find_if(left, [](const std::string& name) {
                               return name.ends_with(".panels");
                             });
  const auto written = std::filesystem::last_write_time(drafts + "/wall-r1c1.tif");
  EXPECT_TRUE(failed_with(try_ours(job + "out/wall.tif --resume --seed 1 --quiet"), 1, "--resume"));
  write_file(drafts + "/wall-r1c2.tif", "damaged");
  ours(job + "out/wall.tif --resume");
  expect_same_files("out", "whole");
  EXPECT_EQ(std::filesystem::last_write_time("out/wall-r1c1.tif"), written);
  EXPECT_EQ(files_in("out"), files_in("whole"));
}

// A row of the halftone's panels shares one pass, so its damaged panel is redone without its row.
INSTANTIATE_TEST_SUITE_P(
    Murals, KilledMural,
    testing::Values("paint in.png --size 4000x1500 --panels 5x1",
                    "halftone in.png --size 3000x6000 --radius 4 --panels 3x5"));

TEST_F(Murals, ShardsTakeWholePanelsAndTheBudgetHolds) {
  const std::string job =
      "halftone in.png --size 3000x1000 --radius 6 --panels 5x1 --bleed 20 --crop-marks -o ";
  tool("mkdir whole out");
  expect_least_budget_suffices(job + "whole/wall.tif");
  ours(job + "out/wall.tif --shard 2/5");
  EXPECT_THAT(files_in("out"), ElementsAre("wall-r1c3.tif"));
  for (const char* shard : {"0/2", "1/2"}) ours(job + "out/wall.tif --shard " + shard);
  expect_same_files("out", "whole");
}

TEST_F(Murals, WhatCannotBeDoneIsRefusedWithItsCause) {
  const std::string job = "halftone in.png --size 300x200 ";
  EXPECT_TRUE(failed_with(try_ours(job + "-o o.png --panels 3x1 --overlap 299"), 2, "--overlap"));
  EXPECT_TRUE(failed_with(try_ours(job + "-o o.png --panels 200x200"), 2, "--panels"));
  EXPECT_TRUE(failed_with(try_ours(job + "-o o.png --panels 3"), 2, "--panels"));
  EXPECT_TRUE(failed_with(try_ours(job + "-o o.gif --animate 3 --bleed 2"), 2, "--bleed"));
  EXPECT_THAT(files_in("."), ElementsAre("in.png"));
}

TEST_F(Murals, ARegionTakesLengths) {
  const std::string job = "pattern --size 10x8cm --dpi 25.4 ";
  ours(job + "-o all.png");
  ours(job + "-o part.png --region 2cm,10mm,3cm,40");
  EXPECT_TRUE(
      same_pixels(load_picture("part.png"), load_picture("all.png").cropped({{20, 50}, {10, 50}})));
}

}  // namespace
}  // namespace morphogen::test

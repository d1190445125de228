// SVG and PDF, in the programs that shops and plotters use.
#include <cmath>

#include "support/measures.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

/// The share of pixels that differ by less than half of the range, in every channel.
double agreement(const std::string& one, const std::string& other) {
  const Picture a = load_picture(one);
  const Picture b = load_picture(other);
  return Grey(b.size(),
              [&](int x, int y) {
                for (int c = 0; c < 3; ++c) {
                  if (std::abs(a.at(x, y, c) - b.at(x, y, c)) >= 0.5) return 0;
                }
                return 1;
              })
      .mean();
}

void draw_pdf(const std::string& flags = "-r 254") {
  tool("qpdf --check out.pdf");
  tool("pdftoppm " + flags + " -png -singlefile out.pdf drawn");
}

/// The number after a label in what `vpype stat` prints, in its totals.
double total_of(const std::string& report, const std::string& label) {
  return std::stod(
      report.substr(report.find("  " + label + ": ", report.find("Totals")) + label.size() + 4));
}

class Artwork : public InFolder {
 protected:
  Artwork() { save_picture(busy_picture({101, 67}, 3, 8, 1), "in.png"); }
};

TEST_F(Artwork, PopplerAndLibrsvgDrawWhatTheRasterShows) {
  for (const std::string job :
       {"halftone in.png --size 700x --radius 12",
        "halftone in.png --size 400x --radius 3 --region 50,60,300,170",
        "halftone in.png --size 700x --radius 14 --crosshatch",
        "halftone in.png --size 500x --radius 6 --preset riso-trio --min-mark 5",
        "halftone in.png --size 500x --radius 6 --color rgb",
        "pattern --size 300x200 --scale 2 --lattice hex --wrap --ink #204080 --paper #ffeecc"}) {
    for (const char* name : {"out.png", "out.svg", "out.pdf"}) ours(job + " --dpi 254 -o " + name);
    // Their sizes come from their physical units.
    tool("rsvg-convert --dpi-x 253.99 --dpi-y 253.99 out.svg -o drawn.png");
    EXPECT_GT(agreement("drawn.png", "out.png"), 0.99) << job;
    EXPECT_LT(colour_difference(load_picture("drawn.png"), load_picture("out.png")), 0.025) << job;
    draw_pdf();
    EXPECT_GT(agreement("drawn.png", "out.png"), 0.99) << job;
  }
  EXPECT_TRUE(failed_with(try_ours("paint in.png -o out.svg"), 2, "out.svg"));
}

TEST_F(Artwork, GhostscriptSeparatesThePdfIntoTheNamedInks) {
  const std::string job = "halftone in.png --size 500x --radius 8 --dpi 254 ";
  using Names = std::vector<std::pair<std::string, std::string>>;
  for (const auto& [flags, plates] :
       {std::pair{"--inks Pink(806)=#ff48b0,Blue/Sky=#0078bf --paper #fbf8f1",
                  Names{{"1", "Pink(806)"}, {"2", "Blue%2FSky"}}},
        {"--color cmyk", {{"c", "Cyan"}, {"m", "Magenta"}, {"y", "Yellow"}, {"k", "Black"}}}}) {
    ours(job + flags + " -o out.pdf");
    ours(job + flags + " -o out.png --separations");
    tool("gs -q -r254 -sDEVICE=tiffsep -dGraphicsAlphaBits=4 -o sep.tif out.pdf");
    for (const auto& [plate, ink] : plates)
      EXPECT_GT(agreement("sep(" + ink + ").tif", "out-" + plate + ".png"), 0.98) << ink;
  }
  EXPECT_THAT(files_in("."), Not(testing::Contains(HasSubstr("Paper"))));
}

TEST_F(Artwork, ThePaperIsSeenButReachesNoPlateAndNoPen) {
  const std::string job = "halftone in.png --radius 4 --inks #ff48b0 --paper #f0e0a0 ";
  EXPECT_THAT(try_ours(job + "-o out.pdf").error, HasSubstr("holds only the inks"));
  tool("gs -q -r50 -sDEVICE=tiffsep -o sep.tif out.pdf");
  for (const std::string ink : {"Cyan", "Magenta", "Yellow", "Black"})
    EXPECT_EQ(Grey(load_picture("sep(" + ink + ").tif")).mean(), 1) << ink;
  const auto plotted = [&](const std::string& paper) {
    ours("pattern --size 90x60 -o out.svg --paper " + paper);
    return run_command(words("vpype read out.svg stat")).out;
  };
  const std::string bare = plotted("none");
  const std::string on_paper = plotted("#f0e0a0");
  EXPECT_EQ(on_paper.substr(on_paper.find("Totals"), 200), bare.substr(bare.find("Totals"), 200));
  tool("rsvg-convert -w 90 -h 60 out.svg -o drawn.png");
  // ImageMagick 7 gives it a capital.
  EXPECT_STRCASEEQ(run_command(words("identify -format %[opaque] drawn.png")).out.c_str(), "true");
}

TEST_F(Artwork, APdfHasItsTrueSizePastTwoHundredInchesAndCarriesItsRecipe) {
  ours(
      "halftone in.png -o out.pdf --size 600x400in --dpi 2 --radius 4in --seed 5 --inks a\\(=#f00");
  draw_pdf("-scale-to 300");
  // Poppler takes no notice of a page's unit, and Ghostscript does.
  tool("gs -q -r2 -sDEVICE=pnggray -o page.png out.pdf");
  EXPECT_EQ(load_picture("page.png").size(), (Size{1200, 800}));
  ours("halftone in.png -o again.pdf --config out.pdf");
  EXPECT_TRUE(read_file("again.pdf") == read_file("out.pdf"));
}

TEST_F(Artwork, APaintingsPdfHoldsItsPixels) {
  for (const std::string job :
       {"paint in.png --size 300x", "multiscale --size 90x70 --cell 1 --iterations 3",
        "pattern --size 90x70 --palette #008,#fc0", "grow --size 90x70 --grown 0.5 --paper none"}) {
    ours(job + " -o out.png");
    ours(job + " -o out.pdf");
    tool("qpdf --check out.pdf");
    tool("pdfimages -png out.pdf held");
    tool("convert out.png -alpha off PNG24:colours.png");
    EXPECT_TRUE(same_pixels(load_picture("held-000.png"), load_picture("colours.png"))) << job;
  }
  tool("convert out.png -alpha extract alpha.png");
  EXPECT_TRUE(same_pixels(load_picture("held-001.png"), load_picture("alpha.png")));
}

TEST_F(Artwork, AnSvgHasALayerForEachInkAndANameStaysText) {
  ours("halftone in.png -o out.svg --radius 3 --paper none --inks <a&\"b>=#ff48b0,#0078bf");
  tool("rsvg-convert out.svg -o drawn.png");
  const std::string text = read_file("out.svg");
  EXPECT_THAT(text, HasSubstr("inkscape:label=\"1 &#60;a&#38;&#34;b&#62;\""));
  EXPECT_THAT(text, Not(HasSubstr("<rect")));
  EXPECT_THAT(run_command(words("vpype read out.svg stat")).out, HasSubstr("Layer count: 2"));
}

TEST_F(Artwork, TheCentreLinesOfStraightStripesAreWholeStraightStrokes) {
  save_picture(flat_picture({30, 20}, 128), "grey.png");
  ours(
      "halftone grey.png -o out.svg --size 600x400 --dpi 96 --radius 5 --rule lines --angle 0 "
      "--centerlines");
  const std::string report = run_command(words("vpype read out.svg stat")).out;
  // They are three radii apart, and the pen goes back along each next one.
  const double strokes = total_of(report, "Path count");
  EXPECT_NEAR(strokes, 400 / 15.0, 1.5);
  EXPECT_NEAR(total_of(report, "Length") / strokes, 600, 15);
  EXPECT_LT(total_of(report, "Pen-up length"), 1.3 * 400);
}

TEST_F(Artwork, CentreLinesLieWithinTheMarksOfEveryRule) {
  for (const std::string job : {"halftone in.png --size 600x --radius 6 --anisotropy 1",
                                "halftone in.png --size 600x --radius 6 --rule lines",
                                "halftone in.png --size 600x --radius 6 --rule classic",
                                "pattern --size 600x400 --scale 2"}) {
    ours(job + " --dpi 254 -o marks.png");
    ours(job + " --dpi 254 --centerlines --pen 2 -o out.svg");
    tool("rsvg-convert --dpi-x 253.99 --dpi-y 253.99 -b white out.svg -o drawn.png");
    const Grey strokes = load_picture("drawn.png");
    EXPECT_GT(1 - strokes.mean(), 0.04) << job;
    EXPECT_THAT(read_file("out.svg"), Not(ContainsRegex("[0-9]z"))) << job;
    ours(job + " --dpi 254 --centerlines --pen 2 -o out.pdf");
    draw_pdf();
    EXPECT_GT(correlation(load_picture("drawn.png").cropped(whole(strokes.size)), strokes), 0.9);
    if (!job.starts_with("pattern") && !job.ends_with("lines")) continue;
    // The other rules open up their shadows for a pen, and so have other marks.
    const Grey marks = load_picture("marks.png");
    const Grey astray(strokes.size,
                      [&](int x, int y) { return (1 - strokes.at(x, y)) * marks.at(x, y); });
    EXPECT_LT(astray.mean() / (1 - strokes.mean()), 0.08) << job;
  }
  EXPECT_TRUE(failed_with(try_ours("halftone in.png --centerlines -o out.png"), 2, ".svg"));
}

TEST_F(Artwork, ThePenTravelsLittleOverAnEngravedPhotograph) {
  SKIP_WITHOUT_SHARED_FILES();
  ours("halftone " + shared_path("photos/astronaut.png") +
       " -o out.svg --size 15x15cm --rule lines --centerlines --pen 0.5mm");
  const std::string report = run_command(words("vpype read out.svg stat")).out;
  EXPECT_LT(total_of(report, "Pen-up length"), 0.3 * total_of(report, "Length"));
}

TEST_F(Artwork, TheLeastBudgetThatIsNamedIsEnough) {
  for (const char* job :
       {"halftone in.png --size 1500x --radius 2 --preset riso-trio -o out.pdf",
        "halftone in.png --size 1500x --radius 2 --centerlines -o out.svg",
        "halftone in.png --size 9000x900 --radius 30 --min-mark 30 --color cmyk -o out.tif",
        "grow --size 2500x2000 --grown 0.5 --paper none -o out.pdf"})
    expect_least_budget_suffices(job);
}

}  // namespace
}  // namespace morphogen::test

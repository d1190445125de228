// The pen rule, as librsvg draws it and vpype plots it.
#include <cmath>

#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Pen : public InFolder {
 protected:
  /// At 20 cm with a pen of 0.3 mm, which librsvg draws three pixels wide.
  static Grey plotted(const std::string& input, const std::string& flags = "") {
    const Outcome outcome =
        try_ours("halftone " + input + " -o plot.svg --size 20cmx --rule pen --pen 0.3mm " + flags);
    EXPECT_TRUE(succeeded(outcome));
    write_file("said", outcome.error);
    tool("rsvg-convert -b white -w 2000 plot.svg -o drawn.png");
    return load_picture("drawn.png");
  }

  /// What `vpype stat` gives as a total, in millimetres.
  static double plot_length(const std::string& label) {
    const std::string report = run_command(words("vpype read plot.svg stat")).out;
    return std::stod(report.substr(report.find("  " + label + ": ", report.find("Totals")) +
                                   label.size() + 4)) *
           25.4 / 96;
  }

  static double mean_within(const Grey& picture, Rect area) {
    return Grey({area.columns.size(), area.rows.size()},
                [&](int x, int y) {
                  return picture.at(area.columns.begin + x, area.rows.begin + y);
                })
        .mean();
  }
};

TEST_F(Pen, HoldsTheToneOfEveryPhotograph) {
  SKIP_WITHOUT_SHARED_FILES();
  for (const std::string photo : {"astronaut.png", "coffee.png", "rocket.jpg"}) {
    const Grey drawn = plotted(shared_path("photos/" + photo));
    EXPECT_LT(
        tone_error(resized(load_picture(shared_path("photos/" + photo)), drawn.size), drawn, 12),
        0.025)
        << photo;
  }
}

TEST_F(Pen, ElevenStepsGiveElevenRisingGreys) {
  save_picture(
      make_picture({1100, 200}, 1, 8,
                   [](int x, int /*y*/, int /*channel*/) { return std::floor(x / 100.0) / 10; }),
      "ramp.png");
  const Grey drawn = plotted("ramp.png");
  for (int step = 0; step <= 10; ++step) {
    const int left = 2000 * step / 11;
    EXPECT_NEAR(mean_within(drawn, {{left + 20, left + 162}, {20, 340}}), step / 10.0, 0.035)
        << step;
  }
}

TEST_F(Pen, ReportsItsLengthTravelsLittleAndBecomesGcodeAndHpgl) {
  plotted(source_path("docs/sample.png"), "--crop 30%,30%,40%,20%");
  const double down = plot_length("Length");
  EXPECT_LT(plot_length("Pen-up length") / down, 0.3);
  const std::string said = read_file("said");
  EXPECT_NEAR(std::stod(said.substr(said.find("draws ") + 6)), down / 1000, 0.06 + down / 100'000);

  tool("vpype read plot.svg gwrite --profile gcodemm plot.gcode");
  std::istringstream lines(read_file("plot.gcode"));
  std::array<double, 2> at{};
  double drawn = 0;
  for (std::string line; std::getline(lines, line);) {
    if (line.find(" X") == std::string::npos) continue;
    const std::array next{std::stod(line.substr(line.find('X') + 1)),
                          std::stod(line.substr(line.find('Y') + 1))};
    if (line.starts_with("G01")) drawn += std::hypot(next[0] - at[0], next[1] - at[1]);
    at = next;
  }
  EXPECT_NEAR(drawn / down, 1, 0.01);
  tool("vpype read plot.svg write --device hp7475a --page-size a3 --center plot.hpgl");
  EXPECT_THAT(read_file("plot.hpgl").substr(0, 200),
              testing::ContainsRegex("^IN;.*SP1;PU[0-9,]+;P[DR]"));
}

TEST_F(Pen, ARasterShowsThePlotAndEachInkIsALayer) {
  save_picture(busy_picture({90, 60}, 3, 8, 1), "in.png");
  for (const std::string flags : {"--pen 4", "--pen 37", "--pen 4 --region 100,50,300,200",
                                  "--pen 3 --inks Red=#d03020,Black=black"}) {
    for (const char* name : {"out.png", "out.svg"})
      ours("halftone in.png --size 600x --dpi 254 --rule pen " + flags + " -o " + name);
    tool("rsvg-convert -b white --dpi-x 253.99 --dpi-y 253.99 out.svg -o drawn.png");
    EXPECT_LT(colour_difference(load_picture("drawn.png"), load_picture("out.png")), 0.03) << flags;
  }
  EXPECT_THAT(run_command(words("vpype read out.svg stat")).out,
              testing::HasSubstr("Layer count: 2"));
}

TEST_F(Pen, ObeysAnglesGuidesMasksAndTheToneControls) {
  save_picture(flat_picture({400, 400}, 180), "grey.png");
  const auto drawn = [](const std::string& flags) {
    ours("halftone grey.png -o out.png --rule pen --pen 2 " + flags);
    return Grey(load_picture("out.png"));
  };
  EXPECT_GT(alignment(drawn("--angle 20"), 20), 0.9);
  save_picture(make_picture({400, 400}, 1, 8,
                            [](int x, int /*y*/, int /*channel*/) { return x % 50 < 4 ? 0 : 1; }),
               "guide.png");
  EXPECT_GT(alignment(drawn("--guide guide.png"), 90), 0.8);
  save_picture(make_picture({400, 400}, 1, 8,
                            [](int x, int /*y*/, int /*channel*/) { return x < 200 ? 1 : 0; }),
               "mask.png");
  const Grey masked = drawn("--mask mask.png:0:1");
  EXPECT_NEAR(mean_within(masked, {{0, 190}, {0, 400}}), 180 / 255.0, 0.03);
  EXPECT_EQ(mean_within(masked, {{210, 400}, {0, 400}}), 1);
  EXPECT_NEAR(drawn("--invert").mean(), 75 / 255.0, 0.03);
}

TEST_F(Pen, AStrokeFollowsASharpEdge) {
  save_picture(make_picture({400, 400}, 1, 8,
                            [](int x, int y, int /*channel*/) {
                              return std::hypot(x - 200, y - 200) < 120 ? 0.7 : 1;
                            }),
               "disc.png");
  const auto rim = [](const std::string& flags) {
    ours("halftone disc.png -o out.png --rule pen --pen 3 --angle 0 " + flags);
    const Grey drawn = load_picture("out.png");
    return Grey({360, 1},
                [&](int i, int /*y*/) {
                  const double turn = i * M_PI / 180;
                  return drawn.at(static_cast<int>(200.5 + 118.5 * std::cos(turn)),
                                  static_cast<int>(200.5 + 118.5 * std::sin(turn)));
                })
        .mean();
  };
  EXPECT_LT(rim(""), 0.25);
  EXPECT_GT(rim("--detail 0"), 0.6);
}

/// Strokes there lie closer than the cells of the map that keeps them apart.
TEST_F(Pen, SolidBlackTakesABoundedLengthInAnyDirection) {
  save_picture(flat_picture({40, 40}, 0), "black.png");
  for (const std::string angle : {"0", "1", "27", "45", "63", "90", "around:0.3,0.4", "x:0:40"}) {
    const std::string said =
        try_ours("halftone black.png -o out.svg --size 10cmx --rule pen --pen 0.5mm --angle " +
                 angle)
            .error;
    // Strokes that lay edge to edge would be 20 m long.
    EXPECT_NEAR(std::stod(said.substr(said.find("draws ") + 6)), 40, 20) << angle;
  }
}

TEST_F(Pen, EveryBackEndTracesTheSameStrokesWhereInkAndPaperAlternate) {
  save_picture(make_picture({80, 60}, 1, 8,
                            [](int x, int y, int /*channel*/) { return (x / 4 + y / 3) % 2; }),
               "checks.png");
  for (const std::string seed : {"0", "1", "2"}) {
    const std::string job = "halftone checks.png --rule pen --pen 1.7 --seed " + seed + " -o ";
    ours(job + "cpu.svg --backend cpu");
    tool(build_path("morphogen-emulated") + " " + job + "cuda.svg --backend cuda");
    EXPECT_TRUE(read_file("cpu.svg") == read_file("cuda.svg")) << seed;
  }
}

TEST_F(Pen, StaysWithinTheLeastBudgetEvenForSolidBlack) {
  save_picture(flat_picture({40, 40}, 0), "black.png");
  for (const std::string name : {"out.svg", "out.png"})
    expect_least_budget_suffices("halftone black.png --size 2400x --rule pen --pen 2 -o " + name);
}

}  // namespace
}  // namespace morphogen::test

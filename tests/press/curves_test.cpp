// --dot-gain, --curve and the wedge.
#include "io/curve_file.h"
#include "support/measures.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

double printed_with_gain(double sent, double gain) {
  return sent + 4 * gain * sent * (1 - sent);
}

double ink_within(const Picture& picture, Rect area) {
  return 1 - Grey(picture.cropped(area)).mean();
}

std::string in_utf16(const std::string& ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char c : ascii) bytes += {c, '\0'};
  return bytes;
}

class PressCurves : public InFolder {};

TEST_F(PressCurves, AGainOfTwentyGivesMidGreyTheInkThatTheFormulaAsks) {
  EXPECT_NEAR(PressCurve::of_gain(0.2).sent_for(0.5), 0.3246, 0.001);
  for (const double gain : {-0.2, 0.05, 0.25}) {
    for (int step = 0; step <= 50; ++step) {
      const double sent = PressCurve::of_gain(gain).sent_for(step / 50.0);
      EXPECT_NEAR(printed_with_gain(sent, gain), step / 50.0, 0.001) << gain;
    }
  }
}

TEST_F(PressCurves, SimulatingTheGainGivesBackARamp) {
  constexpr int kPatch = 160;
  save_picture(make_picture({11 * kPatch, kPatch}, 1, 16,
                            [](int x, int, int) { return 1 - std::floor(1.0 * x / kPatch) / 10; }),
               "ramp.png");
  std::string table = "sent,measured\n";
  for (int sent = 10; sent < 100; sent += 10)
    table += std::to_string(sent) + "," +
             std::to_string(100 * printed_with_gain(sent / 100.0, 0.2)) + "\n";
  write_file("press.csv", table);
  for (const std::string flags :
       {"--dot-gain 20", "--curve press.csv", "--dot-gain 20% --rule lines --radius 4"}) {
    ours("halftone ramp.png -o out.png --radius 3 " + flags);
    const Picture out = load_picture("out.png");
    for (int step = 0; step <= 10; ++step) {
      const double sent =
          ink_within(out, {{step * kPatch + 20, (step + 1) * kPatch - 20}, {10, kPatch - 10}});
      EXPECT_NEAR(printed_with_gain(sent, 0.2), step / 10.0, 0.02) << flags << " at " << step;
    }
  }
}

TEST_F(PressCurves, ATableReadsTheSameHoweverASpreadsheetSavedIt) {
  for (const std::string& text : std::vector<std::string>{
           "25,37.5\n50,68.5\n75,88\n", "25,37.5\r\n50,68.5\r\n75,88", "25,37.5\r50,68.5\r75,88\r",
           "\xEF\xBB\xBFSent,Measured\r\n25%,37.5%\r\n50%,68.5%\r\n75%,88%\r\n,\r\n,\r\n",
           "sep=;\nSoll;Ist\n25;37,5\n50;68,5\n75;88\n",
           "\"25\",\"37,5\"\n\"50\",\"68,5\"\n\"75\",\"88\"\n",
           "Encr\xE9;Mesur\xE9\n25\xA0%;37,5\xA0%\n50\xA0%;68,5\xA0%\n75\xA0%;88\xA0%\n",
           in_utf16("Sent\tMeasured\r\n25\t37.5\r\n50\t68.5\r\n75\t88\r\n"),
           "0.25,0.375\n0.5,0.685\n0.75,0.88\n",
           "Our press,,\n,,\nPatch,Measured,Sent\nA,88,75\nB,37.5,25\nC,68.5,50\n",
           "0,0\n25,37.5\n40,\n50,68\n50,69\n75,88\n100,100\n"}) {
    const std::vector<NamedCurve> curves = parse_curves(text, "press.csv");
    ASSERT_EQ(curves.size(), 1) << text;
    EXPECT_NEAR(curves[0].curve.sent_for(0.375), 0.25, 0.001) << text;
    EXPECT_NEAR(curves[0].curve.sent_for(0.685), 0.5, 0.001) << text;
    EXPECT_NEAR(curves[0].curve.sent_for(0.88), 0.75, 0.001) << text;
  }
}

TEST_F(PressCurves, AColumnGoesToTheInkThatItsHeadingNames) {
  save_picture(busy_picture({64, 48}, 3, 8, 1), "in.png");
  const auto printed = [](const std::string& inks, const std::string& table) {
    write_file("press.csv", table);
    ours("halftone in.png -o out.tif --curve press.csv " + inks);
    return run_command(words("convert out.tif cmyk:-")).out;
  };
  const std::string process = printed("--color cmyk", "50,55,60,65,70\n");
  for (const std::string table :
       {"sent,K,Y,M,C\n50,70,65,60,55\n",
        "Black measured;Sent;Measured (cyan);Yellow measured;Magenta measured\n70;50;55;65;60\n",
        "Patch,Black,Orange,Cyan,Magenta,Yellow\n%,%,%,%,%,%\n50,70,90,55,60,65\n",
        "tint K first second third\n50 70 55 60 65\n"})
    EXPECT_TRUE(printed("--color cmyk", table) == process) << table;
  const std::string spots = "--inks Blue=#0078bf,Sky-Blue=#62a8e5";
  EXPECT_TRUE(printed(spots, "sent,sky blue,blue\n50,75,55\n") == printed(spots, "50,55,75\n"));
  EXPECT_TRUE(printed("", "sent,C,M,Y,K\n50,55,60,65,70\n") == printed("", "50,70\n"));
  for (const auto& [table, cause] :
       {std::pair{"sent,C,M,K\n50,55,60,70\n", "no column is headed Yellow"},
        {"sent,C,M,Cyan,K\n50,55,60,65,70\n", "both for Cyan"}}) {
    write_file("press.csv", table);
    EXPECT_TRUE(failed_with(try_ours("halftone in.png -o out.tif --color cmyk --curve press.csv"),
                            2, cause));
  }
}

TEST_F(PressCurves, ATableThatIsNotOneOfCoveragesIsRefused) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", "no line has two numbers"},
           {"25,37\n50,sixty\n75,88\n", "line 2"},
           {"25,37\n50,68,5\n75,88\n90,96\n", "line 2"},
           {"25,0.2\n50,0.5\n75,0.9\n100,1.6\n", "density"},
           {"10,91\n50,55\n90,15\n", "lightness"},
           {"PK\x03\x04", "workbook"}}) {
    write_file("press.csv", text);
    EXPECT_TRUE(failed_with(try_ours("wedge -o out.png --curve press.csv"), 2, cause)) << text;
  }
}

TEST_F(PressCurves, TheWedgesPatchesHaveTheCoverageOfTheirLabels) {
  // Patches lie on a pitch of 200 pixels, in three rows of seven.
  save_picture(flat_picture({9, 9}, 0), "in.png");
  ours("halftone in.png -o proof.png --radius 2.5 --anisotropy 1 --depth 1");
  for (const double gain : {0, 15}) {
    ours("wedge -o wedge.png --config proof.png --size 1460x --dot-gain " + std::to_string(gain));
    const Picture wedge = load_picture("wedge.png");
    for (int step = 0; step <= 20; ++step) {
      const int x = 40 + 200 * (step % 7);
      const int y = 40 + 270 * (step / 7);
      const double sent = ink_within(wedge, {{x + 15, x + 165}, {y + 15, y + 165}});
      EXPECT_NEAR(printed_with_gain(sent, gain / 100), step / 20.0, 0.015) << step;
      EXPECT_GT(ink_within(wedge, {{x + 60, x + 120}, {y + 196, y + 240}}), 0.1) << step;
    }
  }
}

TEST_F(PressCurves, EachInkTakesItsOwn) {
  // Half cyan and half magenta.
  save_picture(make_picture({200, 200}, 3, 16, [](int, int, int c) { return c == 2 ? 1 : 0.5; }),
               "flat.png");
  write_file("four.csv", "sent,c,m,y,k\n0,0,0,0,0\n30,50,30,30,30\n60,80,50,60,60\n");
  const std::string job = "halftone flat.png -o out.png --separations --radius 2 ";
  for (const auto& [flags, cyan, magenta] :
       {std::tuple{"--dot-gain 20,0,0,0", 0.325, 0.5}, {"--curve four.csv", 0.3, 0.6}}) {
    ours(job + flags);
    EXPECT_NEAR(1 - Grey(load_picture("out-c.png")).mean(), cyan, 0.012) << flags;
    EXPECT_NEAR(1 - Grey(load_picture("out-m.png")).mean(), magenta, 0.012) << flags;
  }
  EXPECT_TRUE(failed_with(try_ours(job + "--dot-gain 10,20"), 2, "2 for 4 inks"));
}

}  // namespace
}  // namespace morphogen::test

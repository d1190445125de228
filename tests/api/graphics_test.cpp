// Lettering, SVGs, held shapes and products of fields, through the program.
#include <numbers>
#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Graphics : public InFolder {
 protected:
  static Picture drawn(const Words& arguments) {
    EXPECT_TRUE(succeeded(run_program(arguments + words("-o out.png"))));
    return load_picture("out.png");
  }
  static Picture lettered(const std::string& text, const std::string& flags = "") {
    return drawn(Words{"fill", "--mask", "text:" + text} + words("--size 300x100" + flags));
  }
  static void save_svg(const std::string& name, const std::string& body) {
    write_file(name,
               "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' "
               "viewBox='0 0 10 10'>" +
                   body + "</svg>");
  }
};

TEST_F(Graphics, AnSvgIsCrispAtAnySize) {
  save_svg("disc.svg", "<circle cx='5' cy='5' r='4'/>");
  EXPECT_NEAR(1 - Grey(drawn(words("fill --mask disc.svg --size 500x500"))).mean(),
              0.16 * std::numbers::pi, 0.001);
  // The disc's left edge is at 4000, and only a pixel or two beside it are grey.
  const Grey edge =
      drawn(words("fill --mask disc.svg --size 40000x40000 --region 3990,20000,20,1"));
  EXPECT_EQ(edge.at(7, 0), 1);
  EXPECT_EQ(edge.at(12, 0), 0);
}

TEST_F(Graphics, AnSvgLoadsNothingFromOutsideItself) {
  save_picture(flat_picture({4, 4}, 0), "black.png");
  for (const std::string& name :
       {std::string("black.png"), "file://" + std::filesystem::absolute("black.png").string()}) {
    save_svg(
        "outer.svg",
        "<rect width='10' height='1'/><image width='10' height='10' xlink:href='" + name + "'/>");
    EXPECT_NEAR(Grey(drawn(words("fill --mask outer.svg --size 100x100"))).mean(), 0.9, 0.005);
  }
}

TEST_F(Graphics, ScriptsAreShaped) {
  // Lam and alef join into the ligature that also has a code of its own.
  EXPECT_TRUE(same_pixels(lettered("\u0644\u0627"), lettered("\uFEFB")));
  // Hebrew runs from the right, so its small yod, which comes first, lies there.
  const Picture word = lettered("\u05D9\u05E9\u05E9");
  EXPECT_LT(Grey(word.cropped({{0, 150}, {50, 100}})).mean(),
            Grey(word.cropped({{150, 300}, {50, 100}})).mean() - 0.05);
}

TEST_F(Graphics, WordsStayTextInEveryOutput) {
  const std::string text = R"(a"b' <c> 5% %26 &d:0:1 *e ]]> --> \)";
  const Picture wanted = lettered(text);
  EXPECT_FALSE(same_pixels(wanted, lettered(text.substr(0, text.find('*')))));
  for (const std::string kind : {"png", "tif", "jpg", "svg", "pdf"}) {
    const std::string name = "words." + kind;
    write_file("words.toml",
               "size = '300x100'\n[[layer]]\ncommand = 'fill'\nmask = '''text:" + text + "'''\n");
    ours("compose words.toml -o " + name);
    EXPECT_TRUE(same_pixels(drawn({"compose", name}), wanted)) << kind;
  }
  tool("qpdf --check words.pdf");
  tool("rsvg-convert words.svg -o seen.png");
}

TEST_F(Graphics, AMissingFontOrGlyphIsNamed) {
  const std::string job = "fill --size 30x10 -o out.png --mask text:";
  EXPECT_TRUE(failed_with(try_ours(job + "a --font Nonesuch"), 1, "'Nonesuch' is not installed"));
  EXPECT_TRUE(failed_with(try_ours(job + "\u85CD"), 1, "U+85CD"));
  EXPECT_TRUE(failed_with(try_ours(job), 2, "nothing to draw"));
}

TEST_F(Graphics, InkNamesBesideCropMarksMayBeJapanese) {
  const auto labelled = [](const std::string& name) {
    return drawn(
        words("compose --size 8x4cm --crop-marks --separations --layer command=fill&inks=" + name +
              "=#204080"));
  };
  EXPECT_FALSE(same_pixels(labelled("\u85CD"), labelled("\u7D05")));
}

TEST_F(Graphics, HeldShapesStaySolidWhileAPatternGrowsRoundThem) {
  save_svg("bar.svg", "<rect x='1' y='4' width='8' height='2'/>");
  for (const std::string command : {"react", "pattern", "grow"}) {
    const Picture held = drawn(words(command + " --size 400x400 --start bar.svg --hold"));
    EXPECT_EQ(Grey(held.cropped({{90, 310}, {176, 224}})).mean(), 0) << command;
    EXPECT_NEAR(Grey(held.cropped({{90, 310}, {150, 166}})).mean(), 0.5, 0.42) << command;
  }
}

TEST_F(Graphics, FieldsMultiply) {
  save_picture(flat_picture({101, 101}, 0), "black.png");
  const Grey faded = drawn(words("grow black.png --mix 1 --impasto 0 --mask x:0:1*y:1:0*0.8"));
  for (const auto& [x, y] : {std::pair{50, 50}, {90, 20}, {20, 70}})
    EXPECT_NEAR(1 - faded.at(x, y), 0.8 * x / 100 * (1 - y / 100.0), 0.02);
  EXPECT_TRUE(same_pixels(drawn(words("pattern --size 60x40 --rotate x:0:45*2")),
                          drawn(words("pattern --size 60x40 --rotate x:0:90"))));
}

}  // namespace
}  // namespace morphogen::test

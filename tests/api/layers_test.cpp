// `compose`, through the program.
#include "support/measures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::HasSubstr;

class Layered : public InFolder {
 protected:
  Layered() { save_picture(busy_picture({120, 90}, 3, 8, 1), "in.png"); }

  static Picture drawn(const std::string& arguments) {
    ours(arguments + " -o out.png");
    return load_picture("out.png");
  }
};

constexpr const char* kPosterRecipe = R"(size = "A3"
[[layer]]
command = "halftone"
input = "in.png"
inks = "Blue=#0078bf"
[[layer]]
command = "react"
start = "text:NIGHT\nBLOOM"
hold = true
inks = "Pink=#ff48b0"
place = "0,0,100%,40%"
blend = "knockout"
)";

TEST_F(Layered, OneLayerAloneGivesItsCommandsPixels) {
  for (const auto& [layer, command] :
       {std::pair{"command=halftone&input=in.png&preset=woodcut&crop=10,0,77,60",
                  "halftone in.png --preset woodcut --crop 10,0,77,60"},
        {"command=paint&input=in.png&mask=x:0:1", "paint in.png --mask x:0:1"},
        {"command=halftone&input=in.png&color=rgb&margin=4",
         "halftone in.png --color rgb --margin 4"},
        {"command=pattern --size 50x40", "pattern --size 50x40"},
        {"command=grow&seed=3 --size 50x40", "grow --seed 3 --size 50x40"}})
    EXPECT_TRUE(same_pixels(drawn(std::string("compose --layer ") + layer), drawn(command)))
        << layer;
}

TEST_F(Layered, APlacedLayerHasItsCommandsPixelsThere) {
  const Picture sheet = drawn(
      "compose --size 200x100 --layer command=halftone&input=in.png&place=0,0,50%,100% "
      "--layer command=paint&input=in.png&place=110,20,60,45");
  EXPECT_TRUE(
      same_pixels(sheet.cropped({{0, 100}, {0, 100}}), drawn("halftone in.png --size 100x100")));
  EXPECT_TRUE(
      same_pixels(sheet.cropped({{110, 170}, {20, 65}}), drawn("paint in.png --size 60x45")));
  EXPECT_TRUE(has_colour(sheet, 190, 90, {255, 255, 255}, 0));
}

TEST_F(Layered, BlendsHideMultiplyOrClear) {
  // A growth below makes the sheet one of colours, where it is otherwise one of plates.
  for (const std::string below : {"", "--layer command=grow&place=0,0,4,4 "}) {
    const std::string job = "compose --size 600x600 " + below +
                            "--layer command=fill&ink=#00ffff&place=0,10,100%,590 --layer "
                            "command=fill&ink=#ffff00&place=200,200,200,200&blend=";
    const Picture over = drawn(job + "over");
    EXPECT_TRUE(has_colour(over, 300, 300, {255, 255, 0}, 0));
    EXPECT_TRUE(has_colour(over, 199, 300, {0, 255, 255}, 0));
    EXPECT_TRUE(has_colour(drawn(job + "overprint"), 300, 300, {0, 255, 0}, 0));
    const Picture cleared = drawn(job + "knockout");
    EXPECT_TRUE(has_colour(cleared, 300, 300, {255, 255, 0}, 0));
    EXPECT_TRUE(has_colour(cleared, 199, 300, {255, 255, 255}, 0));
    EXPECT_TRUE(has_colour(cleared, 190, 300, {0, 255, 255}, 0));
    EXPECT_TRUE(has_colour(drawn(job + "over&hidden=true"), 300, 300, {0, 255, 255}, 0));
  }
}

TEST_F(Layered, AMaskFadesColoursIntoTheLayerBelow) {
  save_picture(flat_picture({40, 40}, 0), "black.png");
  const Picture sheet = drawn(
      "compose --size 101x101 --layer command=fill&ink=#ff0000 --layer "
      "command=paint&input=black.png&mix=1&impasto=0&mask=x:0:1");
  EXPECT_TRUE(has_colour(sheet, 50, 50, {128, 0, 0}, 2));
}

TEST_F(Layered, ThePostersPlatesAreItsTwoInksWithNothingUnderTheKnockout) {
  write_file("poster.toml", kPosterRecipe);
  ours("compose poster.toml -o out.pdf");
  ours("compose poster.toml -o out.png --dpi 100 --separations");
  EXPECT_THAT(run_command(words("pdfimages -list out.pdf")).out, testing::EndsWith("---\n"));
  tool("gs -q -r100 -sDEVICE=tiffsep -dGraphicsAlphaBits=4 -o sep.tif out.pdf");
  const Grey blue = load_picture("sep(Blue).tif");
  const Grey pink = load_picture("sep(Pink).tif");
  for (const std::string ink : {"Cyan", "Magenta", "Yellow", "Black"})
    EXPECT_EQ(Grey(load_picture("sep(" + ink + ").tif")).mean(), 1) << ink;
  EXPECT_LT(pink.mean(), 0.9);
  EXPECT_EQ(Grey(blue.size, [&](int x, int y) { return (1 - blue.at(x, y)) * (1 - pink.at(x, y)); })
                .mean(),
            0);
  for (const auto& [theirs, name] : {std::pair{&blue, "out-1.png"}, {&pink, "out-2.png"}}) {
    const Grey own = load_picture(name);
    const Grey* other = theirs;
    EXPECT_GT(
        Grey(own.size, [&](int x, int y) { return std::abs(own.at(x, y) - other->at(x, y)) < 0.5; })
            .mean(),
        0.98)
        << name;
  }
}

TEST_F(Layered, FindsFilesFromItsFolderAndASavedRecipeFindsThemStill) {
  std::filesystem::create_directory("work");
  std::filesystem::rename("in.png", "work/in.png");
  write_file("work/poster.toml", kPosterRecipe);
  const Picture first = drawn("compose work/poster.toml --dpi 20 --save-config saved.toml");
  EXPECT_THAT(read_file("saved.toml"), HasSubstr("[[layer]]"));
  EXPECT_TRUE(same_pixels(drawn("compose saved.toml"), first));
}

TEST_F(Layered, ARecipeFromAPictureReadsOnlyWhatTheUserGives) {
  save_picture(busy_picture({12, 9}, 1, 8, 2), "map.png");
  const Picture first = drawn(
      "compose --size 60x45 --layer command=halftone&input=in.png --layer "
      "command=pattern&mask=x:0:1*./map.png");
  std::filesystem::rename("out.png", "shared.png");
  EXPECT_TRUE(failed_with(try_ours("compose shared.png -o out.png"), 2,
                          "in.png: a recipe from a picture reads only"));
  EXPECT_TRUE(failed_with(try_ours("compose shared.png -o out.png --allow in.png"), 2,
                          "map.png: a recipe from a picture reads only"));
  EXPECT_TRUE(same_pixels(drawn("compose shared.png --allow in.png --allow map.png"), first));
}

TEST_F(Layered, AVideoMayLieUnderStillLayers) {
  ffmpeg("-f lavfi -i testsrc=64x48:25:0.2 -pix_fmt yuv444p clip.y4m");
  ours("halftone clip.y4m -o plain/%d.png");
  ours(
      "compose -o titled/%d.png --layer command=halftone&input=clip.y4m --layer "
      "command=fill&place=0,40,100%,8&ink=#ff0000");
  ASSERT_EQ(pictures_in("titled"), pictures_in("plain"));
  for (const std::string& name : pictures_in("plain")) {
    const Picture frame = load_picture("titled/" + name);
    EXPECT_TRUE(same_pixels(frame.cropped({{0, 64}, {0, 40}}),
                            load_picture("plain/" + name).cropped({{0, 64}, {0, 40}})))
        << name;
    EXPECT_TRUE(has_colour(frame, 30, 44, {255, 0, 0}, 0));
  }
}

TEST_F(Layered, PartsForAPressAreMergedAsInks) {
  for (const std::string job : {"compose --layer command=halftone&input=in.png&color=cmyk",
                                "pattern --size 40x40 --inks #ff48b0 --color cmyk"}) {
    ours(job + " -o whole.tif");
    for (const std::string shard : {"0", "1"})
      ours(job + " -o part-%d.tif --shard " + shard + "/2");
    ours("merge part-0.tif part-1.tif -o merged.tif");
    EXPECT_THAT(run_command(words("vipsheader merged.tif")).out, HasSubstr("cmyk")) << job;
    EXPECT_TRUE(same_pixels(load_picture("merged.tif"), load_picture("whole.tif"))) << job;
  }
}

TEST_F(Layered, MistakesNameTheLayerAndTheCause) {
  for (const auto& [layer, cause] :
       {std::pair{"mask=1", "it has no command"},
        {"command=compose", "compose cannot be a layer"},
        {"command=fill&size=A3", "'size' belongs to the sheet"},
        {"command=fill&save-config=x", "'save-config' is not a key"},
        {"command=fill&inks=Red=#c00000", "--inks: Red has another colour"},
        {"command=fill&blend=screen", "cannot use 'screen'"},
        {"command=fill&place=0,0,0,5", "cannot use '0,0,0,5'"},
        {"command=fill&underbase", "underbase is for a whole picture"}}) {
    EXPECT_TRUE(failed_with(
        try_ours(
            std::string(
                "compose -o out.png --size 20x20 --layer command=fill&inks=Red=#ff0000 --layer ") +
            layer),
        2, std::string("layer 2: ") + cause));
  }
  EXPECT_TRUE(failed_with(try_ours("compose -o out.png --size 20x20"), 2, "no layers"));
}

TEST_F(Layered, TheLeastBudgetSuffices) {
  write_file("poster.toml", kPosterRecipe);
  expect_least_budget_suffices("compose poster.toml -o out.tif --dpi 150");
}

}  // namespace
}  // namespace morphogen::test

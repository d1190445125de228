#include "api/recipes/presets.h"
#include "command.h"
#include "io/pictures.h"
#include "support/pictures.h"
#include "support/program.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Recipes : public InFolder {
 protected:
  Recipes() { save_picture(busy_picture({60, 40}, 3, 8, 1), "in.png"); }

  static std::string rendered(const std::string& arguments) {
    EXPECT_TRUE(succeeded(run_program(words(arguments + " -o out.png")))) << arguments;
    return read_file("out.png");
  }
};

TEST_F(Recipes, OneFromAReleaseWithAnotherLookOpensAndNamesThatRelease) {
  ours("paint in.png --stroke 99 -o now.png");
  const auto said_of = [](const std::string& heading) {
    write_file("old.toml", heading + "command = 'paint'\nstroke = 99\nfinish = 'soft'\n");
    const Outcome outcome = try_ours("paint in.png --config old.toml -o old.png");
    EXPECT_TRUE(succeeded(outcome));
    EXPECT_TRUE(same_pixels(load_picture("old.png"), load_picture("now.png")));
    return outcome.error;
  };
  EXPECT_THAT(said_of("# morphogen recipe\nformat = 1\n"),
              testing::HasSubstr("release 0.1.0 stored it"));
  EXPECT_THAT(said_of("# morphogen recipe\nformat = 2\n"),
              testing::HasSubstr("0.2.0 or 0.3.0 stored it"));
  EXPECT_THAT(said_of(""), testing::Not(testing::HasSubstr("stored it")));
  EXPECT_THAT(try_ours("paint in.png --config now.png -o again.png").error,
              testing::Not(testing::HasSubstr("stored it")));
}

TEST_F(Recipes, AnEmptyOneIsRefused) {
  write_file("empty.toml", "");
  EXPECT_TRUE(failed_with(try_ours("halftone in.png -o o.png --config empty.toml"), 2, "is empty"));
}

TEST_F(Recipes, APictureOrASavedRecipeRepeatsItsRender) {
  for (const std::string job : {"halftone in.png|--radius 0.2mm --seed 18446744073709551615",
                                "halftone in.png|--linear --angle x:0:90 --ink #123",
                                "pattern|--size 50x40 --inner 1.5,3 --wrap --region 1,2,30,20",
                                "grow|--size 50x40 --start 1,2,#ff0000 --start 30,30",
                                "grow|--size 50x40 --palette #123,white,#c04020",
                                "paint in.png|--palette in.png --stroke 120 --canvas 1",
                                "paint in.png|--preset oil --stroke 9"}) {
    const std::string command = job.substr(0, job.find('|'));
    const std::string first = rendered(command + " " + job.substr(job.find('|') + 1) +
                                       " --threads 1 --save-config saved.toml");
    std::filesystem::rename("out.png", "first.png");
    ASSERT_TRUE(succeeded(run_program(words(command + " --config first.png -o first.tif"))));
    for (const std::string recipe : {"first.png", "first.tif", "saved.toml"}) {
      EXPECT_TRUE(rendered(command + " --config " + recipe) == first) << job << " " << recipe;
    }
    EXPECT_FALSE(rendered(command + " --config saved.toml --seed 1") == first);
  }
}

TEST_F(Recipes, ADetailProofsRegionIsAnnouncedAndCanBeLeftOut) {
  ours("pattern --size 60x40 --region 5,5,20,10 -o proof.png");
  EXPECT_THAT(try_ours("pattern --config proof.png -o a.png").error,
              testing::HasSubstr("only the region 5,5,20,10"));
  ours("pattern --config proof.png --region all -o a.png");
  ours("pattern --size 60x40 -o whole.png");
  EXPECT_TRUE(read_file("a.png") == read_file("whole.png"));
}

TEST_F(Recipes, Format1IsReadAsItWasWritten) {
  write_file("a.toml",
             "# morphogen recipe\nformat = 1\ncommand = \"pattern\"\ninner = \"1.5,3\"\nsize = "
             "\"50x40\"\nseed = 7\nwrap = true\n");
  EXPECT_TRUE(rendered("pattern --config a.toml") ==
              rendered("pattern --inner 1.5,3 --size 50x40 --seed 7 --wrap"));
}

TEST_F(Recipes, AWindowsEditorChangesNothing) {
  const std::string text =
      "# caf\xE9\r\nsize = '50x40'\r\ninner = [1.5, 3]\r\ninner_bias = 0.05\r\n";
  std::string little = "\xFF\xFE";
  std::string big = "\xFE\xFF";
  for (const char letter : text) {
    little += {letter, '\0'};
    big += {'\0', letter};
  }
  const std::string expected = rendered("pattern --size 50x40 --inner 1.5,3 --inner-bias 0.05");
  for (const std::string& saved : {text, little, big, "\xEF\xBB\xBF" + text.substr(8),
                                   "format = '1'\r\ncommand = 'Pattern'\r\n" + text}) {
    write_file("a.toml", saved);
    EXPECT_TRUE(rendered("pattern --config a.toml") == expected);
  }
}

TEST_F(Recipes, MistakesAreNamed) {
  for (const auto& [text, complaint] : {std::pair{"radios = 3", "'radios'"},
                                        {"output = 'x.png'", "'output'"},
                                        {"radius = 'wide'", "--radius"},
                                        {"\nradius = = 3", "line 2"},
                                        {"format = 4", "newer"},
                                        {"command = 'grow'", "'grow'"},
                                        {"linear = 'maybe'", "--linear"},
                                        {"[halftone]\nradius = 3", "top level"}}) {
    write_file("a.toml", text);
    EXPECT_TRUE(
        failed_with(run_program(words("halftone in.png -o out.png --config a.toml")), 2, complaint))
        << text;
  }
  EXPECT_TRUE(failed_with(run_program(words("halftone in.png -o out.png --config in.png")), 1,
                          "holds no recipe"));
  EXPECT_TRUE(failed_with(run_program(words("halftone in.png -o out.png --save-config in.png")), 2,
                          "--save-config"));
  EXPECT_TRUE(
      failed_with(run_program(words("halftone in.png -o out.png --preset plaid")), 2, "engraving"));
}

TEST_F(Recipes, OneFromAPictureNeverChoosesWhereToWrite) {
  for (const std::string line :
       {"output = 'x.png'", "save-config = 'x.png'", "scratch = '.'", "separations = true"}) {
    OutputSet outputs;
    flat_picture({1, 1}, 0).write_to(
        *create_picture("crafted.png", outputs, {std::string(kRecipeHeading) + "\n" + line}));
    outputs.commit();
    EXPECT_TRUE(failed_with(run_program(words("halftone in.png -o out.png --config crafted.png")),
                            2, words(line)[0]));
  }
  EXPECT_EQ(files_in("."), (Words{"crafted.png", "in.png"}));
}

TEST_F(Recipes, HelpGivesEachFlagItsDefaultEachPresetAndAnExample) {
  for (const cli::Command& command : cli::all_commands()) {
    const std::string help = run_program({command.name, "--help"}).out;
    EXPECT_THAT(help, testing::HasSubstr("Example:\n  morphogen " + command.name));
    for (const Parameter& flag : command.parameters) {
      EXPECT_THAT(help, testing::HasSubstr("--" + flag.name));
      EXPECT_THAT(help, testing::HasSubstr("[default: " + flag.default_text + "]"));
      EXPECT_NE(flag.default_text, "");
    }
    for (const std::string& preset : preset_names(command.name)) {
      EXPECT_THAT(help, testing::HasSubstr("\n  " + preset + " "));
      EXPECT_THAT(read_file(source_path("docs/gallery.md")),
                  testing::HasSubstr("--preset " + preset));
    }
  }
}

}  // namespace
}  // namespace morphogen::test

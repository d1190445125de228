// What the table says of its flags is true: when they apply, and what they imply.
#include "api/engine.h"
#include "api/recipes.h"
#include "core/text.h"
#include "support/tools.h"
#include "walk/mix.h"

namespace morphogen::test {
namespace {

struct Trial {
  std::string pixels{};  ///< Empty if it was refused.
  std::string said{};
};

/// `line` is a command and its flags, each as NAME=VALUE.
Trial attempt(const std::string& line, const std::string& input, const std::string& output) {
  const Words all = words(line);
  const EffectCommand& command = effect_command(all.front());
  Mix::Flags flags;
  for (const std::string& word : std::span(all).subspan(1))
    flags.emplace_back(word.substr(0, word.find('=')), word.substr(word.find('=') + 1));
  for (const std::string& name : files_in(".")) {
    if (name.starts_with("out")) std::filesystem::remove(name);
  }
  Trial trial;
  JobReports reports;
  reports.notice = [&](const std::string& notice) { trial.said += notice + "\n"; };
  try {
    Engine(command, arguments_of(command, flags))
        .render_files({command.reads_picture ? input : ""}, output, reports, {});
  } catch (const UsageError& error) {
    return {"", error.what()};
  }
  if (!std::filesystem::exists(output)) return {"panels", trial.said};
  if (std::filesystem::exists("out-0.png")) return {"an underbase", trial.said};
  if (!output.ends_with(".png")) return {read_file(output), trial.said};
  const Picture picture = load_picture(output);
  return {text_of(picture.size()) + text_of(picture.format.dpi) +
              std::string(picture.bytes.begin(), picture.bytes.end()),
          trial.said};
}

class EveryFlag : public InFolder, public testing::WithParamInterface<const char*> {};

TEST_P(EveryFlag, ChangesTheRenderOrSaysWhyNot) {
  Dice dice(1);
  Mix::save_named_files();
  save_picture(busy_picture({64, 48}, 3, 8, 5), "map.png");
  // With transparency and a profile, so that the input's flags have something to act on.
  save_picture(busy_picture({64, 48}, 4, 8, 2), "plain.png");
  tool("vips icc_transform plain.png in.png p3 --input-profile srgb");
  const std::string base = GetParam();
  const Trial plain = attempt(base, "in.png", "out.png");
  ASSERT_NE(plain.pixels, "") << plain.said;
  for (const Parameter& flag : effect_command(words(base).front()).parameters) {
    if (flag.role != Parameter::Role::look || !is_drawn(flag) || flag.name == "profile") continue;
    if (base.find(" " + flag.name + "=") != std::string::npos) continue;
    bool accounted_for = false;
    // A value may happen to be the default, or too near it.
    for (int i = 0; i < 12 && !accounted_for; ++i) {
      const std::string line = base + " " + flag.name + "=" + any_value(flag, dice);
      const Trial trial = attempt(line, "in.png", "out.png");
      const bool is_idle =
          trial.said.find("--" + flag.name + ": it does nothing") != std::string::npos;
      EXPECT_TRUE(!is_idle || trial.pixels == plain.pixels) << line << " does something";
      accounted_for = is_idle || trial.pixels != plain.pixels;
    }
    EXPECT_TRUE(accounted_for) << base << " ignores --" << flag.name << " in silence";
  }
}

INSTANTIATE_TEST_SUITE_P(
    Looks, EveryFlag,
    testing::Values(
        "halftone radius=2", "halftone radius=2 anisotropy=1", "halftone radius=2 angle=30",
        "halftone rule=lines", "halftone rule=lines angle=30 crosshatch=true",
        "halftone rule=classic iterations=4", "halftone rule=pen size=160x",
        "halftone color=rgb radius=2", "halftone inks=#ff48b0,#0078bf radius=2",
        "wedge size=200x radius=2", "pattern size=48x40",
        "pattern size=48x40 start=plain.png inner=2,4",
        "pattern size=32x24 lattice=random iterations=4", "grow size=48x40",
        "react size=48x40 iterations=300",
        "react size=48x40 iterations=300 palette=black,#fec impasto=1",
        "react size=48x40 iterations=300 height-map=true", "multiscale size=96x80 iterations=9",
        "multiscale size=96x80 iterations=9 height-map=true", "grow size=48x40 mutation=0 starts=5",
        "paint", "paint impasto=0", "paint brush=flat", "halftone radius=2 mask=x:0:1",
        "halftone size=40x40", "paint size=160x stroke=100", "paint size=160x stroke=100 impasto=0",
        "paint size=160x stroke=100 finish=soft"));

using IdleFlags = InFolder;

TEST_F(IdleFlags, DrawANoticeAndNoErrorUnlessAPresetOrARecipeGaveThem) {
  save_picture(busy_picture({40, 30}, 1, 8, 2), "in.png");
  const Outcome told =
      try_ours("halftone in.png -o a.png --rule lines --ratio 0.3 --fps 12 --save-config r.toml");
  EXPECT_TRUE(succeeded(told));
  EXPECT_THAT(
      told.error,
      testing::HasSubstr(
          "--ratio: it does nothing here; it applies only with --rule feedback or classic\n"));
  EXPECT_THAT(told.error, testing::HasSubstr("--fps: it does nothing here"));
  for (const std::string flags :
       {"--config r.toml", "--preset stipple --rule lines", "--crosshatch=off"})
    EXPECT_THAT(try_ours("halftone in.png -o b.png " + flags).error,
                testing::Not(testing::HasSubstr("nothing")));
  EXPECT_THAT(attempt("halftone depth=16", "in.png", "o.svg").said, testing::HasSubstr("--depth"));
}

TEST(Help, TheShortOneFitsAScreenAndTheLongOneHasTopics) {
  for (const EffectCommand& command : effect_commands()) {
    const std::string text = run_program({command.name, "-h"}).out;
    EXPECT_LE(std::ranges::count(text, '\n'), 24) << text;
    EXPECT_THAT(text, testing::HasSubstr("--size SIZE"));
    EXPECT_THAT(text, testing::Not(testing::HasSubstr("--threads")));
    EXPECT_THAT(run_program({command.name, "--help"}).out,
                testing::ContainsRegex("The machine:\n  --backend"));
  }
}

}  // namespace
}  // namespace morphogen::test

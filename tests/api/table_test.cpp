// What the table says of its flags is true: when they apply, and what they imply.
#include <set>

#include "api/engine.h"
#include "api/recipes/recipes.h"
#include "core/text.h"
#include "io/pictures.h"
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
        .render_files(
            {command.reads == Reads::picture || line.starts_with("grow seed") ? input : ""}, output,
            reports, {});
  } catch (const UsageError& error) {
    return {"", error.what()};
  }
  for (const std::string& name : files_in(".")) {
    if (!name.starts_with("out")) continue;
    trial.pixels += name;
    if (name.ends_with(".svg")) {
      trial.pixels += read_file(name).substr(read_file(name).find("</metadata>"));
      continue;
    }
    const Picture picture = load_picture(name);
    trial.pixels += text_of(picture.size()) + text_of(picture.format.dpi) +
                    text_of(decode_picture(InputFile(name)).rows->format().channels) +
                    std::string(picture.bytes.begin(), picture.bytes.end());
  }
  return trial;
}

const Words kLooks{"halftone radius=2",
                   "halftone radius=2 anisotropy=1",
                   "halftone radius=2 angle=30",
                   "halftone rule=lines",
                   "halftone rule=lines angle=30 crosshatch=true",
                   "halftone rule=classic iterations=4",
                   "halftone rule=pen size=160x",
                   "halftone color=rgb radius=2",
                   "halftone inks=#ff48b0,#0078bf radius=2",
                   "halftone radius=4 underbase=true",
                   "halftone radius=2 mask=x:0:1",
                   "halftone size=40x40",
                   "halftone radius=3 impasto=1",
                   "halftone radius=3 palette=#012,#f80,#ffe",
                   "halftone radius=2 panels=2x1",
                   "wedge size=200x radius=2",
                   "pattern size=48x40",
                   "pattern size=48x40 start=plain.png inner=2,4",
                   "pattern size=48x40 lattice=hex inner=2,4",
                   "pattern size=32x24 lattice=random iterations=4",
                   "pattern size=48x40 mask=text:Aa",
                   "fill size=48x40 mask=text:Aa",
                   "grow size=48x40",
                   "grow seed=1",  // Over the input.

                   "grow size=48x40 mutation=0 starts=5",
                   "react size=48x40 cell=1 iterations=300",
                   "react size=48x40 cell=1 iterations=300 palette=black,#fec impasto=1",
                   "react size=48x40 cell=1 iterations=300 height-map=true",
                   "multiscale size=96x80 cell=1 iterations=9",
                   "multiscale size=96x80 cell=1 iterations=9 height-map=true",
                   "paint",
                   "paint impasto=0",
                   "paint brush=flat"};

class EveryFlag : public InFolder, public testing::WithParamInterface<std::string> {
 protected:
  enum class Verdict : uint8_t { changes, says_it_is_idle, is_refused, is_ignored };

  EveryFlag() {
    Mix::save_named_files({64, 48});
    // With transparency and a profile, so that the input's flags have something to act on.
    save_picture(busy_picture({64, 48}, 4, 8, 2), "plain.png");
    tool("vips icc_transform plain.png in.png p3 --input-profile srgb");
  }

  static bool is_tried(const Parameter& flag) {
    return flag.role == Parameter::Role::look && is_drawn(flag) && flag.name != "profile";
  }

  Verdict verdict_on(const std::string& look, const Parameter& flag) {
    const std::string output = flag.name == "centerlines" ? "out.svg" : "out.tif";
    const std::string plain = attempt(look, "in.png", output).pixels;
    Verdict verdict = Verdict::is_refused;
    // A value may happen to be refused, or to be too near the default.
    for (int i = 0; i < 40 && !plain.empty(); ++i) {
      const std::string value = any_value(flag, dice_);
      const Trial trial = attempt(look + " " + flag.name + "=" + value, "in.png", output);
      if (trial.pixels.empty() || value == flag.default_text || value == "white" ||
          value.ends_with(":0:0"))
        continue;
      if (trial.said.find("--" + flag.name + ": it does nothing") != std::string::npos) {
        EXPECT_TRUE(trial.pixels == plain) << look << ": --" << flag.name << " does something";
        return Verdict::says_it_is_idle;
      }
      if (trial.pixels != plain) return Verdict::changes;
      if (trial.said.find("--" + flag.name + ": no face was found") != std::string::npos)
        return Verdict::says_it_is_idle;
      verdict = Verdict::is_ignored;
    }
    return verdict;
  }

  Dice dice_{1};
};

TEST_P(EveryFlag, ChangesTheRenderOrSaysWhyNot) {
  const std::string& look = GetParam();
  ASSERT_NE(attempt(look, "in.png", "out.tif").pixels, "");
  for (const Parameter& flag : effect_command(words(look).front()).parameters) {
    if (!is_tried(flag) || look.find(" " + flag.name + "=") != std::string::npos) continue;
    EXPECT_TRUE(verdict_on(look, flag) != Verdict::is_ignored)
        << look << " ignores --" << flag.name << " in silence";
  }
}

INSTANTIATE_TEST_SUITE_P(Looks, EveryFlag, testing::ValuesIn(kLooks));

TEST_F(EveryFlag, ChangesSomeRenderThatIsNotRefused) {
  // These act on frames, and have tests of their own.
  std::set<std::string> shown{"coherence", "keyframe", "follow", "quality", "tween"};
  std::set<std::string> all = shown;
  for (const std::string& look : kLooks) {
    for (const Parameter& flag : effect_command(words(look).front()).parameters) {
      if (!is_tried(flag)) continue;
      all.insert(flag.name);
      if (!shown.contains(flag.name) && verdict_on(look, flag) == Verdict::changes)
        shown.insert(flag.name);
    }
  }
  EXPECT_EQ(shown, all);
}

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

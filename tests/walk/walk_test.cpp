// A seeded walk over mixes of commands, flags, tiny sizes and formats. MORPHOGEN_WALK=FIRST:COUNT
// chooses other seeds.
#include <map>

#include "api/engine.h"
#include "api/merging.h"
#include "api/recipes/recipes.h"
#include "core/os/modules.h"
#include "core/text.h"
#include "io/video/encoders.h"
#include "support/fake_cards.h"
#include "support/tools.h"
#include "walk/mix.h"

namespace morphogen::test {
namespace {

using WrittenFiles = std::map<std::string, std::string>;

bool is_lossless_still(const std::string& name) {
  return name.ends_with(".png") || name.ends_with(".tif");
}

/// Its pixels, where the same pixels may be packed into other bytes.
std::string content_of(const std::string& path) {
  if (container_for(path) != nullptr)
    return run_command(words("ffmpeg -v error -i " + path + " -f framecrc -")).out;
  if (!is_lossless_still(path)) return read_file(path);
  const Picture picture = load_picture(path);
  return text_of(picture.size()) + std::string(picture.bytes.begin(), picture.bytes.end());
}

/// Without the hidden files, which are checkpoints.
WrittenFiles written_in(const std::string& folder) {
  WrittenFiles files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    const std::string name = entry.path().lexically_relative(folder);
    if (!entry.is_regular_file() || ("/" + name).find("/.") != std::string::npos) continue;
    files[name] = content_of(entry.path());
  }
  return files;
}

void render_into(const std::string& folder, const Mix& mix) {
  std::filesystem::create_directories(folder);
  Engine engine(*mix.command, arguments_of(*mix.command, mix.flags));
  JobReports reports;
  std::string failure;
  reports.failure = [&](const std::string& line) { failure = line; };
  engine.render_files({mix.input}, folder + "/" + mix.output, reports, {});
  if (!failure.empty()) throw UsageError(failure);
}

class Walk : public InFolder, public testing::WithParamInterface<int> {
 protected:
  void take_step(uint32_t seed) {
    dice_ = Dice(seed);
    mix_ = Mix::drawn(dice_);
    SCOPED_TRACE("seed " + std::to_string(seed) + ": " + mix_.line());
    try {
      render_into("first", mix_.with({{"save-config", "recipe.toml"}}));
    } catch (const Error& error) {
      return expect_clear_refusal(error);
    }
    ++rendered_;
    first_ = written_in("first");
    try {
      compare_hardware();
      compare_cards();
      compare_recipe();
      compare_region();
      compare_shards();
    } catch (const Error& error) {
      ADD_FAILURE() << "only the first render succeeded: " << error.what();
    }
  }

  [[nodiscard]] int rendered() const { return rendered_; }

 private:
  /// All the inputs are sound, so only the request can be at fault.
  void expect_clear_refusal(const Error& error) const {
    const std::string line = error.what();
    // A preset may want the networks, which the sanitised builds lack.
    if (find_module("networks").empty() && line.find("finding people needs") != line.npos) return;
    EXPECT_THAT(line, testing::MatchesRegex("[^\n]+[:;] [^\n]+"));
    EXPECT_THAT(line, testing::Not(testing::ContainsRegex("ffmpeg|/\\.|/proc/|/dev/fd|report it")));
    // A profile of the wrong kind is a fault of its file, and not of the usage.
    EXPECT_TRUE(dynamic_cast<const UsageError*>(&error) != nullptr ||
                line.starts_with("--frames") || line.starts_with("--profile: wide.icc"))
        << line;
    const auto names = [&](const std::string& word) {
      return !word.empty() && line.find(word) != std::string::npos;
    };
    EXPECT_TRUE(
        names("first/") || line.starts_with(mix_.command->name + ": ") ||
        line.starts_with(mix_.input.substr(0, 2) + (mix_.input.empty() ? "?" : "")) ||
        std::ranges::any_of(mix_.flags, [&](const auto& flag) { return names("--" + flag.first); }))
        << "it names nothing that was given: " << line;
    if (std::filesystem::exists("first")) {
      EXPECT_EQ(written_in("first").size(), 0) << line;
    }
  }

  void expect_first(const std::string& folder) const {
    const WrittenFiles files = written_in(folder);
    EXPECT_EQ(files.size(), first_.size()) << folder;
    for (const auto& [name, bytes] : files)
      EXPECT_TRUE(first_.contains(name) && first_.at(name) == bytes)
          << folder << "/" << name << " differs";
  }

  /// Other threads and tiles, within the least budget that an error names; at times the reference.
  void compare_hardware() {
    // With many threads, frames are decoded and encoded side by side.
    const int threads = std::array{1, 2, 3, 12}[dice_.between(0, 3)];
    const Mix other =
        mix_.with({{"threads", text_of(threads)}, {"tile", text_of(dice_.between(1, 40))}});
    try {
      render_into("hardware", other.with({{"memory", "1M"}}));
      ADD_FAILURE() << "it fits in a megabyte";
    } catch (const Error& error) {
      std::string least = error.what();
      ASSERT_THAT(least, testing::EndsWith(" or more"));
      least = words(least.substr(least.rfind("--memory ")))[1];
      render_into("hardware", other.with({{"memory", least}}));
    }
    expect_first("hardware");
    if (!dice_.one_in(4)) return;
    render_into("reference", mix_.with({{"backend", "reference"}}));
    expect_first("reference");
  }

  void compare_cards() {
    const FakeCards cards(dice_.between(2, 3), dice_.between(-2, 1));
    render_into("cards", mix_.with({{"device", "all"}}));
    expect_first("cards");
  }

  void compare_recipe() const {
    Mix other = mix_;
    std::erase_if(other.flags, [&](const auto& flag) {
      return find_parameter(mix_.command->parameters, flag.first)->role != Parameter::Role::run;
    });
    render_into("recipe", other.with({{"config", "recipe.toml"}}));
    expect_first("recipe");
  }

  void compare_region() {
    if (first_.empty() || !is_lossless_still(first_.rbegin()->first)) return;
    // These frame or divide the region, and not the whole.
    for (const char* flag : {"bleed", "crop-marks", "panels", "panel-width"}) {
      if (mix_.has(flag)) return;
    }
    const std::string name = first_.rbegin()->first;
    const Picture all = load_picture("first/" + name);
    const auto part_of = [&](int side) {
      const int begin = dice_.between(0, side - 1);
      return Range{begin, dice_.between(begin + 1, side)};
    };
    const Rect area{part_of(all.size().width), part_of(all.size().height)};
    render_into("region",
                mix_.with({{"region", text_of(area.columns.begin) + "," + text_of(area.rows.begin) +
                                          "," + text_of(area.columns.size()) + "," +
                                          text_of(area.rows.size())}}));
    EXPECT_TRUE(same_pixels(load_picture("region/" + name), all.cropped(area))) << "in a region";
  }

  void compare_shards() const {
    const bool joined = first_.size() == 1 && first_.contains(mix_.output);
    const Words folders{joined ? "part-0" : "shards", joined ? "part-1" : "shards"};
    try {
      for (int i = 0; i < 2; ++i)
        render_into(folders[i], mix_.with({{"shard", text_of(i) + "/2"}}));
    } catch (const UsageError& error) {
      EXPECT_THAT(error.what(), testing::HasSubstr("--shard"));
      return;
    }
    if (!joined) return expect_first("shards");
    std::filesystem::create_directory("shards");
    const std::string merged = "shards/" + mix_.output;
    merge_files({"part-0/" + pictures_in("part-0").at(0), "part-1/" + pictures_in("part-1").at(0)},
                merged, {}, {});
    if (is_lossless_still(merged)) {
      EXPECT_TRUE(same_pixels(load_picture(merged), load_picture("first/" + mix_.output)))
          << "in shards";
    } else if (merged.ends_with(".y4m")) {
      expect_first("shards");
    }
  }

  Dice dice_{0};
  Mix mix_;
  WrittenFiles first_;
  int rendered_ = 0;
};

constexpr int kWalkParts = 2;

TEST_P(Walk, EveryMixRendersAlikeOrIsRefusedClearly) {
  // PDF/X holds a date.
  setenv("SOURCE_DATE_EPOCH", "0", 1);
  const char* chosen = std::getenv("MORPHOGEN_WALK");
  const std::string seeds = chosen != nullptr ? chosen : "0:120";
  const int first = std::stoi(seeds);
  const int count = std::stoi(seeds.substr(seeds.find(':') + 1));
  for (int seed = first + GetParam(); seed < first + count; seed += kWalkParts) {
    for (const std::string& name : files_in(".")) std::filesystem::remove_all(name);
    take_step(seed);
  }
  RecordProperty("rendered", rendered());
  EXPECT_GE(rendered(), count / kWalkParts * 2 / 3)
      << "too many mixes are refused for the walk to show much";
}

INSTANTIATE_TEST_SUITE_P(Seeds, Walk, testing::Range(0, kWalkParts));

TEST(WalkOverFlags, EveryFlagHasValuesToDraw) {
  Dice dice(1);
  for (const EffectCommand& command : effect_commands()) {
    for (const Parameter& parameter : command.parameters) {
      EXPECT_TRUE(!is_drawn(parameter) || !any_value(parameter, dice).empty())
          << "add examples of --" << parameter.name << " to walk/mix.cpp";
    }
  }
}

}  // namespace
}  // namespace morphogen::test

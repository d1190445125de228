#include "jobs.h"

#include <algorithm>

#include <cmath>
#include <filesystem>
#include <numeric>

#include "cluster.h"
#include "console.h"
#include "io/output_file.h"
#include "presets.h"
#include "render.h"
#include "values.h"

namespace morphogen::cli {
namespace {

void lay_under(Arguments& arguments, const Command& command, const Recipe& recipe,
               const std::string& name) {
  if (!recipe.command.empty() && recipe.command != command.name) {
    throw UsageError(name + ": it is a recipe for '" + recipe.command + "'; use that command");
  }
  for (const auto& [key, values] : recipe.flags) {
    const Flag* flag = command.find(key);
    // A picture may come from anyone, so its recipe decides only the look, and never a file to
    // write.
    const bool allowed = flag != nullptr && key != "config" && key != "save-config" &&
                         (flag->role == Flag::Role::look || !recipe.from_picture);
    if (!allowed) {
      throw UsageError(name + ": '" + key + "' is not a key of a " + command.name +
                       " recipe; see 'morphogen " + command.name + " --help'");
    }
    if (flag->repeatable) {
      arguments.values.emplace(key, values);
      continue;
    }
    // So that inner = [1.5, 3] means 1.5,3.
    std::string joined;
    for (size_t i = 0; i < values.size(); ++i) joined += (i > 0 ? "," : "") + values[i];
    arguments.values.emplace(key, std::vector{joined});
  }
}

FrameRange parse_frames(const std::string& text) {
  const size_t colon = text.find(':');
  const auto number = [&](const std::string& part, int64_t otherwise) {
    if (part.size() > 18 || part.find_first_not_of("0123456789") != std::string::npos)
      reject(text, "A:B, as in 10:20");
    return part.empty() ? otherwise : std::stoll(part);
  };
  const FrameRange range{number(text.substr(0, colon), 0),
                         number(text.substr(colon + 1), INT64_MAX)};
  if (range.first > range.last) reject(text, "A:B with A no greater than B");
  return range;
}

Fraction parse_rate(const std::string& text) {
  const size_t slash = text.find_first_of("/:");
  Fraction rate{0, 1000};
  if (slash != std::string::npos) {
    rate = {parse_integer(text.substr(0, slash)), parse_integer(text.substr(slash + 1))};
  } else if (const double number = parse_number(text); std::fabs(number) <= 1e5) {
    rate.numerator = static_cast<int>(std::lround(1000 * number));
  }
  if (rate.numerator <= 0 || rate.denominator <= 0)
    reject(text, "frames a second, such as 25 or 30000/1001");
  const int common = std::gcd(rate.numerator, rate.denominator);
  return {rate.numerator / common, rate.denominator / common};
}

std::string summary_of(const JobResult& result, double seconds) {
  std::string line = "wrote " + (result.written == "-" ? "standard output" : result.written);
  if (!result.frames) return line;
  const double rate = std::round(10 * static_cast<double>(*result.frames) / seconds) / 10;
  return line + " (" + std::to_string(*result.frames) +
         (*result.frames == 1 ? " picture, " : " pictures, ") + text_of(rate) + " a second)";
}

}  // namespace

Arguments with_recipes(const Command& command, Arguments arguments) {
  if (arguments.has("config")) {
    const Recipe recipe = arguments.all("config", read_recipe).back();
    lay_under(arguments, command, recipe, arguments.values.at("config").back());
  }
  if (arguments.has("preset")) {
    const auto find = [&](const std::string& name) { return preset_recipe(command.name, name); };
    lay_under(arguments, command, arguments.all("preset", find).back(), "--preset");
  }
  return arguments;
}

Recipe recipe_of(const Command& command, const Arguments& arguments) {
  Recipe recipe{command.name};
  for (const auto& [name, values] : arguments.values) {
    // A preset's flags are stored and not its name, so that the recipe outlives changes to the
    // preset.
    if (command.find(name)->role == Flag::Role::look && name != "preset")
      recipe.flags[name] = values;
  }
  if (arguments.is_on("separations")) recipe.flags["color"] = {"cmyk"};
  return recipe;
}

Job read_job(const Command& command, const Arguments& arguments) {
  Job job;
  job.input = arguments.inputs.empty() ? "" : arguments.inputs.front();
  job.output = arguments.output;
  job.recipe = recipe_of(command, arguments);
  job.keep_alpha = arguments.is_on("keep-alpha");
  job.decoding.ignore_profile = arguments.is_on("ignore-profile");
  job.separations = arguments.is_on("separations");
  job.sequence = arguments.is_on("sequence");
  job.resume = arguments.is_on("resume");
  job.decoding.cmyk =
      job.recipe.flags.contains("color") && lower_case(job.recipe.flags["color"].back()) == "cmyk";
  if (arguments.has("profile") && !job.decoding.cmyk)
    throw UsageError("--profile: it is a press's profile; give --color cmyk too");
  arguments.read("profile", job.decoding.press, read_press_profile);
  arguments.read("scratch", job.decoding.scratch, [](const std::string& folder) { return folder; });
  arguments.read("quality", job.quality, parse_integer);
  arguments.read("coherence", job.coherence, parse_number);
  arguments.read("keyframe", job.keyframe, parse_integer);
  arguments.read("frames", job.frames, parse_frames);
  arguments.read("shard", job.shard, parse_shard);
  arguments.read("fps", job.fps, parse_rate);
  arguments.read("animate", job.animate, parse_integer);
  if (arguments.has("animate")) require_range("--animate", job.animate, 1, 1e6);
  return job;
}

std::unique_ptr<OutputFile> prepare_config(const Arguments& arguments, const Job& job) {
  if (!arguments.has("save-config")) return nullptr;
  const std::string path = arguments.values.at("save-config").back();
  std::error_code error;
  const auto full = [&error](const std::string& name) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(name, error), error);
  };
  if (full(path) == full(job.output) || full(path) == full(job.input)) {
    throw UsageError("--save-config: " + path +
                     " is also the input or the output; give it a name of its own");
  }
  auto file = std::make_unique<OutputFile>(path);
  const std::string text = recipe_text(job.recipe);
  file->write(text.data(), text.size());
  return file;
}

int run_effect(const Command& command, const Arguments& given) {
  const Arguments arguments = with_recipes(command, given);
  const Effect effect = command.effect(arguments);
  Job job = read_job(command, arguments);
  const auto config = prepare_config(arguments, job);
  const bool quiet = arguments.is_on("quiet");
  JobResult result;
  with_run(arguments, [&](Run run) {
    Progress progress;
    job.failure = say;
    if (!quiet) {
      job.notice = say;
      job.frames_done = [&progress](int64_t count) { progress.count(count); };
      run.progress = [&progress](double share) { progress.show(share); };
    }
    result = run_job(job, effect, run);
    if (config) config->commit();
    if (!quiet) say(summary_of(result, progress.seconds()) + " on " + run.backend->description());
  });
  return result.failures > 0 ? 1 : 0;
}

}  // namespace morphogen::cli

#include "help.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <sstream>
#include <utility>

#include "api/recipes/presets.h"

namespace morphogen::cli {
namespace {

constexpr size_t kScreenWidth = 100;
constexpr size_t kHelpColumn = 28;

/// `last` is never broken.
std::string help_row(const std::string& name, const std::string& text,
                     const std::string& last = "") {
  std::istringstream stream(text);
  std::vector<std::string> words{std::istream_iterator<std::string>(stream), {}};
  if (!last.empty()) words.push_back(last);
  std::string rows;
  std::string row = "  " + name;
  for (const std::string& word : words) {
    if (row.size() >= kHelpColumn && row.size() + word.size() >= kScreenWidth)
      rows += std::exchange(row, "") + "\n";
    row.resize(std::max(row.size() + 1, kHelpColumn), ' ');
    row += word;
  }
  return rows + row + "\n";
}

std::string flag_with_form(const Parameter& flag) {
  return "--" + flag.name + " " + flag.placeholder + (flag.placeholder.empty() ? "" : " ");
}

std::string usage_of(const Command& command) {
  constexpr std::array kInputs{"", " [INPUT]", " INPUT", " INPUT..."};
  return command.summary + "\nUsage: morphogen " + command.name +
         kInputs.at(static_cast<size_t>(command.inputs)) +
         (command.has_output ? " -o OUTPUT" : "") + " [FLAG]...\n";
}

}  // namespace

std::string short_help(const Command& command) {
  std::string rows;
  for (const Parameter& flag : command.parameters) {
    if (flag.is_chief) rows += help_row(flag_with_form(flag), flag.summary);
  }
  if (rows.empty()) return full_help(command);
  std::string presets;
  for (const std::string& name : preset_names(command.name))
    presets += (presets.empty() ? "" : ", ") + name;
  return usage_of(command) + rows + (presets.empty() ? "" : help_row("--preset NAME", presets)) +
         "For all the flags: morphogen " + command.name + " --help\n";
}

std::string full_help(const Command& command) {
  using Inputs = Command::Inputs;
  const bool merges = command.inputs == Inputs::many;
  std::string text = usage_of(command) + "\n";
  if (command.inputs != Inputs::none) {
    text += help_row(
        "INPUT", merges ? "The parts, in any order"
                 : command.inputs == Inputs::optional
                     ? "A picture to start with"
                     : "A picture; a folder; a pattern such as in/%04d.png; a video; or - for Y4M");
  }
  if (command.has_output) {
    text += help_row("-o, --output FILE", merges ? "Where to write; the extension picks the format"
                                                 : "A .png, .tif, .jpg, .gif, .svg or .pdf; or for "
                                                   "frames a folder, a pattern, a video or -");
  }
  std::string topic;
  bool has_field = false;
  for (const Parameter& flag : command.parameters) {
    if (flag.topic != std::exchange(topic, flag.topic)) text += "\n" + topic + ":\n";
    text += help_row(flag_with_form(flag), flag.help(), "[default: " + flag.default_text + "]");
    has_field = has_field || flag.type == ValueType::field;
  }
  const std::string presets = describe_presets(command.name);
  return text + "\n" + (presets.empty() ? "" : "Presets:\n" + presets + "\n") +
         (has_field ? std::string(kFieldHelp) + "\n\n" : "") + "Example:\n  " + command.example +
         "\n";
}

}  // namespace morphogen::cli

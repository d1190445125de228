#include "preview/look.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "api/recipes/recipes.h"
#include "core/text.h"

namespace morphogen::preview {
namespace {

std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("_-.,/:=+@%").find(c) != std::string::npos;
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), is_plain)) return text;
  // A terminal would act on a control character that is pasted into it, even within quotes.
  const bool escapes =
      std::any_of(text.begin(), text.end(), [](unsigned char c) { return std::iscntrl(c) != 0; });
  std::string word = escapes ? "$'" : "'";
  for (const char c : text) {
    const auto byte = static_cast<uint8_t>(c);
    word += escapes && !is_plain(byte) ? "\\x" + hex_of({byte})
            : c == '\''                ? "'\\''"
                                       : std::string(1, c);
  }
  return word + "'";
}

std::string file_word(const std::string& name) {
  return shell_word(name.starts_with('-') ? "./" + name : name);
}

}  // namespace

bool is_offered(const Parameter& parameter) {
  return parameter.role == Parameter::Role::look &&
         (parameter.type != ValueType::file || parameter.placeholder.ends_with("PICTURE"));
}

Look Look::parse(const std::string& json) {
  std::string name;
  std::map<std::string, std::vector<std::string>> values;
  std::optional<int> plate;
  bool shows_source = false;
  try {
    const nlohmann::json given = nlohmann::json::parse(json);
    given.at("command").get_to(name);
    given.at("flags").get_to(values);
    shows_source = given.value("source", false);
    if (given.value("plate", -1) >= 0) plate = given.at("plate").get<int>();
  } catch (const nlohmann::json::exception&) {
    throw UsageError("the request holds no command and flags");
  }
  std::vector<std::pair<std::string, std::string>> flags;
  for (const auto& [flag, texts] : values) {
    for (const std::string& text : texts) flags.emplace_back(flag, text);
  }
  const EffectCommand& command = effect_command(name);
  Look look{&command, arguments_of(command, flags), plate, shows_source};
  look.arguments.may_name_files = false;
  for (const auto& [flag, texts] : look.arguments.values) {
    if (!is_offered(*find_parameter(command.parameters, flag)))
      throw UsageError("--" + flag + ": only the command line may give this flag");
  }
  return look;
}

std::string Look::command_line(const std::string& input, const std::string& output) const {
  std::string line =
      "morphogen " + command->name +
      (!reads_picture() ? ""
                        : (command->gather != nullptr ? " --input " : " ") + file_word(input)) +
      " -o " + file_word(output);
  for (const Parameter& parameter : command->parameters) {
    if (!arguments.has(parameter.name)) continue;
    for (const std::string& value : arguments.values.at(parameter.name)) {
      const bool is_toggle = parameter.type == ValueType::toggle;
      line += " --" + parameter.name;
      if (!is_toggle || value != "true")
        line += (is_toggle || value.starts_with('-') ? "=" : " ") + shell_word(value);
    }
  }
  return line;
}

}  // namespace morphogen::preview

#include "api/description.h"

#include <array>
#include <nlohmann/json.hpp>

#include "api/recipes/presets.h"
#include "api/table.h"

namespace morphogen::inline api {
namespace {

nlohmann::json described(const Parameter& parameter) {
  constexpr std::array kTypeNames{"toggle", "integer", "number", "choice", "length",
                                  "field",  "colour",  "size",   "file",   "text"};
  nlohmann::json facts{{"name", parameter.name},
                       {"type", kTypeNames.at(static_cast<size_t>(parameter.type))},
                       {"form", parameter.placeholder},
                       {"help", parameter.help()},
                       {"default", parameter.default_text},
                       {"default_is_value", parameter.default_is_value},
                       {"choices", parameter.choices},
                       {"look", parameter.role == Parameter::Role::look},
                       {"repeatable", parameter.repeatable},
                       {"chief", parameter.is_chief}};
  if (const std::optional<Bounds> ends = parameter.usual ? parameter.usual : parameter.bounds)
    facts["usual"] = {ends->least, ends->greatest};
  return facts;
}

}  // namespace

std::string describe_commands() {
  nlohmann::json commands;
  for (const EffectCommand& command : effect_commands()) {
    nlohmann::json parameters;
    for (const Parameter& parameter : command.parameters)
      parameters.push_back(described(parameter));
    nlohmann::json presets = nlohmann::json::array();
    for (const std::string& name : preset_names(command.name))
      presets.push_back({{"name", name}, {"summary", preset_summary(command.name, name)}});
    commands.push_back({{"name", command.name},
                        {"summary", command.summary},
                        {"reads_picture", command.reads == Reads::picture},
                        {"may_read_picture", command.reads == Reads::picture_or_nothing},
                        {"has_own_look", command.borrows.empty()},
                        {"parameters", parameters},
                        {"presets", presets}});
  }
  return nlohmann::json{{"version", MORPHOGEN_VERSION}, {"commands", commands}}.dump();
}

}  // namespace morphogen::inline api

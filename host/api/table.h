// The one table of parameters. The command line, recipes, the man page, the library, the preview
// and Python's functions are all made from it.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "api/parameter.h"

namespace morphogen::inline effect {
class Effect;
}

namespace morphogen::inline api {

enum class Reads : uint8_t { nothing, picture, picture_or_nothing };

/// A command that renders.
struct EffectCommand {
  std::string name;
  std::string summary;
  std::string example;
  Reads reads = Reads::nothing;
  std::vector<Parameter> parameters;
  std::unique_ptr<Effect> (*make_effect)(const Settings& settings) = nullptr;
  std::string borrows{};  ///< The command whose presets and recipes it takes, if not its own.
  /// Changes the arguments, once recipes and presets have been laid under them.
  void (*amend)(Arguments& arguments, const EffectCommand& command) = nullptr;
  /// For a command of layers: reads them into the settings, and spells them out in the arguments.
  void (*gather)(Settings& settings, Arguments& arguments) = nullptr;

  [[nodiscard]] const std::string& look() const { return borrows.empty() ? name : borrows; }
};

const std::vector<EffectCommand>& effect_commands();
/// The same, made anew from the list of rules as it now is.
std::vector<EffectCommand> make_commands();
/// Throws a UsageError if there is none of this name.
const EffectCommand& effect_command(std::string_view name);

/// Those that choose the hardware.
std::vector<Parameter> hardware_parameters();
/// Those of memory, and --quiet.
std::vector<Parameter> budget_parameters();
Parameter quiet_parameter();
Parameter sound_parameter();
Parameter models_parameter();
Parameter compression_parameter();

}  // namespace morphogen::inline api

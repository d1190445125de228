#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace morphogen {
struct Effect;
}

namespace morphogen::cli {

class Arguments;

struct Flag {
  /// What a flag changes. Only the look is part of a recipe.
  enum class Role : uint8_t { look, run };

  std::string name;   ///< Without its dashes.
  std::string value;  ///< What --help calls its value; empty for a switch.
  std::string help;
  std::string default_value;
  Role role = Role::look;
  bool repeatable = false;
};

struct Command {
  enum class Inputs : uint8_t { none, one, many };

  std::string name;
  std::string summary;
  std::string example;
  Inputs inputs = Inputs::none;
  bool has_output = false;
  std::vector<Flag> flags;
  /// Returns the exit status.
  int (*run)(const Arguments&) = nullptr;
  /// In place of `run`, for the commands that render.
  Effect (*effect)(const Arguments&) = nullptr;
};

Command halftone_command();
Command pattern_command();
Command grow_command();
Command paint_command();
Command devices_command();
Command selftest_command();
Command merge_command();

}  // namespace morphogen::cli

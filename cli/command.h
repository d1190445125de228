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

  /// Null if it has no such flag.
  [[nodiscard]] const Flag* find(const std::string& flag) const;
};

inline constexpr const char* kFieldHelp =
    "A FIELD is a number (0.5), a ramp (x:0:1.5, y:0:1), or a picture stretched over the output,\n"
    "whose black and white stand for two values (map.png:0.5:3.5).";

std::vector<Command> all_commands();

Command halftone_command();
Command pattern_command();
Command grow_command();
Command paint_command();
Command devices_command();
Command selftest_command();
Command merge_command();
Command bench_command();

}  // namespace morphogen::cli

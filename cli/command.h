#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "api/parameter.h"

namespace morphogen::cli {

struct Command {
  enum class Inputs : uint8_t { none, optional, one, many };

  std::string name;
  std::string summary;
  std::string example;
  Inputs inputs = Inputs::none;
  bool has_output = false;
  std::vector<Parameter> parameters;
  /// Returns the exit status.
  std::function<int(const Arguments&)> run;
};

inline constexpr const char* kFieldHelp =
    "A FIELD is a number (0.5), a ramp (x:0:1.5, y:0:1), or a picture stretched over the output,\n"
    "whose black and white stand for two values (map.png:0.5:3.5).";

std::vector<Command> all_commands();

/// halftone, pattern, grow, paint and wedge.
std::vector<Command> render_commands();
Command preview_command();
Command devices_command();
Command selftest_command();
Command merge_command();
Command bench_command();

}  // namespace morphogen::cli

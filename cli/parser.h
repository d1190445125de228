#pragma once

#include <optional>
#include <span>

#include "api/arguments.h"
#include "command.h"

namespace morphogen::cli {

struct Invocation {
  const Command* command;
  Arguments arguments;
};

/// Gives nothing if the command line asked for help or the version, which is then printed.
std::optional<Invocation> parse_command_line(std::span<const Command> commands, int argc,
                                             const char* const* argv);

}  // namespace morphogen::cli

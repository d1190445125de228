#pragma once

#include "command.h"

namespace morphogen::cli {

/// For -h: the chief flags, on one screen.
std::string short_help(const Command& command);
/// For --help: all of them, by topic.
std::string full_help(const Command& command);

}  // namespace morphogen::cli

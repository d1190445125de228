#include "command.h"

#include <algorithm>

namespace morphogen::cli {

const Flag* Command::find(const std::string& flag) const {
  const auto found =
      std::find_if(flags.begin(), flags.end(), [&](const Flag& one) { return one.name == flag; });
  return found != flags.end() ? &*found : nullptr;
}

std::vector<Command> all_commands() {
  return {halftone_command(), pattern_command(), grow_command(),     paint_command(),
          merge_command(),    devices_command(), selftest_command(), bench_command()};
}

}  // namespace morphogen::cli

#include "command.h"

namespace morphogen::cli {

std::vector<Command> all_commands() {
  std::vector<Command> commands = render_commands();
  commands.insert(commands.end(),
                  {preview_command(), maps_command(), merge_command(), devices_command(),
                   selftest_command(), bench_command(), report_command()});
  return commands;
}

}  // namespace morphogen::cli

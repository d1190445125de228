#include "program.h"

#include <new>
#include <vector>

#include "console.h"
#include "core/os/process.h"

#include "parser.h"

namespace morphogen::cli {
namespace {

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;

}  // namespace

int run_program(int argc, const char* const* argv) {
  prepare_process();
  try {
    const std::vector<Command> commands = all_commands();
    const auto invocation = parse_command_line(commands, argc, argv);
    if (!invocation) return 0;
    const auto& [command, arguments] = *invocation;
    return command->run(arguments);
  } catch (const UsageError& error) {
    say(error.what());
    return kWrongUsage;
  } catch (const std::bad_alloc&) {
    say("the system has too little memory for this job; try a smaller --memory");
  } catch (const std::exception& error) {
    say(error.what());
  }
  return kFailed;
}

}  // namespace morphogen::cli

#include "program.h"

#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <new>
#include <vector>

#include "console.h"
#include "io/output_file.h"

#include "parser.h"

namespace morphogen::cli {
namespace {

constexpr int kFailed = 1;
constexpr int kWrongUsage = 2;

void leave_cleanly(int signal) {
  if (!OutputSet::abandon_all(signal)) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void handle_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, leave_cleanly) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  // The write that caused these then fails, and is reported like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // If the parent ignored it, ffmpeg's exit status would be thrown away.
  std::signal(SIGCHLD, SIG_DFL);
}

/// Otherwise the next file that any library opens would take a closed stream's place. Each is
/// opened the wrong way round, so that using it still fails.
void fill_closed_streams() {
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace

int run_program(int argc, const char* const* argv) {
  fill_closed_streams();
  handle_signals();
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

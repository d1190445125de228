#include "parser.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "help.h"

namespace morphogen::cli {
namespace {

void declare(CLI::App& program, const Command& command) {
  CLI::App& app = *program.add_subcommand(command.name, command.summary);
  app.set_help_flag("-h");
  app.set_help_all_flag("--help");
  app.formatter_fn(
      [&command](const CLI::App* /*app*/, const std::string& /*name*/, CLI::AppFormatMode mode) {
        return mode == CLI::AppFormatMode::All ? full_help(command) : short_help(command);
      });
  if (command.inputs != Command::Inputs::none) {
    CLI::Option* input =
        app.add_option("INPUT")->required(command.inputs != Command::Inputs::optional);
    if (command.inputs == Command::Inputs::many) input->expected(1, -1)->allow_extra_args();
  }
  if (command.has_output) app.add_option("-o,--output")->type_name("FILE")->required();
  for (const Parameter& flag : command.parameters) {
    CLI::Option* option = flag.placeholder.empty()
                              ? app.add_flag("--" + flag.name)
                              : app.add_option("--" + flag.name)->type_name(flag.placeholder);
    option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }
}

Arguments collect(const CLI::App& app, const Command& command) {
  Arguments arguments;
  arguments.is_command_line = true;
  if (command.inputs != Command::Inputs::none) arguments.inputs = app["INPUT"]->results();
  if (command.has_output) arguments.output = app["--output"]->results().back();
  for (const Parameter& flag : command.parameters) {
    const std::vector<std::string>& given = app["--" + flag.name]->results();
    if (given.empty()) continue;
    arguments.values[flag.name] = flag.repeatable ? given : std::vector{given.back()};
  }
  return arguments;
}

}  // namespace

std::optional<Invocation> parse_command_line(std::span<const Command> commands, int argc,
                                             const char* const* argv) {
  CLI::App program("Reaction-diffusion halftones, Turing patterns and colour growth, at any size",
                   "morphogen");
  program.set_version_flag("--version", "morphogen " MORPHOGEN_VERSION);
  program.require_subcommand(0, 1);
  for (const Command& command : commands) declare(program, command);

  const auto see_help = [&program] {
    const auto chosen = program.get_subcommands();
    return "; see 'morphogen " + (chosen.empty() ? "" : chosen.front()->get_name() + " ") +
           "--help'";
  };
  try {
    program.parse(argc, argv);
  } catch (const CLI::Success& request) {
    program.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what() + see_help());
  }
  for (const Command& command : commands) {
    const CLI::App& app = *program.get_subcommand(command.name);
    if (app.parsed()) return Invocation{&command, collect(app, command)};
  }
  throw UsageError("no command was given" + see_help());
}

}  // namespace morphogen::cli

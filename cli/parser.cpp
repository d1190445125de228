#include "parser.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "api/presets.h"

namespace morphogen::cli {
namespace {

void declare(CLI::App& program, const Command& command) {
  CLI::App& app = *program.add_subcommand(command.name, command.summary);
  if (command.inputs != Command::Inputs::none) {
    const std::string help =
        command.inputs == Command::Inputs::many ? "The parts, in any order"
        : command.inputs == Command::Inputs::optional
            ? "A picture to start with"
            : "A picture; a folder; a pattern such as in/%04d.png; a video; or - for Y4M";
    CLI::Option* input =
        app.add_option("INPUT", help)->required(command.inputs != Command::Inputs::optional);
    if (command.inputs == Command::Inputs::many) input->expected(1, -1)->allow_extra_args();
  }
  if (command.has_output) {
    const std::string help = command.inputs == Command::Inputs::many
                                 ? "Where to write; the extension picks the format"
                                 : "A .png, .tif, .jpg, .gif, .svg or .pdf; or for frames a "
                                   "folder, a pattern, a video or -";
    app.add_option("-o,--output", help)->type_name("FILE")->required();
  }
  bool has_field = false;
  for (const Parameter& flag : command.parameters) {
    const std::string help = flag.help() + " [default: " + flag.default_text + "]";
    CLI::Option* option = flag.placeholder.empty()
                              ? app.add_flag("--" + flag.name, help)
                              : app.add_option("--" + flag.name, help)->type_name(flag.placeholder);
    option->group(flag.role == Parameter::Role::look ? "The picture" : "The run");
    option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    has_field = has_field || flag.placeholder.ends_with("FIELD");
  }
  const std::string presets = describe_presets(command.name);
  app.footer((presets.empty() ? "" : "Presets:\n" + presets + "\n") +
             (has_field ? std::string(kFieldHelp) + "\n\n" : "") + "Example:\n  " +
             command.example);
}

Arguments collect(const CLI::App& app, const Command& command) {
  Arguments arguments;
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

#include "api/table.h"

#include "api/flags/flags.h"

namespace morphogen::inline api {

Parameters joined(std::initializer_list<Parameters> groups) {
  Parameters all;
  for (const Parameters& group : groups) all.insert(all.end(), group.begin(), group.end());
  return all;
}

Parameters about(const std::string& topic, Parameters parameters) {
  for (Parameter& parameter : parameters) parameter.topic = topic;
  return parameters;
}

Parameter& named(Parameters& parameters, std::string_view name) {
  return *std::ranges::find(parameters, name, &Parameter::name);
}

EffectCommand completed(EffectCommand command) {
  const auto of_input = [&](Parameters flags) {
    for (Parameter& flag : flags) {
      if (command.reads != Reads::picture_or_nothing) break;
      flag.is_chief = false;
      flag.conditions.insert(flag.conditions.begin(),
                             {"with an input", [](const Situation& s) { return s.job.has_input; }});
    }
    return command.reads == Reads::nothing ? Parameters() : flags;
  };
  command.parameters = joined(
      {about("The picture", joined({picture_parameters(command.look(), command.reads),
                                    mask_and_margin_parameters()})),
       about("Framing", of_input(framing_parameters())), about("Tone", of_input(tone_parameters())),
       command.parameters,
       about("For a print shop",
             delivery_parameters(find_parameter(command.parameters, "color") != nullptr)),
       about("The input", of_input(input_parameters())), about("The output", output_parameters()),
       about("The machine", joined({hardware_parameters(), budget_parameters()}))});
  // These draw each frame of a video afresh.
  if (command.reads == Reads::picture_or_nothing && command.gather == nullptr)
    std::erase_if(command.parameters, [](const Parameter& flag) {
      return flag.name == "coherence" || flag.name == "keyframe";
    });
  return command;
}

std::vector<EffectCommand> make_commands() {
  return {halftone_command(),   pattern_command(), grow_command(),
          paint_command(),      wedge_command(),   react_command(),
          multiscale_command(), fill_command(),    compose_command()};
}

const std::vector<EffectCommand>& effect_commands() {
  static const std::vector<EffectCommand> commands = make_commands();
  return commands;
}

const EffectCommand& effect_command(std::string_view name) {
  for (const EffectCommand& command : effect_commands()) {
    if (command.name == name) return command;
  }
  throw UsageError(
      "there is no effect '" + std::string(name) +
      "'; use halftone, pattern, react, multiscale, grow, paint, fill, compose or wedge");
}

}  // namespace morphogen::inline api

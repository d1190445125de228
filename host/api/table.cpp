#include "api/table.h"

#include "api/flags/flags.h"
#include "models/models.h"

namespace morphogen::inline api {
namespace {

Parameters joined(std::initializer_list<Parameters> groups) {
  Parameters all;
  for (const Parameters& group : groups) all.insert(all.end(), group.begin(), group.end());
  return all;
}

Parameters about(const std::string& topic, Parameters parameters) {
  for (Parameter& parameter : parameters) parameter.topic = topic;
  return parameters;
}

/// Puts the parameters that all share around the command's own.
EffectCommand completed(EffectCommand command) {
  command.parameters = joined(
      {about("The picture", picture_parameters(command.look(), command.reads_picture)),
       command.reads_picture ? joined({about("Framing", framing_parameters()),
                                       about("Tone", tone_parameters(command.name == "paint")),
                                       about("Masks", mask_parameters(command.name == "paint"))})
                             : Parameters(),
       command.parameters,
       about("For a print shop", delivery_parameters(command.look() == "halftone")),
       about("The input", command.reads_picture ? input_parameters() : Parameters()),
       about("The output", output_parameters()),
       about("The machine", joined({hardware_parameters(), budget_parameters()}))});
  return command;
}

void require_visible_ink(const Settings& settings) {
  const Inks& inks = settings.inking.inks;
  const auto is_paper = [&](const Ink& ink) { return ink.colour == inks.paper; };
  if (settings.relief.is_shaded() || settings.directing.shows_source() ||
      !(inks.spots.empty() ? inks.ink == inks.paper : std::ranges::all_of(inks.spots, is_paper)))
    return;
  throw UsageError(
      std::string(inks.spots.empty() ? "--ink" : "--inks") +
      " and --paper: they are the same colour, so nothing would show; give another colour for one");
}

template <class Options>
Options with_picture(Options options, const Settings& settings) {
  static_cast<PictureOptions&>(options) = settings.picture;
  if constexpr (std::is_base_of_v<InkOptions, Options>) {
    require_visible_ink(settings);
    static_cast<InkOptions&>(options) = settings.inking;
  }
  if constexpr (std::is_base_of_v<ReliefOptions, Options>)
    static_cast<ReliefOptions&>(options) = settings.relief;
  if constexpr (std::is_base_of_v<Directing, Options>)
    static_cast<Directing&>(options) = settings.directing;
  return options;
}

std::vector<InkNames> ink_names(const HalftoneOptions& options) {
  if (options.color == ColourMode::rgb)
    return {
        {"Red", "R", "Cyan", "C"}, {"Green", "G", "Magenta", "M"}, {"Blue", "B", "Yellow", "Y"}};
  std::vector<InkNames> names;
  for (const Ink& ink : inking_of(options.inks, options.planes()).inks) {
    InkNames& own = names.emplace_back(InkNames{ink.name});
    if (ink.name == "Black") own.insert(own.end(), {"K", "Key", "Bk"});
    if (ink.name == "Cyan" || ink.name == "Magenta" || ink.name == "Yellow")
      own.push_back(ink.name.substr(0, 1));
  }
  return names;
}

HalftoneOptions halftone_options(const Settings& settings) {
  HalftoneOptions options = with_picture(settings.halftone, settings);
  // It keeps each pixel's luma, so to a plain grey it could only add rounding.
  if (!colour_counts(settings)) options.saturation = 1;
  if (!settings.measured_curves.empty())
    options.curves = curves_for_inks(settings.measured_curves, ink_names(options));
  return options;
}

Parameters halftone_and_ink_parameters() {
  return joined(
      {about("The marks", halftone_parameters()),
       about("Ink and paper", joined({ink_parameters_of_halftone(), press_parameters()}))});
}

/// It takes a halftone's flags, presets and recipes.
EffectCommand wedge_command() {
  EffectCommand wedge =
      completed({"wedge", "Write a step chart in a halftone's marks, to measure for --curve",
                 "morphogen wedge -o wedge.tif --radius 0.3mm --dpi 600 --depth 1", false,
                 halftone_and_ink_parameters(),
                 [](const Settings& s) { return wedge_effect(halftone_options(s)); }, "halftone"});
  for (Parameter& flag : wedge.parameters) {
    if (flag.name == "linear" || flag.name == "wrap")
      flag.conditions = {
          {"to halftone, and not to its chart", [](const Situation& /*s*/) { return false; }}};
  }
  wedge.parameters.front().default_text = "patches of an inch, or of 48 radii";
  return wedge;
}

EffectCommand grow_command() {
  Parameters of_photo = joined({{mix_parameter()}, framing_parameters(), input_parameters()});
  std::erase_if(of_photo, [](const Parameter& flag) {
    return flag.name == "coherence" || flag.name == "keyframe";
  });
  for (Parameter& flag : of_photo) {
    flag.is_chief = false;
    flag.conditions.insert(flag.conditions.begin(),
                           {"with an input", [](const Situation& s) { return s.job.has_input; }});
  }
  EffectCommand grow = completed(
      {"grow", "Grow colour from living pixels, by itself or over a photograph",
       "morphogen grow --size 1200x800 -o bloom.png --start '600,400,#d04030' --impasto 1", false,
       joined({about("The growth", growth_parameters(false)), about("A photograph", of_photo)}),
       [](const Settings& s) { return grow_effect(with_picture(s.growth, s)); }});
  grow.may_read_picture = true;
  grow.parameters.front().default_text = "the input's; without one it is needed";
  return grow;
}

}  // namespace

std::vector<EffectCommand> make_commands() {
  return {
      completed({"halftone", "Redraw a picture as reaction-diffusion marks",
                 "morphogen halftone photo.png -o print.png --size 4000x --radius 8", true,
                 halftone_and_ink_parameters(),
                 [](const Settings& s) { return halftone_effect(halftone_options(s)); }}),
      completed({"pattern", "Make a Turing pattern from two neighbourhoods",
                 "morphogen pattern --size 1200x800 -o stripes.png --inner 3,6 --outer 12,6 "
                 "--rotate x:0:180",
                 false,
                 joined({about("The pattern", pattern_parameters()),
                         about("Colour and relief", relief_parameters(false)),
                         about("Ink and paper", ink_parameters_beside_relief())}),
                 [](const Settings& s) { return pattern_effect(with_picture(s.pattern, s)); }}),
      grow_command(),
      completed({"paint", "Repaint a picture in brush strokes",
                 "morphogen paint photo.png -o painting.png --size 3000x --stroke 60", true,
                 joined({about("The strokes", paint_parameters()),
                         about("The growth", growth_parameters(true))}),
                 [](const Settings& s) {
                   if (s.growth.no_paper &&
                       (s.growth.grown < 1 || (s.directing.mask && !s.directing.shows_source())))
                     throw UsageError(
                         "--paper none: a painting that is partly grown or masked needs a "
                         "paper; give a colour");
                   return paint_effect(with_picture(s.growth, s));
                 }}),
      wedge_command(),
      completed({"react", "Grow coral, cells and mazes by Gray-Scott reaction and diffusion",
                 "morphogen react --size 1200x800 -o coral.png --preset coral", false,
                 joined({about("The reaction", react_parameters()),
                         about("Colour and relief", relief_parameters(false)),
                         about("Ink and paper", ink_parameters_beside_relief())}),
                 [](const Settings& s) { return react_effect(with_picture(s.react, s)); }}),
      completed(
          {"multiscale", "Make nested, diatom-like forms from Turing patterns at several scales",
           "morphogen multiscale --size 1200x1200 -o diatom.png --symmetry 6", false,
           joined({about("The pattern", multiscale_parameters()),
                   about("Colour and relief", relief_parameters(true))}),
           [](const Settings& s) { return multiscale_effect(with_picture(s.multiscale, s)); }})};
}

const std::vector<EffectCommand>& effect_commands() {
  static const std::vector<EffectCommand> commands = make_commands();
  return commands;
}

const EffectCommand& effect_command(std::string_view name) {
  for (const EffectCommand& command : effect_commands()) {
    if (command.name == name) return command;
  }
  throw UsageError("there is no effect '" + std::string(name) +
                   "'; use halftone, pattern, react, multiscale, grow, paint or wedge");
}

}  // namespace morphogen::inline api

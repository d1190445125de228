// The parameters that commands share, and what makes a command of its own ones.
#pragma once

#include "api/declare.h"
#include "api/table.h"

namespace morphogen::inline api {

using Parameters = std::vector<Parameter>;
using Text = const std::string&;

inline constexpr double kMostSteps = 10'000;

Parameters picture_parameters(const std::string& command, Reads reads);
Parameters input_parameters();
Parameters output_parameters();
/// Panels, bleed, marks and the profile. A command that has no --color of its own gains one.
Parameters delivery_parameters(bool has_colour_mode);

// The source.
Parameters framing_parameters();
Parameters tone_parameters();
Parameter guide_parameter();
Parameter cycle_parameter();
Parameter form_parameter();
/// A pattern's --start, as a drawing.
std::shared_ptr<const ToneMap> read_pattern_start(Settings& settings, Text name);
/// It comes after --start. `shapes` gives those of a start that is no graphic.
Parameter hold_parameter(Field (*shapes)(Settings&));

// The finish.
Parameters mask_and_margin_parameters();
Parameter outside_parameter();
Parameter paper_parameter(std::string summary);
/// Whether a mask or a margin shows the paper.
bool leaves_paper(const Settings& settings);
Parameters ink_parameters();
Parameter spot_inks_parameter(std::string summary);
Parameter palette_parameter(std::string summary, const std::string& usual);
/// --impasto, which is `usual` by default, and --light.
Parameters light_parameters(double usual);
/// Those three and --height-map, for a smooth pattern. Without a default palette it also has ink.
Parameters pattern_finish_parameters(const std::string& usual_palette = "");

Parameters joined(std::initializer_list<Parameters> groups);
/// Gives them their heading in --help.
Parameters about(const std::string& topic, Parameters parameters);
Parameter& named(Parameters& parameters, std::string_view name);
/// Puts the parameters that all share around the command's own.
EffectCommand completed(EffectCommand command);

EffectCommand halftone_command();
EffectCommand wedge_command();
EffectCommand pattern_command();
EffectCommand react_command();
EffectCommand multiscale_command();
EffectCommand grow_command();
EffectCommand paint_command();
EffectCommand fill_command();
EffectCommand compose_command();

inline Parameter in_degrees(Parameter parameter) {
  // A ramp may turn many times.
  constexpr double kMostDegrees = 360'000;
  return parameter.in("degrees").within(-kMostDegrees, kMostDegrees).usually(-180, 180);
}

/// For a factor on the size of marks or strokes.
inline Parameter scale_parameter(Member<Field> member, const std::string& of) {
  constexpr double kWidestSpan = 6;
  Parameter scale =
      declare("scale", member, "A factor on the " + of + ", whose values may span 6 to 1")
          .usually(0.6, 3)
          .within(0.05, 50);
  scale.apply = [parse = scale.apply](Settings& settings, Text text) {
    const Bounds span = *parse(settings, text);
    if (span.least > 0 && span.greatest > kWidestSpan * span.least * (1 + 1e-9))
      throw UsageError("its values may span at most 6 to 1; bring them closer");
    return span;
  };
  return scale;
}

}  // namespace morphogen::inline api

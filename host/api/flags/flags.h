// The table's parameters, by topic.
#pragma once

#include "api/declare.h"

namespace morphogen::inline api {

using Parameters = std::vector<Parameter>;
using Text = const std::string&;

inline constexpr double kMostSteps = 10'000;

Parameters picture_parameters(const std::string& command, bool reads_picture);
Parameters input_parameters();
Parameters output_parameters();
/// Panels, bleed, marks and the profile. A command that has no --color of its own gains one.
Parameters delivery_parameters(bool has_colour_mode);

Parameters framing_parameters();
Parameters tone_parameters(bool painting);
Parameters mask_parameters(bool painting);

Parameters halftone_parameters();
Parameters pattern_parameters();
Parameters ink_parameters();
Parameters ink_parameters_of_halftone();
/// For a command whose palette or height map takes the place of ink and paper.
Parameters ink_parameters_beside_relief();
Parameters press_parameters();

Parameters react_parameters();
Parameters multiscale_parameters();
/// `is_always_shaded` is for a command that has no ink.
Parameters relief_parameters(bool is_always_shaded);

Parameter mix_parameter();
Parameters paint_parameters();
Parameters growth_parameters(bool painting);

inline Parameter in_degrees(Parameter parameter) {
  // A ramp may turn many times.
  constexpr double kMostDegrees = 360'000;
  return std::move(parameter).in("degrees").within(-kMostDegrees, kMostDegrees).usually(-180, 180);
}

/// Whether a halftone depends on more of its input than the luma.
inline bool colour_counts(const Settings& s) {
  return s.halftone.color != ColourMode::gray || !s.inking.inks.spots.empty() || s.halftone.grey ||
         s.directing.shows_source();
}

inline Condition long_marks() {
  return {"to lines and a pen, or with an --anisotropy under 1", [](const Situation& s) {
            return s.settings.halftone.rule->has_waves() ||
                   s.settings.halftone.rule == pen_rule() || s.settings.halftone.anisotropy < 1;
          }};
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

inline Parameter paper_parameter(std::string summary, void (*set)(Settings&, Text)) {
  Parameter paper =
      declare_form("paper", ValueType::colour, "COLOUR|none", std::move(summary), set).chief();
  paper.default_text = "#ffffff";
  paper.choices = {"none"};
  return paper;
}

}  // namespace morphogen::inline api

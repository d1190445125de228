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

Parameters halftone_parameters();
Parameters pattern_parameters();
Parameters ink_parameters();
Parameters press_parameters();

Parameters paint_parameters();
Parameters growth_parameters(bool painting);

inline Parameter in_degrees(Parameter parameter) {
  // A ramp may turn many times.
  constexpr double kMostDegrees = 360'000;
  return std::move(parameter).in("degrees").within(-kMostDegrees, kMostDegrees).usually(-180, 180);
}

inline Parameter paper_parameter(std::string summary, void (*set)(Settings&, Text)) {
  Parameter paper =
      declare_form("paper", ValueType::colour, "COLOUR|none", std::move(summary), set).chief();
  paper.default_text = "#ffffff";
  paper.choices = {"none"};
  return paper;
}

}  // namespace morphogen::inline api

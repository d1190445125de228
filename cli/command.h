#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "api/parameter.h"

namespace morphogen::cli {

struct Command {
  enum class Inputs : uint8_t { none, optional, one, many };

  std::string name;
  std::string summary;
  std::string example;
  Inputs inputs = Inputs::none;
  bool has_output = false;
  std::vector<Parameter> parameters;
  /// Returns the exit status.
  std::function<int(const Arguments&)> run;
};

inline constexpr const char* kFieldHelp =
    "A FIELD is a number, or goes from a value A to a value B:\n"
    "  x:A:B, y:A:B      from left to right, or from top to bottom\n"
    "  radial:A:B[:X,Y]  from the middle, or from X,Y, to the furthest corner\n"
    "  tone:A:B          from where the input is black to where it is white\n"
    "  detail:A:B        from where the input is plain to where it is busiest\n"
    "  subject:A:B       from the background to people; face:A:B and features:A:B likewise\n"
    "  map.png:A:B       from a picture's black to its white; a video or m/%04d.png has one a "
    "frame\n"
    "  t:A:B             from the first frame to the last; t:0=A,48=B gives values at frames\n"
    "  A*B               the product of two of these\n"
    "Lettering, as text:WORDS, and an SVG can stand for any picture.";

std::vector<Command> all_commands();

/// Those of the table.
std::vector<Command> render_commands();
Command preview_command();
Command devices_command();
Command selftest_command();
Command maps_command();
Command merge_command();
Command bench_command();
Command report_command();

}  // namespace morphogen::cli

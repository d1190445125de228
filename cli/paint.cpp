#include "growth_flags.h"
#include "render.h"
#include "values.h"

namespace morphogen::cli {
namespace {

PaintOptions read_paint_options(const Arguments& arguments) {
  PaintOptions options;
  read_growth_options(arguments, options);
  arguments.read("stroke", options.stroke, parse_length);
  arguments.read("mix", options.mix, [](const std::string& text) {
    return lower_case(text) == "edges" ? std::nullopt : std::optional(parse_field(text));
  });
  return options;
}

Effect read_paint(const Arguments& arguments) {
  return paint_effect(read_paint_options(arguments));
}

}  // namespace

Command paint_command() {
  return {
      "paint",
      "Repaint a picture by colour growth",
      "morphogen paint photo.png -o painting.png --size 3000x --stroke 60",
      Command::Inputs::one,
      true,
      with_growth_flags(
          {{"mix", "edges|FIELD", "How much of the picture each new pixel takes, 0 to 1", "edges"},
           {"stroke", "LENGTH", "A stroke's usual length, in pixels or with a unit",
            "follows the size"}},
          {"placed by the picture", "0.008", "along the picture's forms", "1"}, true),
      nullptr,
      read_paint};
}

}  // namespace morphogen::cli

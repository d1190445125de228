#include "effects/halftone.h"

#include "render.h"
#include "values.h"

namespace morphogen::cli {
namespace {

HalftoneOptions read_options(const Arguments& arguments) {
  HalftoneOptions options;
  options.frame = read_frame(arguments);
  options.inks = read_inks(arguments);
  options.linear = arguments.is_on("linear");
  if (arguments.is_on("separations")) options.color = ColourMode::cmyk;
  arguments.read("seed", options.seed, parse_seed);
  arguments.read("depth", options.depth, parse_integer);
  arguments.read("radius", options.radius, parse_length);
  arguments.read("cell", options.cell, parse_length);
  arguments.read("ratio", options.ratio, parse_number);
  arguments.read("iterations", options.iterations, parse_integer);
  arguments.read("anisotropy", options.anisotropy, parse_number);
  arguments.read("angles", options.angles, parse_integer);
  arguments.read("detail", options.detail, parse_number);
  arguments.read("noise", options.noise, parse_number);
  arguments.read("weight", options.weight, parse_field);
  arguments.read("angle", options.angle, [](const std::string& text) {
    return lower_case(text) == "follow" ? std::nullopt : std::optional(parse_field(text));
  });
  arguments.read("color", options.color,
                 one_of<ColourMode>({{"gray", ColourMode::gray},
                                     {"grey", ColourMode::gray},
                                     {"rgb", ColourMode::rgb},
                                     {"cmyk", ColourMode::cmyk}}));
  if (arguments.is_on("separations") && options.color != ColourMode::cmyk)
    throw UsageError("--separations: plates are for CMYK; use --color cmyk");
  if (options.weight) options.rule = HalftoneRule::classic;
  arguments.read("rule", options.rule,
                 one_of<HalftoneRule>(
                     {{"feedback", HalftoneRule::feedback}, {"classic", HalftoneRule::classic}}));
  validate(options);
  return options;
}

Effect read_halftone(const Arguments& arguments) {
  return halftone_effect(read_options(arguments));
}

}  // namespace

Command halftone_command() {
  return {
      "halftone",
      "Redraw a picture as reaction-diffusion marks",
      "morphogen halftone photo.png -o print.png --size 4000x --radius 8",
      Command::Inputs::one,
      true,
      with_shared_flags(
          with_ink_flags({
              {"radius", "LENGTH", "About the width of a mark, in pixels or with a unit: 0.8mm",
               "follows the size"},
              {"ratio", "N", "The activator's radius as a share of --radius, 0.1 to 0.9", "0.5"},
              {"iterations", "N", "Steps of the rule", "20"},
              {"anisotropy", "S", "A mark's width over its length, 0.1 to 1 (round)", "0.5"},
              {"angle", "follow|FIELD", "Lay marks along the picture's edges, or at these degrees",
               "follow"},
              {"angles", "N", "Filters in the bank, 1 to 180", "8"},
              {"color", "MODE", "gray, or rgb or cmyk to halftone each channel", "gray"},
              {"profile", "FILE", "The press's ICC profile, for cmyk", "a plain separation"},
              {"separations", "", "Write a plate for each ink: NAME-c, -m, -y and -k", "off",
               Flag::Role::run},
              {"linear", "", "Match coverage to linear light, not to the encoded grey", "off"},
              {"rule", "NAME", "feedback, or classic for the published rule",
               "feedback; classic with --weight"},
              {"detail", "N", "Feedback rule: how firmly marks hold to fine detail, 0 to 4", "0.7"},
              {"weight", "FIELD", "Classic rule: the inhibitor's weight, 0 to 4",
               "from the picture"},
              {"noise", "N", "Classic rule: the deviation of the noise at each step, 0 to 1",
               "0.1"},
              {"cell", "LENGTH", "Output pixels for each simulated cell", "radius / 4, at least 1"},
          }),
          true),
      nullptr,
      read_halftone};
}

}  // namespace morphogen::cli

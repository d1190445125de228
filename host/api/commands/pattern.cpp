#include "api/flags/flags.h"
#include "models/models.h"

namespace morphogen::inline api {
namespace {

bool is_regular(const Settings& settings) {
  return settings.own<PatternOptions>().lattice != LatticeKind::random;
}

Condition regular_lattice() {
  return {"with --lattice square or hex",
          [](const Situation& s) { return is_regular(s.settings); }};
}

Parameters pattern_parameters() {
  using Own = PatternOptions;
  return {
      declare("inner", OWN(inner), "Radii of the inner ellipse, in pixels or with a unit").chief(),
      declare("outer", OWN(outer), "Radii of the outer ellipse, likewise").chief(),
      declare("ring", OWN(ring), "Leave the inner ellipse out of the outer"),
      declare("inner-bias", OWN(inner_bias), "Added to the inner mean")
          .usually(-0.3, 0.3)
          .chief()
          .within(-1, 1),
      declare("outer-bias", OWN(outer_bias), "Added to the outer mean")
          .usually(-0.3, 0.3)
          .within(-1, 1),
      declare("scale", OWN(scale), "A factor on all the radii")
          .usually(0.25, 12)
          .chief()
          .within(0.01, 1000),
      in_degrees(declare("rotate", OWN(rotate), "Turns both ellipses").chief())
          .only({"where an ellipse is not a circle",
                 [](const Situation& s) {
                   const PatternOptions& o = s.settings.own<PatternOptions>();
                   return o.inner.x != o.inner.y || o.outer.x != o.outer.y;
                 }}),
      declare_form("start", ValueType::file, "PICTURE",
                   "Start alive where this is lighter than mid-grey",
                   [](Settings& s, Text path) {
                     s.own<PatternOptions>().start = read_pattern_start(s, path);
                   })
          .by_default("noise"),
      hold_parameter([](Settings& s) {
        return Field{Field::Kind::map, 1, 0, s.own<PatternOptions>().start};
      }),
      declare("iterations", OWN(iterations), "Steps of the rule")
          .usually(1, 120)
          .within(1, kMostSteps),
      declare("tween", OWN(tween),
              "Give an animation frames between the steps, as a loop always has")
          .only({"with --animate and without --loop or --cycle",
                 [](const Situation& s) {
                   const Job& job = s.settings.job;
                   return (job.animate || job.sound) && !job.loop && !job.cycle;
                 }})
          .needs("--tween: the random lattice has no frames between steps; use square or hex",
                 is_regular),
      cycle_parameter(),
      declare("wrap", AT(common.wrap), "Make a tile that repeats without a seam"),
      declare_choice("lattice", OWN(lattice), "Where the cells lie: square, hex or random",
                     {{"square", LatticeKind::square},
                      {"hex", LatticeKind::hex},
                      {"random", LatticeKind::random}})
          .chief(),
      in_degrees(declare("lattice-angle", OWN(lattice_angle), "Turns the lattice"))
          .shown_as("DEG")
          .only(regular_lattice()),
      declare("mask-samples", OWN(mask_samples), "A mask takes N x N samples in each cell")
          .within(1, 64),
      declare("cell", OWN(cell), "Output pixels for each simulated cell")
          .usually(1, 16)
          .by_default("a twelfth of the outer radius, or more for a fine one")};
}

/// A pattern's default radii and its presets' are in pixels. With a physical size they are counted
/// at 300 dpi, so that another --dpi gives the same pattern. Not so beside the user's own pixels.
void make_radii_physical(Arguments& arguments, const EffectCommand& command) {
  if (!arguments.has("size") || !arguments.all("size", parse_size).back().is_physical()) return;
  std::map<std::string, std::vector<std::string>> physical;
  for (const char* name : {"inner", "outer"}) {
    const bool is_presets =
        arguments.origins.contains(name) && arguments.origins[name].starts_with("--preset ");
    if (arguments.has(name) && !is_presets) {
      if (!arguments.all(name, parse_radii).back().x.inches) return;
      continue;
    }
    const Radii radii =
        parse_radii(is_presets ? arguments.values[name].back()
                               : find_parameter(command.parameters, name)->default_text);
    const auto points = [](Length pixels) {
      return text_of(pixels.value * 72 / kDefaultDpi) + "pt";
    };
    physical[name] = {points(radii.x) + "," + points(radii.y)};
  }
  for (const auto& [name, values] : physical) {
    arguments.values[name] = values;
    arguments.origins.emplace(name, "--size");
  }
}

}  // namespace

EffectCommand pattern_command() {
  EffectCommand command = completed(
      {"pattern", "Make a Turing pattern from two neighbourhoods",
       "morphogen pattern --size 1200x800 -o stripes.png --inner 3,6 --outer 12,6 --rotate x:0:180",
       Reads::picture_or_nothing,
       joined({about("The pattern", pattern_parameters()), pattern_finish_parameters()}),
       [](const Settings& s) { return pattern_effect(s.options<PatternOptions>()); }});
  // A pattern that starts from a picture has none, unless its cells are scattered.
  named(command.parameters, "seed").only({"where there is noise", [](const Situation& s) {
                                            const auto& pattern = s.settings.own<PatternOptions>();
                                            return !pattern.start ||
                                                   pattern.lattice == LatticeKind::random;
                                          }});
  command.amend = make_radii_physical;
  return command;
}

}  // namespace morphogen::inline api

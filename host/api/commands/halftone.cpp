// `halftone`, and `wedge`, which takes its flags, presets and recipes.
#include "api/flags/flags.h"
#include "models/models.h"

namespace morphogen::inline api {
namespace {

const HalftoneOptions& halftone_of(const Settings& s) {
  return s.own<HalftoneOptions>();
}

/// Whether a halftone depends on more of its input than the luma.
bool colour_counts(const Settings& s) {
  return s.common.color != ColourMode::gray || !s.common.inks.spots.empty() ||
         halftone_of(s).grey || s.common.shows_source();
}

Condition long_marks() {
  return {"to lines and a pen, or with an --anisotropy under 1", [](const Situation& s) {
            const HalftoneOptions& options = halftone_of(s.settings);
            return options.rule->has_waves() || options.rule == pen_rule() ||
                   (options.anisotropy < 1 && options.rule != stipple_rule());
          }};
}

bool has_plates(const Settings& s) {
  return s.common.color == ColourMode::cmyk || !s.common.inks.spots.empty();
}

bool has_pen(const Settings& s) {
  return halftone_of(s).rule == pen_rule();
}

/// It then takes "20%" as well as "20".
Parameter as_percentage(Parameter parameter) {
  parameter.apply = [number = parameter.apply](Settings& s, Text text) {
    return number(s, text_of(parse_percentage(text)));
  };
  return parameter.shown_as("PERCENT");
}

Parameter rule_parameter() {
  using Own = HalftoneOptions;
  std::vector<std::pair<std::string, const RuleDescriptor*>> words;
  std::string summary;
  for (const RuleDescriptor* rule : halftone_rules()) {
    words.emplace_back(rule->name, rule);
    summary +=
        (summary.empty() ? "" : "; ") + words.back().first + " for " + std::string(rule->summary);
  }
  return declare_choice("rule", OWN(rule), summary, words)
      .chief()
      .needs(
          "--rule: a plot of strokes or dots cannot hold the photograph that --outside source "
          "shows; use "
          "--outside paper",
          [](const Settings& s) {
            return !halftone_of(s).rule->is_plotted() || !s.common.shows_source();
          })
      .by_default("feedback; lines with --crosshatch; classic with --weight");
}

/// A flag that some rule's descriptor lists applies only to the rules that list it.
void limit_to_listing_rules(Parameter& parameter) {
  const auto is_listed = [name = parameter.name](const RuleDescriptor* rule) {
    return std::ranges::count(rule->flags, name) > 0;
  };
  std::string names;
  for (const RuleDescriptor* rule : halftone_rules()) {
    if (is_listed(rule)) names += (names.empty() ? "" : " or ") + std::string(rule->name);
  }
  if (names.empty()) return;
  parameter.conditions.insert(parameter.conditions.begin(),
                              {"with --rule " + names, [is_listed](const Situation& s) {
                                 return is_listed(halftone_of(s.settings).rule);
                               }});
}

void withhold_from(const RuleDescriptor* rule, Parameter& parameter) {
  const auto lack = std::ranges::find(rule->lacks, parameter.name, &RuleDescriptor::Lack::flag);
  if (lack == rule->lacks.end()) return;
  const auto is_another = [rule](const Situation& s) {
    return halftone_of(s.settings).rule != rule;
  };
  if (lack->refusal.empty()) {
    parameter.conditions.push_back({"without --rule " + std::string(rule->name), is_another});
  } else {
    parameter.requirements.push_back(
        {"--" + parameter.name + ": " + std::string(lack->refusal), is_another});
  }
}

Parameters halftone_parameters() {
  using Own = HalftoneOptions;
  return {
      declare("radius", OWN(radius), "About the width of a mark, in pixels or with a unit: 0.8mm")
          .usually(0.8, 24)
          .chief()
          .by_default("follows the size"),
      scale_parameter(OWN(scale), "radius").chief(),
      declare("ratio", OWN(ratio), "The activator's radius as a share of --radius")
          .within(0.1, 0.9),
      declare("iterations", OWN(iterations), "Steps of the rule")
          .usually(1, 80)
          .within(1, kMostSteps),
      declare("anisotropy", OWN(anisotropy), "A mark's width over its length, where 1 is round")
          .chief()
          .within(0.1, 1)
          .shown_as("S"),
      in_degrees(declare_field_or("follow", "angle", OWN(angle),
                                  "Along the edges; around:X,Y or from:X,Y a point; or at an angle",
                                  parse_angle)
                     .chief())
          .only(long_marks()),
      declare("smooth", OWN(smooth), "How far the edges' direction is averaged; more is calmer")
          .usually(0, 16)
          .chief()
          .in("radii")
          .within(0, 32)
          .by_default(text_of(feedback_rule()->smooth) + "; " + text_of(lines_rule()->smooth) +
                      " for lines; " + text_of(pen_rule()->smooth) + " for a pen")
          .only(long_marks())
          .only({"with --angle follow",
                 [](const Situation& s) { return !halftone_of(s.settings).angle; }}),
      declare("angles", OWN(angles), "How many directions a mark can take")
          .usually(1, 32)
          .within(1, 180)
          .by_default("8; 24 for circles, rays, guides and time")
          .only(long_marks())
          .only({"where the angle varies",
                 [](const Situation& s) {
                   return !halftone_of(s.settings).angle ||
                          halftone_of(s.settings).angle->varies() ||
                          s.settings.common.guide_picture || s.settings.common.form;
                 }}),
      declare_choice("color", AT(common.color), "gray, or rgb or cmyk to halftone each channel",
                     {{"gray", ColourMode::gray},
                      {"grey", ColourMode::gray},
                      {"rgb", ColourMode::rgb},
                      {"cmyk", ColourMode::cmyk}})
          .chief()
          .shown_as("MODE")
          .only({"without --inks",
                 [](const Situation& s) { return s.settings.common.inks.spots.empty(); }}),
      declare("separations", AT(job.separations),
              "Write a plate for each ink: NAME-c, -m, -y and -k, or NAME-1 and so on")
          .of_the_delivery()
          .implies({.flag = "color", .value = "cmyk", .is_recorded = true, .unless = "inks"})
          .needs("--separations: plates are for inks; use --color cmyk, or --inks", has_plates),
      declare("linear", OWN(linear), "Match coverage to linear light, not to the encoded grey"),
      rule_parameter(),
      declare("crosshatch", OWN(crosshatch), "Cross the shadows with a second set of lines")
          .chief()
          .implies({"rule", "lines"})
          .needs("--crosshatch: only the lines rule has it; use --rule lines",
                 [](const Settings& s) { return halftone_of(s).rule == lines_rule(); }),
      declare("hatch-angle", OWN(hatch_angle), "The angle at which strokes cross")
          .in("degrees")
          .within(20, 160)
          .shown_as("DEG")
          .by_default("90; 63 for a pen")
          .only({"with --crosshatch or a pen",
                 [](const Situation& s) {
                   return halftone_of(s.settings).crosshatch || has_pen(s.settings);
                 }}),
      declare("detail", OWN(detail), "How firmly marks hold to fine detail").chief().within(0, 4),
      declare("weight", OWN(weight), "The inhibitor's weight; more is darker")
          .within(0, 4)
          .by_default("from the picture")
          .implies({"rule", "classic"})
          .needs("--weight: only the classic rule has a weight; use --rule classic",
                 [](const Settings& s) { return halftone_of(s).rule == classic_rule(); }),
      declare("noise", OWN(noise), "The deviation of the noise at each step").within(0, 1),
      declare("wrap", AT(common.wrap), "Take the picture as a tile, and keep it seamless"),
      declare("cell", OWN(cell), "Output pixels for each simulated cell")
          .usually(1, 16)
          .by_default("a quarter of the radius, or more for a fine one")};
}

Parameters press_parameters() {
  using Own = HalftoneOptions;
  Parameter limit =
      declare("ink-limit", OWN(ink_limit), "The most ink in one place, for cmyk and spot inks")
          .usually(100, 400)
          .within(1, 800)
          .by_default("none")
          .needs("--ink-limit: it is for several inks; give --color cmyk or --inks", has_plates);
  return {spot_inks_parameter(
              "Separate the picture into one to eight spot inks, in the order of printing")
              .chief(),
          declare_form(
              "dot-gain", ValueType::text, "PERCENT[,...]",
              "Compensate for ink that spreads by this much at mid-grey; one for all inks, or each",
              [](Settings& s, Text text) { s.own<Own>().curves = parse_dot_gains(text); })
              .by_default("0")
              .excludes("curve"),
          declare_form(
              "curve", ValueType::file, "FILE",
              "The same from a CSV of coverage sent and measured; may be repeated for each ink",
              [](Settings& s, Text path) {
                for (const NamedCurve& curve : s.maps->read_curves(path))
                  s.own<Own>().measured_curves.push_back(curve);
              })
              .by_default("none")
              .repeated()
              .excludes("dot-gain"),
          as_percentage(limit),
          as_percentage(declare("least-coverage", OWN(least_coverage),
                                "Leave an ink out where it would cover less than this")
                            .usually(0, 20)
                            .within(0, 50))};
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
  auto options = settings.options<HalftoneOptions>();
  // It keeps each pixel's luma, so to a plain grey it could only add rounding.
  if (!colour_counts(settings)) options.saturation = 1;
  if (!options.measured_curves.empty())
    options.curves = curves_for_inks(options.measured_curves, ink_names(options));
  return options;
}

Parameters marks_and_inks() {
  Parameters flags =
      joined({about("The marks", halftone_parameters()),
              about("Ink and paper", joined({ink_parameters(), press_parameters()}))});
  for (Parameter& flag : flags) {
    limit_to_listing_rules(flag);
    for (const RuleDescriptor* rule : halftone_rules()) withhold_from(rule, flag);
  }
  named(flags, "pen")
      .needs("--pen: it is the width of strokes; give --centerlines too, or --rule pen",
             [](const Settings& s) { return s.common.centerlines || has_pen(s); });
  return flags;
}

bool is_grey(const Settings& s) {
  return s.common.color == ColourMode::gray && s.common.inks.spots.empty();
}

/// A light ink takes the place of black, as any other does.
std::string negative_caution(const Situation& s) {
  const Inks& inks = s.settings.common.inks;
  if (!inks.spots.empty() || !inks.paper || luma_of(inks.ink) <= luma_of(*inks.paper) ||
      s.settings.common.invert)
    return "";
  return "it is lighter than the paper and goes where the picture is dark, which gives a negative; "
         "for a positive, use --inks " +
         s.settings.job.recipe.flags.at("ink").back();
}

}  // namespace

EffectCommand halftone_command() {
  const Parameters of_source{
      declare_form(
          "grey", ValueType::text, "R,G,B", "The channels' weights; 1,0,0 is a red filter",
          [](Settings& s, Text text) { s.own<HalftoneOptions>().grey = parse_weights(text); })
          .by_default("0.299,0.587,0.114")
          .only({"to a grey result", [](const Situation& s) { return is_grey(s.settings); }}),
      guide_parameter().only(long_marks()),
      form_parameter()
          .only(long_marks())
          .only({"without --wrap or an --angle that varies",
                 [](const Situation& s) {
                   const std::optional<Field>& angle = halftone_of(s.settings).angle;
                   return !s.settings.common.wrap && !(angle && angle->varies());
                 }}),
      outside_parameter().needs("--outside source: it needs RGB on a paper; leave out --color "
                                "cmyk, --paper none, --min-mark, --palette and --wrap",
                                [](const Settings& s) {
                                  const CommonOptions& o = s.common;
                                  return !o.shows_source() ||
                                         (o.color != ColourMode::cmyk && o.inks.paper &&
                                          !o.min_mark && o.palette.empty() && !o.wrap);
                                })};
  const Parameter palette =
      palette_parameter("Colours from the ink's to the paper's; or a picture's, from dark to light",
                        "ink and paper")
          .needs("--palette: it colours a grey result; leave out --color and --inks", is_grey);
  EffectCommand command = completed(
      {"halftone", "Redraw a picture as reaction-diffusion marks",
       "morphogen halftone photo.png -o print.png --size 4000x --radius 8", Reads::picture,
       joined({about("The marks", of_source), marks_and_inks(),
               about("Colour and relief", joined({{palette}, light_parameters(0)}))}),
       [](const Settings& s) { return halftone_effect(halftone_options(s)); }});
  named(command.parameters, "saturation").only({"where colour counts", [](const Situation& s) {
                                                  return colour_counts(s.settings);
                                                }});
  named(command.parameters, "ink").caution = negative_caution;
  return command;
}

EffectCommand wedge_command() {
  EffectCommand wedge =
      completed({"wedge", "Write a step chart in a halftone's marks, to measure for --curve",
                 "morphogen wedge -o wedge.tif --radius 0.3mm --dpi 600 --depth 1", Reads::nothing,
                 marks_and_inks(),
                 [](const Settings& s) { return wedge_effect(halftone_options(s)); }, "halftone"});
  for (const char* flag : {"linear", "wrap"})
    named(wedge.parameters, flag).conditions = {
        {"to halftone, and not to its chart", [](const Situation& /*s*/) { return false; }}};
  named(wedge.parameters, "size").default_text = "patches of an inch, or of 48 radii";
  return wedge;
}

}  // namespace morphogen::inline api

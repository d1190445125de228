// The flags of halftones and patterns.
#include "api/flags/flags.h"

namespace morphogen::inline api {
namespace {

constexpr const char* kInksAlone =
    "--inks: they take the place of --color and --ink; leave those out";
constexpr const char* kOnlyGrey =
    "--ink and --paper: they colour only a grey result; use --color gray";

bool are_inks_alone(const Settings& s) {
  const Inks& inks = s.inking.inks;
  return inks.spots.empty() || (s.halftone.color == ColourMode::gray && inks.ink == kBlackColour);
}

bool can_be_coloured(const Settings& s) {
  const Inks& inks = s.inking.inks;
  return s.halftone.color == ColourMode::gray || inks == Inks{} || !inks.spots.empty() ||
         (s.halftone.color == ColourMode::cmyk && inks == Inks{kBlackColour, {}});
}

bool has_plates(const Settings& s) {
  return s.halftone.color == ColourMode::cmyk || !s.inking.inks.spots.empty();
}

Condition grey_result() {
  return {"to a grey result", [](const Situation& s) {
            return s.settings.halftone.color == ColourMode::gray && !has_plates(s.settings);
          }};
}

bool is_plotted(const Settings& s) {
  return s.halftone.rule == pen_rule();
}

Condition regular_lattice() {
  return {"with --lattice square or hex",
          [](const Situation& s) { return s.settings.pattern.lattice != LatticeKind::random; }};
}

/// It then takes "20%" as well as "20".
Parameter as_percentage(Parameter parameter) {
  parameter.apply = [number = parameter.apply](Settings& s, Text text) {
    return number(s, text_of(parse_percentage(text)));
  };
  return std::move(parameter).shown_as("PERCENT");
}

Parameter rule_parameter() {
  std::vector<std::pair<std::string, const RuleDescriptor*>> words;
  std::string summary;
  for (const RuleDescriptor* rule : halftone_rules()) {
    words.emplace_back(rule->name, rule);
    summary +=
        (summary.empty() ? "" : "; ") + words.back().first + " for " + std::string(rule->summary);
  }
  return declare_choice("rule", AT(halftone.rule), summary, words)
      .chief()
      .needs(
          "--rule pen: a plot cannot hold the photograph that --outside source shows; use "
          "--outside paper",
          [](const Settings& s) { return !is_plotted(s) || !s.directing.shows_source(); })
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
                                 return is_listed(s.settings.halftone.rule);
                               }});
}

void withhold_from(const RuleDescriptor* rule, Parameter& parameter) {
  const auto lack = std::ranges::find(rule->lacks, parameter.name, &RuleDescriptor::Lack::flag);
  if (lack == rule->lacks.end()) return;
  const auto is_another = [rule](const Situation& s) { return s.settings.halftone.rule != rule; };
  if (lack->refusal.empty()) {
    parameter.conditions.push_back({"without --rule " + std::string(rule->name), is_another});
  } else {
    parameter.requirements.push_back(
        {"--" + parameter.name + ": " + std::string(lack->refusal), is_another});
  }
}

Parameters limited_to_their_rules(Parameters parameters) {
  for (Parameter& parameter : parameters) {
    limit_to_listing_rules(parameter);
    for (const RuleDescriptor* rule : halftone_rules()) withhold_from(rule, parameter);
  }
  return parameters;
}

}  // namespace

Parameters halftone_parameters() {
  return limited_to_their_rules(
      {declare("radius", AT(halftone.radius),
               "About the width of a mark, in pixels or with a unit: 0.8mm")
           .usually(0.8, 24)
           .chief()
           .by_default("follows the size"),
       scale_parameter(AT(halftone.scale), "radius").chief(),
       declare("ratio", AT(halftone.ratio), "The activator's radius as a share of --radius")
           .within(0.1, 0.9),
       declare("iterations", AT(halftone.iterations), "Steps of the rule")
           .usually(1, 80)
           .within(1, kMostSteps),
       declare("anisotropy", AT(halftone.anisotropy),
               "A mark's width over its length, where 1 is round")
           .chief()
           .within(0.1, 1)
           .shown_as("S"),
       in_degrees(
           declare_field_or("follow", "angle", AT(halftone.angle),
                            "Along the edges; around:X,Y or from:X,Y a point; or at an angle",
                            parse_angle)
               .chief())
           .only(long_marks()),
       declare("smooth", AT(halftone.smooth),
               "How far the edges' direction is averaged; more is calmer")
           .usually(0, 16)
           .chief()
           .in("radii")
           .within(0, 32)
           .by_default(text_of(feedback_rule()->smooth) + "; " + text_of(lines_rule()->smooth) +
                       " for lines; " + text_of(pen_rule()->smooth) + " for a pen")
           .only(long_marks())
           .only({"with --angle follow",
                  [](const Situation& s) { return !s.settings.halftone.angle; }}),
       declare("angles", AT(halftone.angles), "How many directions a mark can take")
           .usually(1, 32)
           .within(1, 180)
           .by_default("8; 24 for circles, rays, guides and time")
           .only(long_marks())
           .only({"where the angle varies",
                  [](const Situation& s) {
                    return !s.settings.halftone.angle || s.settings.halftone.angle->varies() ||
                           s.settings.directing.guide_picture;
                  }}),
       declare_choice("color", AT(halftone.color), "gray, or rgb or cmyk to halftone each channel",
                      {{"gray", ColourMode::gray},
                       {"grey", ColourMode::gray},
                       {"rgb", ColourMode::rgb},
                       {"cmyk", ColourMode::cmyk}})
           .chief()
           .shown_as("MODE")
           .only({"without --inks",
                  [](const Situation& s) { return s.settings.inking.inks.spots.empty(); }}),
       declare("separations", AT(job.separations),
               "Write a plate for each ink: NAME-c, -m, -y and -k, or NAME-1 and so on")
           .of_the_delivery()
           .implies({.flag = "color", .value = "cmyk", .is_recorded = true, .unless = "inks"})
           .needs("--separations: plates are for inks; use --color cmyk, or --inks", has_plates),
       declare("linear", AT(halftone.linear),
               "Match coverage to linear light, not to the encoded grey"),
       rule_parameter(),
       declare("crosshatch", AT(halftone.crosshatch),
               "Cross the shadows with a second set of lines")
           .chief()
           .implies({"rule", "lines"})
           .needs("--crosshatch: only the lines rule has it; use --rule lines",
                  [](const Settings& s) { return s.halftone.rule == lines_rule(); }),
       declare("hatch-angle", AT(halftone.hatch_angle), "The angle at which strokes cross")
           .in("degrees")
           .within(20, 160)
           .shown_as("DEG")
           .by_default("90; 63 for a pen")
           .only({"with --crosshatch or a pen",
                  [](const Situation& s) {
                    return s.settings.halftone.crosshatch || is_plotted(s.settings);
                  }}),
       declare("detail", AT(halftone.detail), "How firmly marks hold to fine detail")
           .chief()
           .within(0, 4),
       declare("weight", AT(halftone.weight), "The inhibitor's weight; more is darker")
           .within(0, 4)
           .by_default("from the picture")
           .implies({"rule", "classic"})
           .needs("--weight: only the classic rule has a weight; use --rule classic",
                  [](const Settings& s) { return s.halftone.rule == classic_rule(); }),
       declare("noise", AT(halftone.noise), "The deviation of the noise at each step").within(0, 1),
       declare("wrap", AT(halftone.wrap), "Take the picture as a tile, and keep it seamless"),
       declare("cell", AT(halftone.cell), "Output pixels for each simulated cell")
           .usually(1, 16)
           .by_default("a quarter of the radius, or more for a fine one")});
}

Parameters pattern_parameters() {
  return {
      declare("inner", AT(pattern.inner), "Radii of the inner ellipse, in pixels or with a unit")
          .chief(),
      declare("outer", AT(pattern.outer), "Radii of the outer ellipse, likewise").chief(),
      declare("ring", AT(pattern.ring), "Leave the inner ellipse out of the outer"),
      declare("inner-bias", AT(pattern.inner_bias), "Added to the inner mean")
          .usually(-0.3, 0.3)
          .chief()
          .within(-1, 1),
      declare("outer-bias", AT(pattern.outer_bias), "Added to the outer mean")
          .usually(-0.3, 0.3)
          .within(-1, 1),
      declare("scale", AT(pattern.scale), "A factor on all the radii")
          .usually(0.25, 12)
          .chief()
          .within(0.01, 1000),
      in_degrees(declare("rotate", AT(pattern.rotate), "Turns both ellipses").chief())
          .only({"where an ellipse is not a circle",
                 [](const Situation& s) {
                   const PatternOptions& o = s.settings.pattern;
                   return o.inner.x != o.inner.y || o.outer.x != o.outer.y;
                 }}),
      declare_form("start", ValueType::file, "PICTURE",
                   "Start alive where this is lighter than mid-grey",
                   [](Settings& s, Text path) { s.pattern.start = s.maps->read_drawing(path); })
          .by_default("noise"),
      declare("iterations", AT(pattern.iterations), "Steps of the rule")
          .usually(1, 120)
          .within(1, kMostSteps),
      declare("tween", AT(pattern.tween),
              "Give an animation frames between the steps, as a loop always has")
          .only({"with --animate and without --loop",
                 [](const Situation& s) { return s.settings.job.animate && !s.settings.job.loop; }})
          .needs("--tween: the random lattice has no frames between steps; use square or hex",
                 [](const Settings& s) { return s.pattern.lattice != LatticeKind::random; }),
      declare("wrap", AT(pattern.wrap), "Make a tile that repeats without a seam"),
      declare_choice("lattice", AT(pattern.lattice), "Where the cells lie: square, hex or random",
                     {{"square", LatticeKind::square},
                      {"hex", LatticeKind::hex},
                      {"random", LatticeKind::random}})
          .chief(),
      in_degrees(declare("lattice-angle", AT(pattern.lattice_angle), "Turns the lattice"))
          .shown_as("DEG")
          .only(regular_lattice()),
      declare("mask-samples", AT(pattern.mask_samples), "A mask takes N x N samples in each cell")
          .within(1, 64)
          .only(regular_lattice()),
      declare("cell", AT(pattern.cell), "Output pixels for each simulated cell")
          .usually(1, 16)
          .by_default("a twelfth of the outer radius, or more for a fine one")};
}

Parameters ink_parameters() {
  return {declare("ink", AT(inking.inks.ink), "The colour of black")
              .chief()
              .only(grey_result())
              .needs(kInksAlone, are_inks_alone)
              .needs(kOnlyGrey, can_be_coloured),
          paper_parameter("The colour of white in a grey result, or under spot inks",
                          [](Settings& s, Text text) { s.inking.inks.paper = parse_paper(text); })
              .needs(kOnlyGrey, can_be_coloured),
          declare("min-mark", AT(inking.min_mark),
                  "No speck of ink or of paper is smaller than a disc this wide")
              .usually(0, 24)
              .by_default("any size"),
          declare("underbase", AT(inking.inks.underbase),
                  "Print white under all the inks first, for a dark cloth; its plate is NAME-0")
              .needs("--underbase: it lies under spot inks; give --inks or --ink, and no --color",
                     [](const Settings& s) {
                       return s.halftone.color == ColourMode::gray && !s.job.converts_to_cmyk;
                     })
              .needs("--underbase: it is for whole marks with bare cloth round them; leave out "
                     "--centerlines, --wrap and --outside source",
                     [](const Settings& s) {
                       return !s.inking.centerlines && !s.directing.shows_source() &&
                              !s.halftone.wrap && !s.pattern.wrap && !s.react.wrap;
                     })
              .needs("--underbase: an ink has its name; give that ink another",
                     [](const Settings& s) {
                       return std::ranges::count(s.inking.inks.spots, kUnderbaseName, &Ink::name) ==
                              0;
                     }),
          declare("choke", AT(inking.choke), "How far the underbase stays inside the inks' edges")
              .usually(0, 8)
              .by_default("0.2mm")
              .needs("--choke: it narrows an underbase; give --underbase too",
                     [](const Settings& s) { return s.inking.inks.underbase; }),
          declare("centerlines", AT(inking.centerlines),
                  "Write strokes along the middle of each mark, for a pen, to an SVG or a PDF"),
          declare("pen", AT(inking.pen), "The width of the pen")
              .usually(0.5, 24)
              .by_default("follows the marks")
              .needs("--pen: it is the width of strokes; give --centerlines too, or with halftone "
                     "--rule pen",
                     [](const Settings& s) { return s.inking.centerlines || is_plotted(s); })};
}

Parameters ink_parameters_of_halftone() {
  return limited_to_their_rules(ink_parameters());
}

Parameters ink_parameters_beside_relief() {
  const Condition unpainted{"without --palette and --height-map", [](const Situation& s) {
                              return s.settings.relief.palette.empty() &&
                                     !s.settings.relief.height_map;
                            }};
  Parameters flags = ink_parameters();
  for (Parameter& flag : flags)
    if (flag.name == "ink" || flag.name == "paper") flag.conditions.push_back(unpainted);
  return flags;
}

Parameters press_parameters() {
  Parameter limit =
      declare("ink-limit", AT(halftone.ink_limit),
              "The most ink in one place, for cmyk and spot inks")
          .usually(100, 400)
          .within(1, 800)
          .by_default("none")
          .needs("--ink-limit: it is for several inks; give --color cmyk or --inks", has_plates);
  return {declare_form("inks", ValueType::text, "[NAME=]COLOUR,...",
                       "Separate the picture into one to eight spot inks, in the order of printing",
                       [](Settings& s, Text text) {
                         s.inking.inks.spots = parse_inks(text);
                         s.job.spot_inks = static_cast<int>(s.inking.inks.spots.size());
                       })
              .chief()
              .by_default("none")
              .needs(kInksAlone, are_inks_alone),
          declare_form(
              "dot-gain", ValueType::text, "PERCENT[,...]",
              "Compensate for ink that spreads by this much at mid-grey; one for all inks, or each",
              [](Settings& s, Text text) { s.halftone.curves = parse_dot_gains(text); })
              .by_default("0")
              .excludes("curve"),
          declare_form(
              "curve", ValueType::file, "FILE",
              "The same from a CSV of coverage sent and measured; may be repeated for each ink",
              [](Settings& s, Text path) {
                for (const NamedCurve& curve : s.maps->read_curves(path))
                  s.measured_curves.push_back(curve);
              })
              .by_default("none")
              .repeated()
              .excludes("dot-gain"),
          as_percentage(limit),
          as_percentage(declare("least-coverage", AT(halftone.least_coverage),
                                "Leave an ink out where it would cover less than this")
                            .usually(0, 20)
                            .within(0, 50))};
}

}  // namespace morphogen::inline api

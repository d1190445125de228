// The flags of masks, paper, inks, palettes and light.
#include "api/flags/flags.h"

namespace morphogen::inline api {
namespace {

constexpr const char* kInksAlone =
    "--inks: they take the place of --color and --ink; leave those out";
constexpr const char* kOnlyGrey =
    "--ink and --paper: they colour only a grey result; use --color gray";

bool are_inks_alone(const Settings& s) {
  const Inks& inks = s.common.inks;
  return inks.spots.empty() || (s.common.color == ColourMode::gray && inks.ink == kBlackColour);
}

bool can_be_coloured(const Settings& s) {
  const Inks& inks = s.common.inks;
  return s.common.color == ColourMode::gray || inks == Inks{} || !inks.spots.empty() ||
         (s.common.color == ColourMode::cmyk && inks == Inks{kBlackColour, {}});
}

bool shows_ink(const Settings& s) {
  const Inks& inks = s.common.inks;
  const auto is_paper = [&](const Ink& ink) { return ink.colour == inks.paper; };
  return s.common.is_shaded() || s.common.shows_source() ||
         !(inks.spots.empty() ? inks.ink == inks.paper : std::ranges::all_of(inks.spots, is_paper));
}

constexpr const char* kInkIsPaper =
    "--paper and --ink or --inks: they are the same colour, so nothing would show; give another";

std::vector<Colour> parse_ramp(const std::string& text, MapReader& maps) {
  const uint64_t digest = maps.digest();
  std::vector<Colour> colours = parse_palette(text, maps);
  const bool is_from_picture = digest != maps.digest();
  if (is_from_picture)
    std::ranges::stable_sort(colours, {},
                             [](Colour c) { return 2 * c.red + 5 * c.green + c.blue; });
  // A picture that did not fit the budget gave none, and the render will be refused.
  return colours.empty() ? std::vector{kBlackColour} : colours;
}

Parameter mask_parameter() {
  constexpr size_t kMostMasks = 16;
  Parameter mask = declare("mask", AT(common.mask),
                           "The effect shows at 1, and thins out to nothing at 0; several multiply")
                       .usually(0, 1)
                       .within(-10, 10)
                       .by_default("1")
                       .repeated();
  mask.apply = [](Settings& settings, Text text) {
    const Field field = parse_mask(text, *settings.maps);
    std::optional<Field>& all = settings.common.mask;
    all = all ? product_of(*all, field) : field;
    if (all->source && all->source->factors.size() > kMostMasks)
      throw UsageError("there are over " + text_of(kMostMasks) + "; join some in a picture");
    return bounds_of(field);
  };
  return mask;
}

}  // namespace

Parameters mask_and_margin_parameters() {
  return {mask_parameter(), declare("margin", AT(common.layout.framing.margin),
                                    "Bare paper round the picture, within the size")
                                .usually(0, 12)};
}

Parameter outside_parameter() {
  return declare_choice("outside", AT(common.outside),
                        "paper, or the untouched source, where the mask is 0",
                        {{"paper", Outside::paper}, {"source", Outside::source}})
      .only({"with --mask", [](const Situation& s) { return s.settings.common.mask.has_value(); }})
      .needs("--outside source: a photograph needs 8 or 16 bits; leave out --depth 1",
             [](const Settings& s) { return !s.common.shows_source() || s.common.depth > 1; });
}

Parameter paper_parameter(std::string summary) {
  Parameter paper =
      declare_form("paper", ValueType::colour, "COLOUR|none", std::move(summary),
                   [](Settings& s, Text text) { s.common.inks.paper = parse_paper(text); })
          .chief();
  paper.default_text = "#ffffff";
  paper.choices = {"none"};
  return paper;
}

bool leaves_paper(const Settings& settings) {
  return settings.common.mask || settings.common.layout.framing.margin.value > 0;
}

Parameters ink_parameters() {
  return {
      declare("ink", AT(common.inks.ink), "The colour of black")
          .chief()
          .only({"to a grey result without --palette",
                 [](const Situation& s) {
                   const CommonOptions& o = s.settings.common;
                   return o.color == ColourMode::gray && o.inks.spots.empty() && o.palette.empty();
                 }})
          .needs(kInksAlone, are_inks_alone)
          .needs(kOnlyGrey, can_be_coloured)
          .needs(kInkIsPaper, shows_ink),
      paper_parameter("The colour of white in a grey result, or under spot inks")
          .only({"without --palette, or to a mask or a margin",
                 [](const Situation& s) {
                   return s.settings.common.palette.empty() || leaves_paper(s.settings);
                 }})
          .needs(kOnlyGrey, can_be_coloured)
          .needs(kInkIsPaper, shows_ink),
      declare("min-mark", AT(common.min_mark),
              "No speck of ink or of paper is smaller than a disc this wide")
          .usually(0, 24)
          .by_default("any size"),
      declare("underbase", AT(common.inks.underbase),
              "Print white under all the inks first, for a dark cloth; its plate is NAME-0")
          .needs("--underbase: it lies under spot inks; give --inks or --ink, and no --color",
                 [](const Settings& s) {
                   return s.common.color == ColourMode::gray && !s.job.converts_to_cmyk;
                 })
          .needs("--underbase: it is for whole marks with bare cloth round them; leave out "
                 "--centerlines, --wrap and --outside source",
                 [](const Settings& s) {
                   return !s.common.centerlines && !s.common.shows_source() && !s.common.wrap;
                 })
          .needs("--underbase: an ink has its name; give that ink another",
                 [](const Settings& s) {
                   return std::ranges::count(s.common.inks.spots, kUnderbaseName, &Ink::name) == 0;
                 }),
      declare("choke", AT(common.choke), "How far the underbase stays inside the inks' edges")
          .usually(0, 8)
          .by_default("0.2mm")
          .needs("--choke: it narrows an underbase; give --underbase too",
                 [](const Settings& s) { return s.common.inks.underbase; }),
      declare("centerlines", AT(common.centerlines),
              "Write strokes along the middle of each mark, for a pen, to an SVG or a PDF"),
      declare("pen", AT(common.pen), "The width of the pen")
          .usually(0.5, 24)
          .by_default("follows the marks")};
}

Parameter spot_inks_parameter(std::string summary) {
  return declare_form("inks", ValueType::text, "[NAME=]COLOUR,...", std::move(summary),
                      [](Settings& s, Text text) {
                        s.common.inks.spots = parse_inks(text);
                        s.job.spot_inks = static_cast<int>(s.common.inks.spots.size());
                      })
      .by_default("none")
      .needs(kInksAlone, are_inks_alone)
      .needs(kInkIsPaper, shows_ink);
}

Parameter palette_parameter(std::string summary, const std::string& usual) {
  return declare_form("palette", ValueType::text, "COLOURS|PICTURE", std::move(summary),
                      [](Settings& s, Text text) { s.common.palette = parse_ramp(text, *s.maps); })
      .by_default(usual);
}

Parameters light_parameters(double usual) {
  return {
      declare("impasto", AT(common.impasto),
              "The relative height of the lit relief, where 0 is flat")
          .usually(0, 3)
          .within(0, 100)
          .shown_as("H")
          .defaulting_to(usual),
      in_degrees(declare("light", AT(common.light), "Where the light on it comes from"))
          .shown_as("DEG")
          .only({"with an --impasto above 0", [usual](const Situation& s) {
                   return s.settings.common.impasto.value_or(Field::constant(usual)).greatest() > 0;
                 }})};
}

Parameters pattern_finish_parameters(const std::string& usual_palette) {
  const bool has_ink = usual_palette.empty();
  Parameters flags = about(
      "Colour and relief",
      joined(
          {{palette_parameter(
                "Colours from the lowest ground to the highest; or a picture's, from dark to light",
                has_ink ? "ink and paper" : usual_palette)
                .chief()},
           light_parameters(has_ink ? 0 : 1),
           {declare("height-map", AT(common.height_map),
                    "Write the pattern's own values as grey")}}));
  named(flags, "impasto").chief().within(0, 10);
  if (has_ink) {
    flags = joined(
        {flags,
         about(
             "Ink and paper",
             joined({ink_parameters(),
                     {spot_inks_parameter("Print it with a spot ink, which a PDF names")
                          .needs("--inks: a pattern has one ink; name one",
                                 [](const Settings& s) { return s.common.inks.spots.size() == 1; })
                          .needs("--inks: a spot ink cannot print shades; use --ink",
                                 [](const Settings& s) { return !s.common.is_shaded(); })}}))});
    named(flags, "pen")
        .needs("--pen: it is the width of strokes; give --centerlines too",
               [](const Settings& s) { return s.common.centerlines; });
  } else {
    flags = joined({flags, about("Colour and relief",
                                 {paper_parameter("Shows beyond the mask, and in the margin")
                                      .only({"with --mask or --margin", [](const Situation& s) {
                                               return leaves_paper(s.settings);
                                             }})})});
  }
  for (Parameter& flag : flags) {
    if (std::set<std::string>{"palette", "impasto", "light", "ink", "paper"}.contains(flag.name))
      flag.only({"without --height-map",
                 [](const Situation& s) { return !s.settings.common.height_map; }});
  }
  return flags;
}

}  // namespace morphogen::inline api

// The flags of colour growth and painting.
#include "api/flags/flags.h"

namespace morphogen::inline api {

Parameter mix_parameter() {
  return declare_field_or("edges", "mix", AT(growth.mix),
                          "How much of the picture itself is mixed in")
      .chief()
      .within(0, 1);
}

Parameters paint_parameters() {
  return {mix_parameter(),
          declare("stroke", AT(growth.stroke), "A stroke's usual length, in pixels or with a unit")
              .usually(6, 200)
              .chief()
              .by_default("follows the size"),
          scale_parameter(AT(growth.scale), "stroke").chief(),
          declare_choice("brush", AT(growth.brush), "The tool: bristle, flat, knife or soft",
                         {{"bristle", BrushKind::bristle},
                          {"flat", BrushKind::flat},
                          {"knife", BrushKind::knife},
                          {"soft", BrushKind::soft}})
              .chief(),
          in_degrees(declare_field_or(
              "follow", "angle", AT(growth.angle),
              "Along the forms; around:X,Y or from:X,Y a point; or at an angle", parse_angle)),
          declare("variety", AT(growth.variety),
                  "How far a stroke's lightness strays from the picture's")
              .usually(0, 0.3)
              .within(0, 1),
          declare("hue-variety", AT(growth.hue_variety), "How far its hue does")
              .usually(0, 0.15)
              .within(0, 1),
          declare("canvas", AT(growth.canvas), "How much canvas shows where the paint is thin")
              .chief()
              .within(0, 1)
              .shown_as("SHARE")};
}

namespace {

void add_start(Settings& settings, Text text) {
  // What begins with a number and a comma is a place, and so is a number alone, if a wrong one.
  if (text.empty() || number_in(text.substr(0, text.find(','))))
    return settings.growth.start.push_back(parse_start(text));
  if (settings.growth.start_picture) throw UsageError("it takes only one picture; leave one out");
  settings.growth.start_picture = settings.maps->read_start(text);
}

}  // namespace

Parameters growth_parameters(bool painting) {
  const GrowthDefaults defaults = painting ? kPaintDefaults : kGrowDefaults;
  Parameters all{
      (painting ? declare_form(
                      "start", ValueType::text, "X,Y[,COLOUR]",
                      "A living pixel, counted from the top left; may be repeated",
                      [](Settings& s, Text text) { s.growth.start.push_back(parse_start(text)); })
                : declare_form("start", ValueType::text, "X,Y[,COLOUR]|PICTURE",
                               "A living pixel, counted from the top left, which may be repeated; "
                               "or all of a picture that is not white",
                               add_start))
          .by_default("none")
          .repeated(),
      declare("starts", AT(growth.starts), "Living pixels at random places")
          .usually(1, 2000)
          .chief()
          .within(0, 10'000'000)
          .by_default(painting ? "about one to a stroke" : "1, without --start"),
      declare_choice("inherit", AT(growth.inherit),
                     "average, or random for one living neighbour's colour",
                     {{"average", Inheritance::average}, {"random", Inheritance::random}})
          .chief()
          .shown_as("MODE"),
      declare("mutation", AT(growth.mutation), "The most that a channel changes at a birth")
          .usually(0, 0.08)
          .chief()
          .within(0, 1)
          .defaulting_to(defaults.mutation),
      declare_form("palette", ValueType::text, "COLOURS|PICTURE",
                   "Keep to these colours and their blends, or to a picture's",
                   [](Settings& s, Text text) { s.growth.palette = parse_palette(text, *s.maps); })
          .chief()
          .by_default("any colour"),
      declare("crowding", AT(growth.crowding),
              "Mutation grows as the living neighbours to this power")
          .within(-4, 4)
          .shown_as("K")
          .only({"with a --mutation above 0",
                 [](const Situation& s) {
                   return !s.settings.growth.mutation || s.settings.growth.mutation->greatest() > 0;
                 }}),
      declare("speed", AT(growth.speed),
              "A pixel's relative chance of being taken; 0 is taken last")
          .usually(0, 4)
          .within(0, 1e9)
          .by_default("1"),
      declare("impasto", AT(growth.impasto),
              "The relative height of the paint's relief, where 0 is flat")
          .usually(0, 4)
          .chief()
          .within(0, 100)
          .shown_as("H")
          .defaulting_to(defaults.impasto),
      in_degrees(declare("light", AT(growth.light), "Where the light on it comes from").chief())
          .shown_as("DEG")
          .only({"with an --impasto above 0",
                 [defaults](const Situation& s) {
                   return s.settings.growth.impasto.value_or(Field::constant(defaults.impasto))
                              .greatest() > 0;
                 }}),
      declare("wrap", AT(growth.wrap), "Grow across the edges, for a tile that repeats"),
      declare("grown", AT(growth.grown), "Stop once this share of the pixels is alive")
          .within(0, 1)
          .shown_as("SHARE"),
      paper_parameter("Shows through transparency, and where nothing has grown", [](Settings& s,
                                                                                    Text text) {
        const std::optional<Colour> paper = parse_paper(text);
        s.growth.paper = paper.value_or(kWhiteColour);
        s.growth.no_paper = !paper;
      }).only({"where something is left bare", [painting](const Situation& s) {
                 const Settings& o = s.settings;
                 return painting || s.job.has_input || o.growth.no_paper || o.growth.grown < 1 ||
                        o.job.animate;
               }})};
  if (!painting)
    all.push_back(
        declare("cell", AT(growth.cell), "Output pixels for each grown cell")
            .usually(1, 16)
            .by_default(
                "1; for a physical size, a 300th of an inch; over a photograph, follows the size"));
  return all;
}

}  // namespace morphogen::inline api

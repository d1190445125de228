// `grow` and `paint`.
#include "api/flags/flags.h"
#include "models/growth/held_start.h"
#include "models/models.h"

namespace morphogen::inline api {
namespace {

template <class Own>
Parameter mix_parameter() {
  return declare_field_or("edges", "mix", OWN(mix), "How much of the picture itself is mixed in")
      .chief()
      .within(0, 1);
}

Parameters paint_parameters() {
  using Own = PaintOptions;
  return {
      declare("boldness", OWN(boldness), "From faithful at 0 to a few bold shapes and values at 1")
          .chief()
          .within(0, 1)
          .shown_as("SHARE"),
      declare_field_or("auto", "care", OWN(care),
                       "Small, exact strokes at 1, and broad, loose ones at 0")
          .within(0, 1),
      mix_parameter<Own>(),
      declare("stroke", OWN(stroke), "A stroke's usual length, in pixels or with a unit")
          .usually(6, 200)
          .chief()
          .by_default("follows the size"),
      scale_parameter(OWN(scale), "stroke").chief(),
      declare_choice("brush", OWN(brush),
                     "The tool: bristle, flat, knife, soft, or wash for watercolour",
                     {{"bristle", BrushKind::bristle},
                      {"flat", BrushKind::flat},
                      {"knife", BrushKind::knife},
                      {"soft", BrushKind::soft},
                      {"wash", BrushKind::wash}})
          .chief(),
      in_degrees(declare_field_or("follow", "angle", OWN(angle),
                                  "Along the forms; around:X,Y or from:X,Y a point; or at an angle",
                                  parse_angle)),
      declare("variety", OWN(variety), "How far a stroke's lightness strays from the picture's")
          .usually(0, 0.3)
          .within(0, 1),
      declare("hue-variety", OWN(hue_variety), "How far its hue does")
          .usually(0, 0.15)
          .within(0, 1),
      declare("wetness", OWN(wetness), "How much a stroke drags and blends the paint under it")
          .within(0, 1)
          .shown_as("SHARE"),
      declare("fringe", OWN(fringe),
              "End in loose strokes on bare paper, over this share of the shorter side")
          .chief()
          .within(0, 0.5)
          .shown_as("SHARE")
          .only({"without --wrap", [](const Situation& s) { return !s.settings.common.wrap; }}),
      declare("canvas", OWN(canvas),
              "How much canvas shows where the paint is thin, or a wash's paper")
          .chief()
          .within(0, 1)
          .shown_as("SHARE"),
      guide_parameter(),
      form_parameter(),
      outside_parameter()};
}

void add_start(Settings& settings, Text text) {
  using Own = GrowthOptions;
  // What begins with a number and a comma is a place, and so is a number alone, if a wrong one.
  if (text.empty() || number_in(text.substr(0, text.find(','))))
    return settings.own<Own>().start.push_back(parse_start(text));
  if (settings.own<Own>().start_picture)
    throw UsageError("it takes only one picture; leave one out");
  settings.own<Own>().start_picture =
      settings.maps->read_start(text, MapReader::fitted_start(settings.common.layout));
  settings.start_name = text;
}

template <class Own>
Parameters growth_parameters() {
  constexpr bool kPaints = std::is_same_v<Own, PaintOptions>;
  const GrowthDefaults defaults = kPaints ? kPaintDefaults : kGrowDefaults;
  Parameters all{
      (kPaints ? declare_form("start", ValueType::text, "X,Y[,COLOUR]",
                              "A living pixel, counted from the top left; may be repeated",
                              [](Settings& s, Text text) {
                                s.own<Own>().start.push_back(parse_start(text));
                              })
               : declare_form("start", ValueType::text, "X,Y[,COLOUR]|PICTURE",
                              "A living pixel, counted from the top left, which may be repeated; "
                              "or all of a picture that is not white",
                              add_start))
          .by_default("none")
          .repeated(),
      declare("starts", OWN(starts), "Living pixels at random places")
          .usually(1, 2000)
          .chief()
          .within(0, 10'000'000)
          .by_default(kPaints ? "about one to a stroke" : "1, without --start"),
      declare_choice("inherit", OWN(inherit),
                     "average, or random for one living neighbour's colour",
                     {{"average", Inheritance::average}, {"random", Inheritance::random}})
          .chief()
          .shown_as("MODE"),
      declare("mutation", OWN(mutation), "The most that a channel changes at a birth")
          .usually(0, 0.08)
          .chief()
          .within(0, 1)
          .defaulting_to(defaults.mutation),
      declare_form("palette", ValueType::text, "COLOURS|PICTURE",
                   "Keep to these colours and their blends, or to a picture's",
                   [](Settings& s, Text text) { s.common.palette = parse_palette(text, *s.maps); })
          .chief()
          .by_default("any colour"),
      declare("crowding", OWN(crowding), "Mutation grows as the living neighbours to this power")
          .within(-4, 4)
          .shown_as("K")
          .only({"with a --mutation above 0",
                 [](const Situation& s) {
                   return !s.settings.own<Own>().mutation ||
                          s.settings.own<Own>().mutation->greatest() > 0;
                 }}),
      declare("speed", OWN(speed), "A pixel's relative chance of being taken; 0 is taken last")
          .usually(0, 4)
          .within(0, 1e9)
          .by_default("1"),
      declare("wrap", AT(common.wrap), "Grow across the edges, for a tile that repeats"),
      declare("grown", OWN(grown), "Stop once this share of the pixels is alive")
          .within(0, 1)
          .shown_as("SHARE"),
      paper_parameter("Shows through transparency, and where nothing has grown")};
  all = joined({all, light_parameters(defaults.impasto)});
  named(all, "impasto").chief();
  named(all, "light").chief();
  return all;
}

}  // namespace

EffectCommand grow_command() {
  using Own = GrowthOptions;
  Parameters flags = growth_parameters<Own>();
  flags.push_back(
      declare("cell", OWN(cell), "Output pixels for each grown cell")
          .usually(1, 16)
          .by_default(
              "1; for a physical size, a 300th of an inch; over a photograph, follows the size"));
  flags.push_back(hold_parameter([](Settings& s) {
    s.common.held_colours = colours_of(*s.own<Own>().start_picture);
    return shapes_of(*s.own<Own>().start_picture);
  }));
  flags.push_back(mix_parameter<Own>().only(
      {"with an input", [](const Situation& s) { return s.job.has_input; }}));
  flags.back().is_chief = false;
  named(flags, "mutation").summary += ", and by default half as much over a photograph";
  named(flags, "paper").only({"where something is left bare", [](const Situation& s) {
                                const Settings& o = s.settings;
                                return s.job.has_input || !o.common.inks.paper ||
                                       o.own<Own>().grown < 1 || o.job.animate || leaves_paper(o);
                              }});
  return completed(
      {"grow", "Grow colour from living pixels, by itself or over a photograph",
       "morphogen grow --size 1200x800 -o bloom.png --start '600,400,#d04030' --impasto 1",
       Reads::picture_or_nothing, about("The growth", flags),
       [](const Settings& s) { return grow_effect(s.options<Own>()); }});
}

EffectCommand paint_command() {
  EffectCommand paint = completed(
      {"paint", "Repaint a picture in brush strokes",
       "morphogen paint photo.png -o painting.png --size 3000x --stroke 60", Reads::picture,
       joined({about("The strokes", paint_parameters()),
               about("The growth", growth_parameters<PaintOptions>())}),
       [](const Settings& s) { return paint_effect(s.options<PaintOptions>()); }});
  named(paint.parameters, "wrap").caution = [](const Situation& s) -> std::string {
    return s.job.is_sequence && s.settings.job.coherence > 0
               ? "its strokes stay where they are, and do not move with the scene"
               : "";
  };
  return paint;
}

}  // namespace morphogen::inline api

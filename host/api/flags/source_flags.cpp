// The flags that say how an input is taken.
#include "api/flags/flags.h"
#include "io/graphics/graphic.h"
#include "source/survey.h"

namespace morphogen::inline api {
Parameters framing_parameters() {
  return {
      declare_form("crop", ValueType::text, "X,Y,W,H|face",
                   "The part of the input to use, in its pixels or in per cent; face takes head "
                   "and shoulders",
                   [](Settings& s, Text text) {
                     Framing& framing = s.common.layout.framing;
                     framing.crops_to_faces = lower_case(text) == "face";
                     framing.crop =
                         framing.crops_to_faces ? std::nullopt : std::optional(parse_crop(text));
                   })
          .by_default("all"),
      declare_form(
          "focus", ValueType::text, "X,Y|face",
          "Keep this point, in shares of the input; 0.5,0 keeps the top, and face the faces",
          [](Settings& s, Text text) {
            Framing& framing = s.common.layout.framing;
            framing.focuses_on_faces = lower_case(text) == "face";
            framing.focus =
                framing.focuses_on_faces ? std::nullopt : std::optional(parse_point(text));
          })
          .by_default("the middle")
          .only({"where the size crops the input",
                 [](const Situation& s) { return !s.job.layout || s.job.layout->cut_away > 0; }}),
      declare_choice("fit", AT(common.layout.framing.fit),
                     "cover fills the size; contain shows the whole input, on paper",
                     {{"cover", Fit::cover}, {"contain", Fit::contain}})
          .only({"to a size with both sides", [](const Situation& s) {
                   return s.settings.common.layout.width && s.settings.common.layout.height;
                 }})};
}

Parameters tone_parameters() {
  return {declare_form("levels", ValueType::text, "BLACK:WHITE|auto|face",
                       "These shares of white become black and white; auto finds them, and face "
                       "exposes for the faces",
                       [](Settings& s, Text text) { s.common.levels = parse_levels(text); })
              .chief()
              .by_default("0:1"),
          declare("gamma", AT(common.gamma), "Above 1 is lighter, and below darker")
              .usually(0.5, 2.5)
              .within(0.1, 10),
          declare("contrast", AT(common.contrast), "A factor on the mid-tones' contrast")
              .usually(0.5, 2.5)
              .within(0, 10),
          declare("local-contrast", AT(common.local_contrast),
                  "Brings out forms against their surroundings")
              .usually(0, 2)
              .within(-1, 4),
          declare("shadows", AT(common.shadows), "Opens up dark areas, and leaves the rest")
              .usually(0, 1.5)
              .within(0, 3),
          declare("background", AT(common.background),
                  "An even grey, from 0 to 1, in place of what is behind a sitter")
              .within(0, 1)
              .by_default("the picture's own"),
          declare("saturation", AT(common.saturation),
                  "A factor on the colours' strength, where 0 is grey")
              .usually(0, 2)
              .within(0, 4),
          declare("invert", AT(common.invert), "Take the input's negative")};
}

Parameter form_parameter() {
  return declare_form(
             "form", ValueType::file, "auto|none|PICTURE",
             "Marks wrap round this relief: the sitter's, or a depth map in which white is near",
             [](Settings& s, Text text) {
               s.common.form.reset();
               if (lower_case(text) == "none") return;
               s.common.form = {lower_case(text) == "auto" ? nullptr
                                                           : s.maps->read(text, kSurveyPixels)};
             })
      .by_default("none");
}

std::shared_ptr<const ToneMap> read_pattern_start(Settings& settings, Text name) {
  settings.start_name = name;
  return settings.maps->read_drawing(name, kMostMapPixels,
                                     MapReader::fitted_start(settings.common.layout));
}

Parameter hold_parameter(Field (*shapes)(Settings&)) {
  Parameter hold{"hold", ValueType::toggle, "",
                 "The start's shapes stay solid and crisp, and the pattern grows round them"};
  hold.default_text = "off";
  hold.apply = [shapes](Settings& settings, Text text) {
    const std::string& name = settings.start_name;
    if (!parse_toggle(text)) return std::nullopt;
    if (name.empty())
      throw UsageError("it holds the shapes of a picture; give --start one, or text:WORDS");
    const LayoutRequest& layout = settings.common.layout;
    settings.common.held = shapes(settings);
    // A growth's shapes may be of any colour, which a grey drawing would lose.
    const bool is_grey = settings.common.held_colours.empty() || names_lettering(name);
    if (names_graphic(name) && is_grey && layout.width && layout.height) {
      settings.common.held = {.kind = Field::Kind::map,
                              .from = 1,
                              .to = 0,
                              .source = std::make_shared<FieldSource>(settings.maps->graphic(
                                  name, false, MapReader::fitted_start(layout).inset))};
    }
    return std::nullopt;
  };
  return hold.needs("--hold: its shapes do not repeat as --wrap does; leave one out",
                    [](const Settings& s) { return !s.common.wrap; });
}

Parameter guide_parameter() {
  return declare_form("guide", ValueType::file, "PICTURE",
                      "Dark strokes, drawn over the input, that nearby marks follow",
                      [](Settings& s, Text path) {
                        s.common.guide_picture = s.maps->read_drawing(path, kSurveyPixels);
                      })
      .by_default("none");
}

}  // namespace morphogen::inline api

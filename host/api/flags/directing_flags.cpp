// The flags that direct a halftone or a painting.
#include "api/flags/flags.h"
#include "source/survey.h"

namespace morphogen::inline api {
namespace {

Parameter mask_parameter() {
  constexpr size_t kMostMasks = 16;
  Parameter mask = declare("mask", AT(directing.mask),
                           "The effect shows at 1, and thins out to nothing at 0; several multiply")
                       .usually(0, 1)
                       .within(-10, 10)
                       .by_default("1")
                       .repeated();
  mask.apply = [](Settings& settings, Text text) {
    const Field field = parse_mask(text, *settings.maps);
    std::optional<Field>& all = settings.directing.mask;
    all = all ? product_of(*all, field) : field;
    if (all->source && all->source->factors.size() > kMostMasks)
      throw UsageError("there are over " + text_of(kMostMasks) + "; join some in a picture");
    return bounds_of(field);
  };
  return mask;
}

}  // namespace

Parameters framing_parameters() {
  return {
      declare_form("crop", ValueType::text, "X,Y,W,H",
                   "The part of the input to use, in its pixels or in per cent",
                   [](Settings& s, Text text) { s.picture.layout.framing.crop = parse_crop(text); })
          .by_default("all"),
      declare_form(
          "focus", ValueType::text, "X,Y",
          "Keep this point, in shares of the input; 0.5,0 keeps the top",
          [](Settings& s, Text text) { s.picture.layout.framing.focus = parse_point(text); })
          .by_default("the middle")
          .only({"where the size crops the input",
                 [](const Situation& s) { return !s.job.layout || s.job.layout->cut_away > 0; }}),
      declare_choice("fit", AT(picture.layout.framing.fit),
                     "cover fills the size; contain shows the whole input, on paper",
                     {{"cover", Fit::cover}, {"contain", Fit::contain}})
          .only({"to a size with both sides",
                 [](const Situation& s) {
                   return s.settings.picture.layout.width && s.settings.picture.layout.height;
                 }}),
      declare("margin", AT(picture.layout.framing.margin),
              "Bare paper round the picture, within the size")
          .usually(0, 12)};
}

Parameters tone_parameters(bool painting) {
  Parameters all{
      declare_form("levels", ValueType::text, "BLACK:WHITE|auto",
                   "These shares of white become black and white; auto finds them",
                   [](Settings& s, Text text) { s.directing.levels = parse_levels(text); })
          .chief()
          .by_default("0:1"),
      declare("gamma", AT(directing.gamma), "Above 1 is lighter, and below darker")
          .usually(0.5, 2.5)
          .within(0.1, 10),
      declare("contrast", AT(directing.contrast), "A factor on the mid-tones' contrast")
          .usually(0.5, 2.5)
          .within(0, 10),
      declare("local-contrast", AT(directing.local_contrast),
              "Brings out forms against their surroundings")
          .usually(0, 2)
          .within(-1, 4),
      declare("saturation", AT(directing.saturation),
              "A factor on the colours' strength, where 0 is grey")
          .usually(0, 2)
          .within(0, 4)
          .only({"where colour counts",
                 [painting](const Situation& s) { return painting || colour_counts(s.settings); }}),
      declare("invert", AT(directing.invert), "Take the input's negative")};
  if (painting) return all;
  all.push_back(declare_form("grey", ValueType::text, "R,G,B",
                             "The channels' weights; 1,0,0 is a red filter",
                             [](Settings& s, Text text) { s.halftone.grey = parse_weights(text); })
                    .by_default("0.299,0.587,0.114")
                    .only({"to a grey result", [](const Situation& s) {
                             return s.settings.halftone.color == ColourMode::gray &&
                                    s.settings.inking.inks.spots.empty();
                           }}));
  return all;
}

Parameters mask_parameters(bool painting) {
  Parameter outside =
      declare_choice("outside", AT(directing.outside),
                     "paper, or the untouched source, where the mask is 0",
                     {{"paper", Outside::paper}, {"source", Outside::source}})
          .only({"with --mask",
                 [](const Situation& s) { return s.settings.directing.mask.has_value(); }})
          .needs(
              "--outside source: it needs RGB of 8 or 16 bits on a paper; leave out --depth 1, "
              "--color cmyk, --paper none, --min-mark and --wrap",
              [](const Settings& s) {
                return !s.directing.shows_source() ||
                       (s.picture.depth > 1 && s.halftone.color != ColourMode::cmyk &&
                        s.inking.inks.paper && !s.inking.min_mark && !s.halftone.wrap);
              });
  Parameter guide = declare_form("guide", ValueType::file, "PICTURE",
                                 "Dark strokes, drawn over the input, that nearby marks follow",
                                 [](Settings& s, Text path) {
                                   s.directing.guide_picture =
                                       s.maps->read_drawing(path, kSurveyPixels);
                                 })
                        .by_default("none");
  return {mask_parameter(), outside, painting ? guide : std::move(guide).only(long_marks())};
}

}  // namespace morphogen::inline api

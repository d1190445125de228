#include "api/flags/flags.h"

namespace morphogen::inline api {
namespace {

Condition in_panels() {
  return {"with --panels or --panel-width",
          [](const Situation& s) { return s.settings.job.sheet.has_panels(); }};
}

Condition written_as_pixels() {
  return {"to pixels, and not to outlines",
          [](const Situation& s) { return !s.job.draws_marks || !names_artwork(s.job.output); }};
}

}  // namespace

Parameters delivery_parameters(bool has_colour_mode) {
  Parameters flags{
      declare_form("panels", ValueType::text, "COLUMNSxROWS|none",
                   "Write equal panels, NAME-r1c1 and so on, and a map for hanging them",
                   [](Settings& s, Text text) {
                     if (lower_case(text) != "none") s.job.sheet.panels = parse_panels(text);
                   })
          .by_default("none")
          .excludes("panel-width"),
      declare("panel-width", AT(job.sheet.panel_width),
              "The same in one row of panels this wide, their overlap included")
          .usually(16, 6000)
          .by_default("none")
          .excludes("panels"),
      declare("overlap", AT(job.sheet.overlap), "How much of the picture neighbouring panels share")
          .usually(0, 12)
          .only(in_panels()),
      declare("bleed", AT(job.sheet.bleed),
              "Let the picture go on this far beyond each trimmed edge")
          .usually(0, 40),
      declare("crop-marks", AT(job.sheet.crop_marks),
              "Outside the bleed, add trim marks, registration targets and the panel's and inks' "
              "names"),
      declare_form(
          "profile", ValueType::file, "FILE",
          "The printer's ICC profile, RGB or CMYK; a PDF is then PDF/X-4",
          [](Settings& s, Text path) {
            s.job.decoding.press = read_output_profile(s.maps->noted(path));
            if (colours_of_profile(s.job.decoding.press) == 3 &&
                (s.job.converts_to_cmyk || s.common.color == ColourMode::cmyk))
              throw Error(
                  path +
                  ": it is not an ICC profile for CMYK output; ask the print shop for theirs");
          })
          .by_default("sRGB, or a plain separation")
          .only({"to CMYK, or to a file other than an SVG", [](const Situation& s) {
                   return s.settings.job.writes_cmyk || extension_of(s.job.output) != ".svg";
                 }})};
  if (has_colour_mode) return flags;
  flags.insert(flags.end() - 1,
               declare_choice("color", AT(job.converts_to_cmyk),
                              "rgb, or cmyk to separate the finished picture for a press",
                              {{"rgb", false}, {"cmyk", true}})
                   .shown_as("MODE")
                   .only(written_as_pixels()));
  return flags;
}

}  // namespace morphogen::inline api

#include "preview/plan.h"

#include "api/engine.h"
#include "core/text.h"
#include "image/inker.h"
#include "preview/printer.h"
#include "preview/viewer.h"

namespace morphogen::preview {
namespace {

/// Empty if the flag applies, and would be taken.
std::string why_idle(const Parameter& flag, const Situation& situation) {
  const Settings& settings = situation.settings;
  // One that picks its own rule applies as soon as it is given.
  if (flag.implication && !settings.job.recipe.flags.contains(flag.implication->flag)) return "";
  if (const Condition* unmet = flag.unmet(situation)) return "It applies only " + unmet->words;
  // White paper goes with everything, so try another.
  Settings trial = settings;
  if (flag.type == ValueType::colour) flag.apply(trial, "#808080");
  for (const Condition& requirement : flag.requirements) {
    if (!requirement.holds({trial, situation.job})) return requirement.words;
  }
  return "";
}

nlohmann::json plates_of(const Settings& settings, bool is_shaded) {
  const Inks& inks = settings.common.inks;
  nlohmann::json plates = nlohmann::json::array();
  if (settings.common.shows_source() || is_shaded ||
      (!settings.job.writes_cmyk && settings.job.spot_inks == 0))
    return plates;
  std::vector<Ink> all = settings.job.writes_cmyk ? inking_of({}, 4).inks : inking_of(inks, 1).inks;
  if (inks.underbase) all.insert(all.begin(), {kUnderbaseName, kWhiteColour});
  for (const auto& [name, colour, opaque] : all)
    plates.push_back(
        {{"name", name}, {"colour", "#" + hex_of({colour.red, colour.green, colour.blue})}});
  return plates;
}

/// Where the whole source would lie on the print, as X, Y, width and height.
nlohmann::json source_area(const Layout& layout, Size source) {
  const auto placed = [](const Side& side, Range shown, Range picture, int pixels) {
    const double scale = side.exact / (side.source_end - side.source_begin);
    return std::pair(picture.begin - shown.begin - side.source_begin * scale, pixels * scale);
  };
  const auto [x, width] =
      placed(layout.across, layout.region.columns, layout.picture.columns, source.width);
  const auto [y, height] =
      placed(layout.down, layout.region.rows, layout.picture.rows, source.height);
  return {x, y, width, height};
}

}  // namespace

nlohmann::json plan_of(const Look& look, const SharedSource& source, const std::string& format) {
  // With no memory to spare, only the headers of the maps are read.
  Arguments arguments = look.arguments;
  arguments.values["memory"] = {"1"};
  const Engine engine(*look.command, arguments);
  const Settings& settings = engine.settings();
  const std::string output = output_name(look, source.get(), format);
  const Parameter* strokes = find_parameter(look.command->parameters, "centerlines");
  const nlohmann::json plates = plates_of(settings, engine.effect().traits().is_shaded);
  const bool separates =
      !plates.empty() && find_parameter(look.command->parameters, "separations") != nullptr;
  const Look rendered = separates ? for_format(look, format) : look;
  nlohmann::json plan{
      {"flags", settings.job.recipe.flags},
      {"recipe", recipe_text(settings.job.recipe)},
      {"line", rendered.command_line(source ? source->file().name() : "photo.jpg", output)},
      {"output", output},
      {"maps", nlohmann::json::array()},
      {"plates", plates},
      {"separates", separates},
      {"strokes", settings.common.centerlines &&
                      (strokes == nullptr || strokes->unmet({settings, {}}) == nullptr)}};
  for (const auto& [name, open] : arguments.pictures) plan["maps"].push_back(name);
  if (look.reads_picture() && !source) return plan;

  const Layout layout = layout_of(look, engine.effect(), source);
  const bool moves = look.reads_picture() && source->clip();
  const JobShape shape{
      .is_sequence = moves,
      .has_many = moves,
      .layout = layout,
      .output = output,
      .draws_marks = engine.effect().traits().draws_marks && !engine.effect().traits().is_shaded,
      .has_input = look.reads_picture()};
  std::map<std::string, std::string> implied = engine.effect().implied(layout);
  implied["dpi"] = text_of(layout.dpi);
  std::map<std::string, std::string> idle;
  for (const Parameter& flag : look.command->parameters) {
    if (std::string why = why_idle(flag, {settings, shape}); !why.empty()) idle[flag.name] = why;
  }
  const auto [columns, rows] = layout.region;
  plan.update(
      {{"idle", idle},
       {"width", columns.size()},
       {"height", rows.size()},
       {"page", {-columns.begin, -rows.begin, layout.size.width, layout.size.height}},
       {"picture",
        {layout.picture.columns.begin - columns.begin, layout.picture.rows.begin - rows.begin,
         layout.picture.columns.size(), layout.picture.rows.size()}},
       {"dpi", layout.dpi},
       {"implied", implied}});
  if (look.reads_picture()) plan["source_area"] = source_area(layout, source->format().size);
  return plan;
}

}  // namespace morphogen::preview

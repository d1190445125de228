#include "api/recipes.h"

#include "api/presets.h"
#include "api/values.h"
#include "core/text.h"

namespace morphogen::inline api {
namespace {

/// What a command can use of a recipe for the one whose look it borrows: the marks, and not the
/// picture.
Recipe borrowed(Recipe recipe, const EffectCommand& command, const Arguments& given) {
  if (recipe.flags.contains("size") && !recipe.flags.contains("radius") && !given.has("radius"))
    throw UsageError(
        "--config: its marks follow its picture's size; give --radius, to both commands");
  std::erase_if(recipe.flags, [&](const auto& flag) {
    return flag.first == "size" || flag.first == "region" ||
           (find_parameter(command.parameters, flag.first) == nullptr &&
            find_parameter(effect_command(command.borrows).parameters, flag.first) != nullptr);
  });
  recipe.command = command.name;
  return recipe;
}

void lay_under(Arguments& arguments, const EffectCommand& command, Recipe recipe,
               const std::string& name) {
  if (!command.borrows.empty() && recipe.command == command.borrows)
    recipe = borrowed(std::move(recipe), command, arguments);
  if (!recipe.command.empty() && recipe.command != command.name) {
    throw UsageError(name + ": it is a recipe for '" + recipe.command + "'; use that command");
  }
  const Arguments given = arguments;
  for (const auto& [key, values] : recipe.flags) {
    const Parameter* parameter = find_parameter(command.parameters, key);
    // A picture may come from anyone, so its recipe decides only the look, and never a file to
    // write.
    const bool allowed = parameter != nullptr && key != "config" && key != "save-config" &&
                         (parameter->role == Parameter::Role::look || !recipe.from_picture);
    if (!allowed) {
      throw UsageError(name + ": '" + key + "' is not a key of a " + command.name +
                       " recipe; see 'morphogen " + command.name + " --help'");
    }
    if (given.has(parameter->excluded)) continue;
    if (!arguments.has(key)) arguments.origins[key] = name;
    if (parameter->repeatable) {
      arguments.values.emplace(key, values);
      continue;
    }
    // So that inner = [1.5, 3] means 1.5,3.
    std::string list;
    for (size_t i = 0; i < values.size(); ++i) list += (i > 0 ? "," : "") + values[i];
    arguments.values.emplace(key, std::vector{list});
  }
}

void follow_implications(Arguments& arguments, const EffectCommand& command) {
  for (const Parameter& parameter : command.parameters) {
    if (!is_set(parameter, arguments)) continue;
    if (arguments.has(parameter.excluded))
      throw UsageError("--" + parameter.name + " and --" + parameter.excluded +
                       ": each takes the other's place; give one");
    const std::optional<Implication>& other = parameter.implication;
    if (!other || arguments.has(other->unless) || arguments.has(other->flag)) continue;
    arguments.values[other->flag] = {other->value};
    arguments.origins[other->flag] = "--" + parameter.name;
    if (!other->is_recorded) arguments.unrecorded.insert(other->flag);
  }
}

/// A pattern's default radii and its presets' are in pixels. With a physical size they are counted
/// at 300 dpi, so that another --dpi gives the same pattern. Not so beside the user's own pixels.
void make_radii_physical(Arguments& arguments, const EffectCommand& command) {
  if (command.name != "pattern" || !arguments.has("size") ||
      !arguments.all("size", parse_size).back().is_physical())
    return;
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

bool is_whole(const Arguments& arguments) {
  return lower_case(arguments.values.at("region").back()) == "all";
}

}  // namespace

Arguments arguments_of(const EffectCommand& command,
                       const std::vector<std::pair<std::string, std::string>>& flags) {
  Arguments arguments;
  for (const auto& [key, value] : flags) {
    const Parameter* parameter = find_parameter(command.parameters, key);
    if (parameter == nullptr)
      throw UsageError("--" + key + ": " + command.name + " has no such flag");
    if (!parameter->repeatable) arguments.values[key].clear();
    arguments.values[key].push_back(value);
  }
  return arguments;
}

Arguments with_recipes(const EffectCommand& command, Arguments arguments) {
  if (arguments.has("config")) {
    const Recipe recipe = migrated(arguments.all("config", read_recipe).back(), command.name);
    const std::string name = arguments.values.at("config").back();
    const bool region_given = arguments.has("region");
    lay_under(arguments, command, recipe, name);
    if (!region_given && arguments.has("region") && !is_whole(arguments)) {
      arguments.notices.push_back(name + ": its recipe renders only the region " +
                                  arguments.values["region"].back() +
                                  "; for the whole picture, give --region all");
    }
  }
  if (arguments.has("region") && is_whole(arguments)) arguments.values.erase("region");
  if (arguments.has("preset")) {
    const auto find = [&](const std::string& name) { return preset_recipe(command.look(), name); };
    lay_under(arguments, command, arguments.all("preset", find).back(),
              "--preset " + arguments.values["preset"].back());
  }
  // Release 0.2.0 recorded it so, and a checkpoint's recipe must match.
  if (arguments.is_on("separations") && arguments.has("color"))
    arguments.values["color"] = {lower_case(arguments.values["color"].back())};
  follow_implications(arguments, command);
  make_radii_physical(arguments, command);
  return arguments;
}

std::string with_origin(const std::string& error, const Arguments& arguments) {
  const std::string subject = error.substr(0, error.find(':')) + ' ';
  for (const auto& [flag, origin] : arguments.origins) {
    if (subject.find("--" + flag + ' ') != std::string::npos)
      return error + " (" + origin + " sets --" + flag + ")";
  }
  return error;
}

Recipe recipe_of(const EffectCommand& command, const Arguments& arguments) {
  Recipe recipe{command.name};
  for (const auto& [name, values] : arguments.values) {
    // A preset's flags are stored and not its name, so that the recipe outlives changes to the
    // preset.
    if (find_parameter(command.parameters, name)->role == Parameter::Role::look &&
        name != "preset" && !arguments.unrecorded.contains(name))
      recipe.flags[name] = values;
  }
  return recipe;
}

}  // namespace morphogen::inline api

#include "api/recipes/recipes.h"

#include <filesystem>

#include "api/recipes/presets.h"
#include "api/settings.h"
#include "api/values.h"
#include "core/text.h"
#include "io/digest.h"
#include "io/graphics/graphic.h"
#include "io/recipes/migration.h"

namespace morphogen::inline api {
namespace {

/// What a command can use of a recipe for the one whose look it borrows: the marks, and not the
/// picture.
Recipe borrowed(Recipe recipe, const EffectCommand& command, const Arguments& given) {
  if (recipe.flags.contains("size") && !recipe.flags.contains("radius") && !given.has("radius"))
    throw UsageError(
        "--config: its marks follow its picture's size; give --radius, to both commands");
  std::erase_if(recipe.flags, [&](const auto& flag) {
    return std::set<std::string>{"size", "region", "mask", "margin", "animate", "loop", "sound"}
               .contains(flag.first) ||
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
      throw UsageError(name + ": '" + shortened(key) + "' is not a key of a " + command.name +
                       " recipe; see 'morphogen " + command.name + " --help'");
    }
    const auto is_given_rival = [&](const Parameter& other) {
      return given.has(other.name) &&
             (other.excluded == parameter->name || other.name == parameter->excluded);
    };
    if (std::ranges::any_of(command.parameters, is_given_rival)) continue;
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

std::string without_folder(const std::string& path) {
  return path.substr(path.rfind('/') + 1);
}

/// A value, or a factor of it, names a file by starting with its name.
void rename_file(RecipeFlags& flags, const std::string& from, const std::string& to) {
  for (auto& [flag, values] : flags) {
    for (std::string& value : values) {
      if (flag == "layer") {
        RecipeFlags keys = parse_layer(value);
        rename_file(keys, from, to);
        value = layer_text(keys);
        continue;
      }
      const std::string whole = "*" + value + ":";
      for (size_t at = whole.size(); at > 0 && !names_lettering(value);) {
        at = whole.rfind("*" + from, at - 1);
        if (at == whole.npos) break;
        const char next = whole[at + 1 + from.size()];
        if (next == ':' || next == '*') value.replace(at, from.size(), to);
      }
    }
  }
}

/// Empty for a pipe, which cannot be read again.
std::string digest_of_named(const std::vector<std::string>& files) {
  uint64_t digest = 0;
  for (const std::string& file : files) {
    std::error_code error;
    if (!std::filesystem::is_regular_file(file, error)) return "";
    digest = digest_of_file(file, digest);
  }
  return digest_text(digest);
}

/// A file is sought where its name says, unless the very one lies beside the recipe or none is
/// there.
void look_beside(Recipe& recipe, const std::string& path) {
  for (const auto& [name, digest] : recipe.files) {
    const std::string beside = std::filesystem::path(path).parent_path() / without_folder(name);
    const std::string there = digest_of_named({beside});
    if (there.empty() || beside == name) continue;
    const std::string here = digest_of_named({name});
    if (here.empty() || (here != digest && there == digest))
      rename_file(recipe.flags, name, beside);
  }
}

/// A layered recipe's files lie in its folder. One from a picture may come from anyone, so it
/// reads only what the user gave.
std::function<std::string(const std::string&)> locator(const Arguments& given,
                                                       const std::string& recipe,
                                                       bool from_picture) {
  if (given.has("layer"))
    throw UsageError("--layer: the layers come from it or from a recipe; give one");
  return [flags = given.values, recipe, from_picture](const std::string& name) -> std::string {
    for (const auto& [flag, values] : flags) {
      for (const std::string& value : values) {
        if (flag == "allow"
                ? without_folder(value) == without_folder(name)
                : value == name && (flag == "font" || flag == "profile" || flag == "input"))
          return value;
      }
    }
    if (from_picture)
      throw UsageError(
          shortened(name) +
          ": a recipe from a picture reads only the files that you give; name it after --allow");
    return std::filesystem::path(recipe).parent_path() / name;
  };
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
    const Recipe stored = arguments.all("config", read_recipe).back();
    const std::string name = arguments.values.at("config").back();
    if (const std::string change = change_of_look(stored); !change.empty())
      arguments.notices.push_back(name + ": " + change);
    Recipe recipe = migrated(stored, command.name);
    if (command.gather != nullptr)
      arguments.locate = locator(arguments, name, recipe.from_picture);
    else
      look_beside(recipe, name);
    arguments.expected_files = recipe.files;
    const bool region_given = arguments.has("region");
    lay_under(arguments, command, recipe, name);
    if (!region_given && arguments.has("region") && !is_whole(arguments)) {
      arguments.notices.push_back(name + ": its recipe renders only the region " +
                                  arguments.values["region"].back() +
                                  "; for the whole picture, give --region all");
    }
  }
  if (arguments.has("region") && is_whole(arguments)) arguments.values.erase("region");
  if (arguments.has("animate") && lower_case(arguments.values["animate"].back()) == "off") {
    arguments.values.erase("animate");
    for (const char* flag : {"loop", "cycle", "sound"}) {
      if (arguments.origins.contains(flag)) arguments.values.erase(flag);
    }
  }
  if (arguments.has("preset")) {
    const auto find = [&](const std::string& name) { return preset_recipe(command.look(), name); };
    lay_under(arguments, command, arguments.all("preset", find).back(),
              "--preset " + arguments.values["preset"].back());
  }
  follow_implications(arguments, command);
  if (command.amend != nullptr) command.amend(arguments, command);
  return arguments;
}

Arguments layer_arguments(const EffectCommand& command, const RecipeFlags& keys, Arguments shared) {
  for (const auto& [key, values] : keys) {
    const Parameter* parameter = find_parameter(command.parameters, key);
    if (parameter == nullptr || parameter->role != Parameter::Role::look)
      throw UsageError("'" + shortened(key) + "' is not a key of a " + command.name +
                       " layer; see 'morphogen " + command.name + " --help'");
    shared.values.erase(key);
  }
  lay_under(shared, command, {.flags = keys}, "");
  shared.origins.clear();
  return with_recipes(command, std::move(shared));
}

std::string with_origin(const std::string& error, const Arguments& arguments) {
  const std::string subject = error.substr(0, error.find(':')) + ' ';
  for (const auto& [flag, origin] : arguments.origins) {
    if (subject.find("--" + flag + ' ') != std::string::npos)
      return error + " (" + origin + " sets --" + flag + ")";
  }
  return error;
}

std::vector<std::string> write_down(const EffectCommand& command, const Arguments& arguments,
                                    Settings& settings) {
  Job& job = settings.job;
  job.recipe = {.command = command.name, .release = MORPHOGEN_VERSION};
  for (const auto& [name, values] : arguments.values) {
    // A preset's flags are stored and not its name, so that the recipe outlives changes to it.
    if (name == "preset" || arguments.unrecorded.contains(name)) continue;
    const Parameter::Role role = find_parameter(command.parameters, name)->role;
    if (role == Parameter::Role::look) job.recipe.flags[name] = values;
    if (role == Parameter::Role::delivery) job.delivery[name] = values;
  }
  job.saved_recipe = job.recipe;
  job.saved_recipe.flags.insert(job.delivery.begin(), job.delivery.end());

  std::vector<std::string> notices;
  for (const auto& [name, files] : settings.maps->names()) {
    // A picture goes out into the world, and a folder's name may be a client's.
    const std::string bare = without_folder(name);
    rename_file(job.recipe.flags, name, bare);
    const std::string digest = digest_of_named(files);
    if (digest.empty()) continue;
    // A layered recipe finds its files from its own folder.
    const std::string saved =
        command.gather == nullptr || !job.save_config || files.size() > 1
            ? name
            : std::filesystem::absolute(files.front())
                  .lexically_normal()
                  .lexically_proximate(
                      std::filesystem::absolute(*job.save_config).lexically_normal().parent_path())
                  .string();
    rename_file(job.saved_recipe.flags, name, saved);
    job.saved_recipe.files[saved] = job.recipe.files[bare] = digest;
    const auto is_namesake = [&](const auto& file) { return without_folder(file.first) == bare; };
    const auto is_same = [&](const auto& file) { return file.second == digest; };
    if (std::ranges::any_of(arguments.expected_files, is_namesake) &&
        std::ranges::none_of(arguments.expected_files, is_same))
      notices.push_back(name +
                        ": it has changed since the recipe was written, so the picture may differ");
  }
  return notices;
}

}  // namespace morphogen::inline api

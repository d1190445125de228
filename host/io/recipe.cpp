#include "io/recipe.h"

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <sstream>

#include "core/text.h"
#include "io/artwork/pdf_file.h"
#include "io/formats.h"
#include "io/pictures.h"
#include "io/plain_text.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

constexpr size_t kMostRecipeBytes = size_t{4} << 20;

/// Numbers and switches go bare, as a person would write them.
std::string toml_value(const std::string& text) {
  if (text == "true" || text == "false") return text;
  const double number = std::atof(text.c_str());
  if (text.size() < 16 && std::isfinite(number) && text_of(number) == text) return text;
  // TOML's strings hold only Unicode, and a file's name may be any bytes.
  if (!is_utf8(text)) {
    std::string digits;
    for (const uint8_t byte : text) digits += hex_of({byte});
    return "{ bytes = \"" + digits + "\" }";
  }
  // Only ASCII is safe in a TIFF's tag.
  const toml::value value(text);
  std::ostringstream stream;
  stream << toml::toml_formatter(value, toml::format_flags::none);
  return stream.str();
}

/// The text of a value that `toml_value` wrote as bytes.
std::optional<std::string> bytes_in(const toml::node& node) {
  const toml::table* table = node.as_table();
  const auto digits = table != nullptr && table->size() == 1
                          ? (*table)["bytes"].value<std::string>()
                          : std::nullopt;
  if (!digits || digits->size() % 2 != 0 ||
      digits->find_first_not_of("0123456789abcdef") != std::string::npos)
    return std::nullopt;
  std::string text;
  for (size_t i = 0; i < digits->size(); i += 2)
    text += static_cast<char>(std::stoi(digits->substr(i, 2), nullptr, 16));
  return text;
}

std::string typed_text(const toml::node& node, const std::string& where) {
  if (auto text = bytes_in(node)) return *text;
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
  if (const auto* number = node.as_floating_point()) return text_of(number->get());
  if (const auto* on = node.as_boolean()) return on->get() ? "true" : "false";
  throw UsageError(where + " must be a number, true or false, or text in quotes");
}

void read_flags(const toml::table& table, const std::string& name, Recipe& recipe) {
  for (const auto& [key, node] : table) {
    std::string flag(key.str());
    const std::string where =
        name + ", line " + std::to_string(node.source().begin.line) + ": '" + flag + "'";
    std::replace(flag.begin(), flag.end(), '_', '-');
    if (flag == "format") continue;
    if (flag == "command") {
      recipe.command = lower_case(typed_text(node, where));
    } else if (flag == "part" && node.is_table()) {
      for (const auto& [field, value] : *node.as_table())
        recipe.part[std::string(field.str())] = typed_text(value, where);
    } else if (recipe.flags.contains(flag)) {
      throw UsageError(where + " is given twice; keep one");
    } else if (const auto* list = node.as_array()) {
      for (const toml::node& item : *list) recipe.flags[flag].push_back(typed_text(item, where));
    } else if (node.is_table() && !bytes_in(node)) {
      throw UsageError(where + " is a table; put the flags at the top level");
    } else {
      recipe.flags[flag] = {typed_text(node, where)};
    }
  }
}

}  // namespace

Recipe migrated(Recipe recipe, const std::string& command) {
  if (recipe.format == 1 && command == "paint")
    recipe.flags.try_emplace("finish", std::vector<std::string>{"soft"});
  recipe.format = kRecipeFormat;
  return recipe;
}

std::string recipe_text(const Recipe& recipe) {
  std::string text = std::string(kRecipeHeading) +
                     "\nformat = " + std::to_string(recipe.command == "paint" ? recipe.format : 1) +
                     "\ncommand = " + toml_value(recipe.command) + "\n";
  for (const auto& [flag, values] : recipe.flags) {
    std::string list;
    for (const std::string& value : values) list += (list.empty() ? "" : ", ") + toml_value(value);
    text += flag + " = " + (values.size() == 1 ? list : "[" + list + "]") + "\n";
  }
  if (!recipe.part.empty()) text += "\n[part]\n";
  for (const auto& [field, value] : recipe.part) text += field + " = " + toml_value(value) + "\n";
  return text;
}

Recipe parse_recipe(std::string_view bytes, const std::string& name) {
  toml::table table;
  try {
    table = toml::parse(plain_text(bytes, name));
  } catch (const toml::parse_error& error) {
    throw UsageError(name + ", line " + std::to_string(error.source().begin.line) + ": not TOML (" +
                     std::string(error.description()) + "); write lines such as size = '800x600'");
  }
  const toml::node* format = table.get("format");
  const std::string version = format != nullptr ? typed_text(*format, name + ": 'format'") : "1";
  if (version != "1" && version != "2") {
    throw UsageError(name + ": it says format " + version + ", and this version reads up to " +
                     std::to_string(kRecipeFormat) + "; use a newer morphogen");
  }
  Recipe recipe;
  recipe.format = version == "1" ? 1 : 2;
  read_flags(table, name, recipe);
  return recipe;
}

Recipe read_recipe(const std::string& path) {
  InputFile file(path);
  const FileKind kind = recognise(file).kind;
  std::string text;
  if (file.head().starts_with("%PDF")) {
    std::string head(kMostRecipeBytes, '\0');
    head.resize(file.read({reinterpret_cast<uint8_t*>(head.data()), head.size()}));
    text = recipe_in_pdf(head);
  } else if (kind == FileKind::png || kind == FileKind::tiff || kind == FileKind::jpeg) {
    text = decode_picture(std::move(file)).recipe;
  } else {
    return parse_recipe(file.read_rest(kMostRecipeBytes), path);
  }
  if (text.empty())
    throw Error(path +
                ": this picture holds no recipe; give a PNG, TIFF or PDF that morphogen wrote");
  Recipe recipe = parse_recipe(text, path);
  recipe.from_picture = true;
  return recipe;
}

}  // namespace morphogen::inline io

#include "io/recipes/recipe.h"

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <sstream>

#include "core/text.h"
#include "io/artwork/pdf_file.h"
#include "io/artwork/svg_writer.h"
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

std::string toml_line(const std::string& key, const std::vector<std::string>& values) {
  std::string list;
  for (const std::string& value : values) list += (list.empty() ? "" : ", ") + toml_value(value);
  return key + " = " + (values.size() == 1 ? list : "[" + list + "]") + "\n";
}

/// The library goes one call deeper for each dot in a key, and has no limit of its own.
void require_shallow(std::string_view text, const std::string& name) {
  constexpr int kMostDots = 1000;
  int dots = 0;
  // What ends the string or the comment that is being passed.
  std::string_view end;
  for (size_t at = 0; at < text.size(); ++at) {
    const std::string_view rest = text.substr(at);
    if (end.starts_with('"') && rest[0] == '\\') {
      ++at;
    } else if (!end.empty()) {
      if (!rest.starts_with(end)) continue;
      // Up to two more quotes before three belong to the string.
      at += end.size() == 1 ? 0 : std::min(rest.find_first_not_of(end[0]), rest.size()) - 1;
      end = {};
    } else if (rest[0] == '#') {
      end = "\n";
    } else if (rest[0] == '"' || rest[0] == '\'') {
      end = rest.substr(0, rest.starts_with(std::string(3, rest[0])) ? 3 : 1);
      at += end.size() - 1;
    } else if (rest[0] == '.' && ++dots > kMostDots) {
      throw UsageError(name + ": it has over " + text_of(kMostDots) +
                       " dots outside quotes, so it is no recipe; check the file");
    }
  }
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
        name + ", line " + std::to_string(node.source().begin.line) + ": '" + shortened(flag) + "'";
    std::replace(flag.begin(), flag.end(), '_', '-');
    if (flag == "format") continue;
    if (flag == "command") {
      recipe.command = lower_case(typed_text(node, where));
    } else if (flag == "release" || flag == "member") {
      (flag == "release" ? recipe.release : recipe.member) = typed_text(node, where);
    } else if (flag == "part" && node.is_table()) {
      for (const auto& [field, value] : *node.as_table())
        recipe.part[std::string(field.str())] = typed_text(value, where);
    } else if (recipe.flags.contains(flag)) {
      throw UsageError(where + " is given twice; keep one");
    } else if (flag == "layer" && node.is_array_of_tables() &&
               !bytes_in(*node.as_array()->get(0))) {
      for (const toml::node& item : *node.as_array()) {
        Recipe layer;
        read_flags(*item.as_table(), name, layer);
        if (!layer.command.empty()) layer.flags["command"] = {layer.command};
        recipe.flags[flag].push_back(layer_text(layer.flags));
      }
    } else if (flag == "layer" && node.is_table()) {
      throw UsageError(where + " needs two pairs of brackets; write [[layer]]");
    } else if (const auto* list = node.as_array()) {
      for (const toml::node& item : *list) recipe.flags[flag].push_back(typed_text(item, where));
    } else if (node.is_table() && !bytes_in(node)) {
      throw UsageError(where + " is a table; put the flags at the top level");
    } else {
      recipe.flags[flag] = {typed_text(node, where)};
    }
  }
  for (const std::string& entry : recipe.flags["files"]) {
    const size_t blank = entry.find(' ');
    recipe.files[entry.substr(blank + 1)] = entry.substr(0, blank);
  }
  recipe.flags.erase("files");
}

/// Nothing unless the file is of a kind that morphogen writes; empty if it holds no recipe.
std::optional<std::string> text_in_picture(InputFile& file) {
  const bool is_pdf = file.head().starts_with("%PDF");
  if (is_pdf || file.head().starts_with("<?xml")) {
    std::string head(kMostRecipeBytes, '\0');
    head.resize(file.read({reinterpret_cast<uint8_t*>(head.data()), head.size()}));
    return is_pdf ? recipe_in_pdf(head) : recipe_in_svg(head);
  }
  const FileKind kind = recognise(file).kind;
  if (kind != FileKind::png && kind != FileKind::tiff && kind != FileKind::jpeg &&
      kind != FileKind::gif)
    return std::nullopt;
  return decode_picture(std::move(file)).recipe;
}

}  // namespace

std::string layer_text(const RecipeFlags& keys) {
  std::string text;
  for (const auto& [key, values] : keys) {
    for (const std::string& value : values) {
      const std::string entry = key + "=" + value;
      if (!text.empty()) text += '&';
      for (size_t i = 0; i < entry.size(); ++i) {
        const std::string next = entry.substr(i, 3);
        text += next[0] == '&' ? "%26" : next == "%25" || next == "%26" ? "%25" : next.substr(0, 1);
      }
    }
  }
  return text;
}

RecipeFlags parse_layer(std::string_view text) {
  RecipeFlags keys;
  while (!text.empty()) {
    const size_t end = std::min(text.find('&'), text.size());
    std::string entry;
    for (size_t i = 0; i < end; ++i) {
      const std::string_view next = text.substr(i, 3);
      entry += next == "%26" ? '&' : text[i];
      if (next == "%25" || next == "%26") i += 2;
    }
    const size_t equals = entry.find('=');
    keys[entry.substr(0, equals)].push_back(equals == entry.npos ? "true"
                                                                 : entry.substr(equals + 1));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return keys;
}

std::string recipe_text(const Recipe& recipe) {
  std::string text =
      std::string(kRecipeHeading) + "\nformat = " + std::to_string(recipe.format) + "\n";
  if (!recipe.release.empty()) text += toml_line("release", {recipe.release});
  text += toml_line("command", {recipe.command});
  std::string layers;
  for (const auto& [flag, values] : recipe.flags) {
    if (flag != "layer") text += toml_line(flag, values);
    for (size_t i = 0; flag == "layer" && i < values.size(); ++i) {
      layers += "\n[[layer]]\n";
      for (const auto& [key, own] : parse_layer(values[i])) layers += toml_line(key, own);
    }
  }
  std::vector<std::string> files;
  files.reserve(recipe.files.size());
  for (const auto& [file, digest] : recipe.files) files.push_back(digest + " " + file);
  if (!files.empty()) text += toml_line("files", files);
  if (!recipe.member.empty()) text += toml_line("member", {recipe.member});
  text += layers;
  if (!recipe.part.empty()) text += "\n[part]\n";
  for (const auto& [field, value] : recipe.part) text += toml_line(field, {value});
  return text;
}

Recipe parse_recipe(std::string_view bytes, const std::string& name) {
  const std::string text = plain_text(bytes, name);
  require_shallow(text, name);
  toml::table table;
  try {
    table = toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw UsageError(name + ", line " + std::to_string(error.source().begin.line) + ": not TOML (" +
                     shortened(error.description()) + "); write lines such as size = '800x600'");
  }
  if (table.empty()) throw UsageError(name + ": it is empty; write lines such as size = '800x600'");
  const toml::node* format = table.get("format");
  const std::string version = format != nullptr ? typed_text(*format, name + ": 'format'") : "1";
  if (version.size() != 1 || version[0] < '1' || version[0] > '0' + kRecipeFormat) {
    throw UsageError(name + ": it says format " + shortened(version) +
                     ", and this version reads up to " + std::to_string(kRecipeFormat) +
                     "; use a newer morphogen");
  }
  Recipe recipe;
  recipe.format = version[0] - '0';
  recipe.is_stored = text.starts_with(kRecipeHeading);
  read_flags(table, name, recipe);
  return recipe;
}

std::optional<Recipe> recipe_in_picture(const std::string& path) {
  try {
    InputFile file(path);
    const std::string text = text_in_picture(file).value_or("");
    return text.empty() ? std::nullopt : std::optional(parse_recipe(text, path));
  } catch (const Error&) {
    return std::nullopt;
  }
}

Recipe read_recipe(const std::string& path) {
  InputFile file(path);
  const std::optional<std::string> text = text_in_picture(file);
  if (!text) return parse_recipe(file.read_rest(kMostRecipeBytes), path);
  if (text->empty())
    throw Error(path + ": this picture holds no recipe; give one that morphogen wrote");
  Recipe recipe = parse_recipe(*text, path);
  recipe.from_picture = true;
  return recipe;
}

}  // namespace morphogen::inline io

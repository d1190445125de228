#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "image/raster.h"
#include "io/decoded.h"
#include "morphogen/error.h"

namespace morphogen::inline api {

/// For each name, what opens its picture.
using NamedPictures =
    std::map<std::string, std::function<std::unique_ptr<RowSource>(const Decoding&)>>;

/// What the user gave a command, still as text.
class Arguments {
 public:
  std::vector<std::string> inputs;
  std::string output;
  std::map<std::string, std::vector<std::string>> values;
  /// Pictures that values may name, as they would a file.
  NamedPictures pictures;
  bool is_command_line = false;
  /// If not, a value that names a picture or a table is refused.
  bool may_name_files = true;
  /// If present, it gives the path of a file that a value names, or throws if that may not be read.
  std::function<std::string(const std::string&)> locate;
  /// For each flag that the user did not give, the recipe or preset that did.
  std::map<std::string, std::string> origins;
  /// The flags that others implied, and that a recipe leaves out.
  std::set<std::string> unrecorded;
  /// The `files` of the recipe that --config gave.
  std::map<std::string, std::string> expected_files;
  /// What the user should be told of how they were put together.
  std::vector<std::string> notices;

  [[nodiscard]] bool has(const std::string& flag) const { return values.contains(flag); }

  /// Parses each of a flag's values. Whatever `parse` throws gains the flag's name.
  template <class Parse>
  [[nodiscard]] auto all(const std::string& flag, const Parse& parse) const {
    std::vector<decltype(parse(std::string()))> parsed;
    if (!has(flag)) return parsed;
    try {
      for (const std::string& text : values.at(flag)) parsed.push_back(parse(text));
    } catch (const UsageError& error) {
      throw UsageError("--" + flag + ": " + error.what());
    } catch (const Error& error) {
      throw Error("--" + flag + ": " + error.what());
    }
    return parsed;
  }

  /// Sets `target` if the flag was given, and otherwise leaves its default.
  template <class Target, class Parse>
  void read(const std::string& flag, Target& target, const Parse& parse) const {
    if (has(flag)) target = all(flag, parse).back();
  }

  [[nodiscard]] bool is_on(const std::string& flag) const;
};

}  // namespace morphogen::inline api

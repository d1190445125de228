// A parameter: a flag of the program, a key of a recipe, and a name in the library's `Flags`.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "api/arguments.h"

namespace morphogen::inline delivery {
struct JobShape;
}

namespace morphogen::inline api {

struct Settings;

/// docs/usage.md gives each type's forms.
enum class ValueType : uint8_t {
  toggle,
  integer,
  number,
  choice,
  length,
  field,
  colour,
  size,
  file,  ///< The name of a file or folder.
  text,  ///< Any other form, which the placeholder shows.
};

struct Bounds {
  double least = 0;
  double greatest = 0;
};

/// What decides whether a flag applies.
struct Situation {
  const Settings& settings;
  const JobShape& job;
};

struct Condition {
  std::string words;
  std::function<bool(const Situation&)> holds;
};

/// A value that one flag gives another, unless that, or the flag `unless`, was given.
struct Implication {
  std::string flag;
  std::string value;
  bool is_recorded = false;  ///< In the recipe.
  std::string unless{};
};

struct Parameter {
  /// What it changes. A saved recipe and a checkpoint hold the first two, and a picture the first.
  enum class Role : uint8_t {
    look,      ///< What is drawn.
    delivery,  ///< Which files come of that, and how they are packed.
    run,       ///< Nothing in any file.
  };
  /// Parses a value into the settings. Gives the span of the numbers in it, if it has any.
  using Apply = std::function<std::optional<Bounds>(Settings&, const std::string&)>;

  std::string name;  ///< Without dashes before it.
  ValueType type = ValueType::text;
  std::string placeholder;  ///< What --help calls its value; empty for a toggle.
  std::string summary;
  Apply apply{};  ///< Empty for one that its command reads by itself.
  /// As it would be typed, or if `default_is_value` is false, in words.
  std::string default_text{};
  bool default_is_value = true;
  std::string unit{};
  std::optional<Bounds> bounds{};
  std::vector<std::string> choices{};
  Role role = Role::look;
  bool repeatable = false;
  std::optional<Bounds> usual{};  ///< A slider's ends, if they are not the bounds.
  bool is_chief = false;          ///< It is among the few that choose a look.
  std::string topic{};            ///< Its heading in --help.
  /// Unless all of these hold, it does nothing. Their words follow "it applies only".
  std::vector<Condition> conditions{};
  /// Unless all of these hold, it is refused. Their words are the error.
  std::vector<Condition> requirements{};
  std::optional<Implication> implication{};
  /// It cannot be given with this flag, and sets aside a recipe's value of it.
  std::string excluded{};

  /// The summary, with the unit, the range and when it applies.
  [[nodiscard]] std::string help() const;

  // Each of these gives the parameter with one more fact.
  [[nodiscard]] Parameter within(double least, double greatest) &&;
  [[nodiscard]] Parameter usually(double least, double greatest) &&;
  [[nodiscard]] Parameter chief() &&;
  [[nodiscard]] Parameter in(std::string unit_name) &&;
  [[nodiscard]] Parameter shown_as(std::string text) &&;
  [[nodiscard]] Parameter by_default(std::string words) &&;
  [[nodiscard]] Parameter defaulting_to(double value) &&;
  [[nodiscard]] Parameter of_the_delivery() &&;
  [[nodiscard]] Parameter of_the_run() &&;
  [[nodiscard]] Parameter repeated() &&;
  [[nodiscard]] Parameter only(Condition condition) &&;
  [[nodiscard]] Parameter needs(std::string error, bool (*holds)(const Settings&)) &&;
  [[nodiscard]] Parameter implies(Implication other) &&;
  [[nodiscard]] Parameter excludes(std::string flag) &&;

  /// The first condition that fails, or null.
  [[nodiscard]] const Condition* unmet(const Situation& situation) const;
};

/// Null if there is none of this name.
const Parameter* find_parameter(const std::vector<Parameter>& parameters, const std::string& name);

/// Whether it has a value, other than that of a toggle which is off.
bool is_set(const Parameter& parameter, const Arguments& arguments);

/// Parses and checks the arguments, and reads the files that they name.
Settings read_settings(const std::vector<Parameter>& parameters, const Arguments& arguments);

}  // namespace morphogen::inline api

// A parameter: a flag of the program, a key of a recipe, and a name in the library's `Flags`.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "api/arguments.h"
#include "core/text.h"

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
  /// What to tell a user who gives it, where it may not do what was meant; or nothing.
  std::string (*caution)(const Situation&) = nullptr;

  /// The summary, with the unit, the range and when it applies.
  [[nodiscard]] std::string help() const;

  // Each of these gives the parameter with one more fact.
  Parameter& within(double least, double greatest) { return with(bounds, Bounds{least, greatest}); }
  Parameter& usually(double least, double greatest) { return with(usual, Bounds{least, greatest}); }
  Parameter& chief() { return with(is_chief, true); }
  Parameter& in(const std::string& unit_name) { return with(unit, unit_name); }
  Parameter& shown_as(const std::string& text) { return with(placeholder, text); }
  Parameter& by_default(const std::string& words) {
    return with(default_text, words).with(default_is_value, false);
  }
  Parameter& defaulting_to(double value) { return with(default_text, text_of(value)); }
  Parameter& of_the_delivery() { return with(role, Role::delivery); }
  Parameter& of_the_run() { return with(role, Role::run); }
  Parameter& repeated() { return with(repeatable, true); }
  Parameter& implies(const Implication& other) { return with(implication, other); }
  Parameter& excludes(const std::string& flag) { return with(excluded, flag); }
  Parameter& only(Condition condition);
  Parameter& needs(std::string error, bool (*holds)(const Settings&));

  /// The first condition that fails, or null.
  [[nodiscard]] const Condition* unmet(const Situation& situation) const;

 private:
  template <class Member, class Value>
  Parameter& with(Member& member, const Value& value) {
    member = value;
    return *this;
  }
};

/// Null if there is none of this name.
const Parameter* find_parameter(const std::vector<Parameter>& parameters, const std::string& name);

/// Whether it has a value, other than that of a toggle which is off.
bool is_set(const Parameter& parameter, const Arguments& arguments);

/// Parses and checks the arguments, and reads the files that they name.
Settings read_settings(const std::vector<Parameter>& parameters, const Arguments& arguments);
/// Tells the job of the files that have been read so far.
void note_files(Settings& settings);

}  // namespace morphogen::inline api

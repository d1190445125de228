// How the table declares a parameter: by the member of `Settings` that it sets. The member's type
// gives the parameter's, and its initial value the default.
#pragma once

#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "api/field_values.h"
#include "api/parameter.h"
#include "api/settings.h"
#include "api/values.h"

namespace morphogen::inline api {

template <class T>
using Member = T& (*)(Settings&);

// NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot be put in any.
#define AT(path)               \
  +[](Settings & s) -> auto& { \
    return s.path;             \
  }
/// For a member of the options that `Own` names where it is used.
#define OWN(member) AT(template own<Own>().member)
// NOLINTEND(bugprone-macro-parentheses)

/// How values of a type are read and shown.
template <class T>
struct ValueForm;

template <>
struct ValueForm<bool> {
  static constexpr std::pair kKind{ValueType::toggle, ""};
  static bool parse(Settings& /*settings*/, const std::string& text) { return parse_toggle(text); }
  static std::string text(bool on) { return on ? "on" : "off"; }
};

template <class T>
requires std::is_arithmetic_v<T>
struct ValueForm<T> {
  static constexpr std::pair kKind{std::is_integral_v<T> ? ValueType::integer : ValueType::number,
                                   "N"};
  static T parse(Settings& /*settings*/, const std::string& text) {
    if constexpr (std::is_same_v<T, uint64_t>)
      return parse_seed(text);
    else if constexpr (std::is_integral_v<T>)
      return parse_integer(text);
    else
      return parse_number(text);
  }
  static std::string text(T value) { return text_of(static_cast<double>(value)); }
};

template <>
struct ValueForm<Length> {
  static constexpr std::pair kKind{ValueType::length, "LENGTH"};
  static Length parse(Settings& /*settings*/, const std::string& text) {
    return parse_length(text);
  }
  static std::string text(Length length) {
    return text_of(length.value) + (length.inches ? "in" : "");
  }
};

template <>
struct ValueForm<Radii> {
  static constexpr std::pair kKind{ValueType::text, "RX[,RY]"};
  static Radii parse(Settings& /*settings*/, const std::string& text) { return parse_radii(text); }
  static std::string text(Radii radii) { return ValueForm<Length>::text(radii.x); }
};

template <>
struct ValueForm<Field> {
  static constexpr std::pair kKind{ValueType::field, "FIELD"};
  static Field parse(Settings& settings, const std::string& text) {
    return parse_field(text, *settings.maps);
  }
  static std::string text(const Field& field) { return text_of(field.from); }
};

template <>
struct ValueForm<Colour> {
  static constexpr std::pair kKind{ValueType::colour, "COLOUR"};
  static Colour parse(Settings& /*settings*/, const std::string& text) {
    return parse_colour(text);
  }
  static std::string text(Colour colour) {
    return "#" + hex_of({colour.red, colour.green, colour.blue});
  }
};

template <>
struct ValueForm<std::string> {
  static constexpr std::pair kKind{ValueType::file, "FILE"};
  static std::string parse(Settings& /*settings*/, const std::string& text) { return text; }
  static std::string text(const std::string& name) { return name; }
};

/// Without a value, the default is given in words.
template <class T>
struct ValueForm<std::optional<T>> : ValueForm<T> {
  static std::string text(const std::optional<T>& value) {
    return value ? ValueForm<T>::text(*value) : "";
  }
};

template <class T>
std::optional<Bounds> bounds_of(const T& value) {
  if constexpr (std::is_arithmetic_v<T>)
    return Bounds{static_cast<double>(value), static_cast<double>(value)};
  else if constexpr (std::is_same_v<T, Field>)
    return Bounds{value.least(), value.greatest()};
  else
    return std::nullopt;
}

template <class T>
Parameter declare(std::string name, Member<T> member, std::string summary) {
  using Form = ValueForm<T>;
  Settings defaults;
  const auto apply = [member](Settings& settings, const std::string& text) {
    const auto value = Form::parse(settings, text);
    member(settings) = value;
    return bounds_of(value);
  };
  return {std::move(name), Form::kKind.first,           Form::kKind.second, std::move(summary),
          apply,           Form::text(member(defaults))};
}

/// One of some words, in any letter case. A later word for the same value is another spelling.
template <class T>
Parameter declare_choice(std::string name, Member<T> member, std::string summary,
                         std::vector<std::pair<std::string, std::type_identity_t<T>>> words) {
  Parameter parameter{std::move(name), ValueType::choice, "NAME", std::move(summary)};
  Settings defaults;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (std::any_of(words.begin(), word,
                    [&](const auto& earlier) { return earlier.second == word->second; }))
      continue;
    parameter.choices.push_back(word->first);
    if (word->second == member(defaults)) parameter.default_text = word->first;
  }
  parameter.apply = [member, parse = one_of(std::move(words))](Settings& settings,
                                                               const std::string& text) {
    member(settings) = parse(text);
    return std::nullopt;
  };
  return parameter;
}

/// A FIELD with more forms than the usual.
inline Parameter declare_field(std::string name, Member<std::optional<Field>> member,
                               std::string summary,
                               Field (*parse)(const std::string&, MapReader&)) {
  Parameter parameter = declare(std::move(name), member, std::move(summary));
  parameter.apply = [member, parse](Settings& settings, const std::string& text) {
    return bounds_of(member(settings).emplace(parse(text, *settings.maps)));
  };
  return parameter;
}

/// A FIELD that the picture decides unless it is given. `word` asks for that by name.
inline Parameter declare_field_or(const std::string& word, std::string name,
                                  Member<std::optional<Field>> member, std::string summary,
                                  Field (*parse)(const std::string&, MapReader&) = parse_field) {
  Parameter parameter =
      declare_field(std::move(name), member, std::move(summary), parse).shown_as(word + "|FIELD");
  parameter.default_text = word;
  parameter.choices = {word};
  parameter.apply = [word, field = parameter.apply](Settings& settings, const std::string& text) {
    return lower_case(text) == word ? std::nullopt : field(settings, text);
  };
  return parameter;
}

/// A value with a form of its own. `set` is null for one that is dealt with before the rest.
inline Parameter declare_form(std::string name, ValueType type, std::string placeholder,
                              std::string summary, void (*set)(Settings&, const std::string&)) {
  Parameter parameter{std::move(name), type, std::move(placeholder), std::move(summary)};
  if (set == nullptr) return parameter;
  parameter.apply = [set](Settings& settings, const std::string& text) {
    set(settings, text);
    return std::nullopt;
  };
  return parameter;
}

}  // namespace morphogen::inline api

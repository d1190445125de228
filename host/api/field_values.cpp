#include "api/field_values.h"

#include <algorithm>
#include <cmath>

#include "api/values.h"
#include "core/text.h"
#include "io/graphics/graphic.h"

namespace morphogen::inline api {
namespace {

std::vector<std::string> split_at_colons(const std::string& text) {
  std::vector<std::string> parts(1);
  for (const char letter : text)
    letter == ':' ? static_cast<void>(parts.emplace_back()) : parts.back().push_back(letter);
  return parts;
}

Field from_source(Field::Kind kind, double from, double to, FieldSource source) {
  return {.kind = kind,
          .from = from,
          .to = to,
          .source = std::make_shared<FieldSource>(std::move(source))};
}

/// Adds a key after the source's others, at a frame such as 48 or a time such as 1.5s. Returns
/// false if it is neither, or is of another kind than the others. 0 is of both kinds.
bool add_key(FieldSource& source, const std::string& when, double value) {
  const bool in_seconds = lower_case(when).ends_with('s');
  const double moment = number_in(when.substr(0, when.size() - (in_seconds ? 1 : 0))).value_or(-1);
  const double last = source.keys.empty() ? -1 : source.keys.rbegin()->first;
  if (moment < 0 || moment <= last || moment > 1e15 ||
      (!in_seconds && moment != std::floor(moment)) ||
      (last > 0 && in_seconds != source.counts_seconds))
    return false;
  source.counts_seconds = in_seconds;
  source.keys[moment] = value;
  return true;
}

/// `list` is what follows "t:".
Field keyed_in_time(const std::string& list, MapReader& maps) {
  FieldSource source;
  for (const std::string& word : split_at_commas(list)) {
    const size_t equals = std::min(word.find('='), word.size());
    const auto value = number_in(word.substr(std::min(equals + 1, word.size())));
    if (!value || !add_key(source, word.substr(0, equals), *value))
      reject("t:" + list,
             "values in their order, all at frames or all at seconds, as in t:0=1,48=2 or "
             "t:0s=1,1.5s=2");
  }
  maps.follows_clock |= source.counts_seconds;
  std::map<double, double>& keys = source.keys;
  const auto ends = std::ranges::minmax_element(keys, {}, &std::pair<const double, double>::second);
  const double least = ends.min->second;
  const double greatest = ends.max->second;
  for (auto& [moment, value] : keys)
    value = greatest > least ? (value - least) / (greatest - least) : 0;
  return from_source(Field::Kind::time, least, greatest, source);
}

/// `parts` are those of reveal:X,Y[:FROM:TO].
Field revealing(const std::string& text, const std::vector<std::string>& parts, MapReader& maps) {
  FieldSource source{FieldSource::Kind::reveal};
  if (parts.size() > 2 &&
      !(parts.size() == 4 && add_key(source, parts[2], 0) && add_key(source, parts[3], 1)))
    reject(
        text,
        "a point, and perhaps two frames or two times in their order, as in reveal:0.5,0.4:0s:2s");
  maps.follows_length |= source.keys.empty();
  maps.follows_clock |= source.counts_seconds;
  Field field = from_source(Field::Kind::map, 0, 1, source);
  if (parts.size() > 1) field.centre = parse_point(parts[1]);
  return field;
}

Pitches parse_pitches(const std::string& text) {
  constexpr double kHighest = 24000;
  const size_t dash = std::min(text.find('-'), text.size());
  const Pitches pitches{number_in(text.substr(0, dash)).value_or(-1),
                        number_in(text.substr(std::min(dash + 1, text.size()))).value_or(-1)};
  if (pitches.low < 0 || pitches.high <= pitches.low || pitches.high > kHighest)
    reject(text, "a band of hertz up to 24000, LOW-HIGH, as in sound:1:2:30-150");
  return pitches;
}

Field listening(double from, double to, Pitches pitches, MapReader& maps) {
  maps.heard.insert(pitches);
  maps.follows_clock = true;
  return from_source(Field::Kind::time, from, to,
                     {.kind = FieldSource::Kind::sound, .pitches = pitches});
}

Field field_named(const std::string& name, double from, double to, MapReader& maps) {
  const std::string word = lower_case(name);
  if (word == "x") return {Field::Kind::ramp_x, from, to};
  if (word == "y") return {Field::Kind::ramp_y, from, to};
  // A file of such a name was a map before these words meant anything.
  if (!maps.has_file(name)) {
    if (word == "radial" || word == "oval")
      return {.kind = Field::Kind::radial, .from = from, .to = to, .is_oval = word == "oval"};
    maps.follows_length |= word == "t";
    if (word == "t") return from_source(Field::Kind::time, from, to, {FieldSource::Kind::time});
    if (word == "sound") return listening(from, to, {}, maps);
    if (word == "reveal") return revealing(name, {name}, maps).between(from, to);
    using Kind = FieldSource::Kind;
    for (const auto& [own, kind] : {std::pair{"tone", Kind::tone},
                                    {"detail", Kind::detail},
                                    {"subject", Kind::subject},
                                    {"face", Kind::face},
                                    {"features", Kind::features}}) {
      if (word == own) return from_source(Field::Kind::map, from, to, {kind});
    }
  }
  if (names_graphic(name)) return from_source(Field::Kind::map, from, to, maps.graphic(name, true));
  if (const auto open = maps.frames_named(name))
    return from_source(Field::Kind::map, from, to, {FieldSource::Kind::frames, {}, open});
  return {Field::Kind::map, from, to, maps.read(name)};
}

/// The parts of A*B. A star in lettering, or in the name of a file that is there, parts nothing.
std::vector<std::string> factors_of(const std::string& text, const MapReader& maps) {
  constexpr size_t kMostFactors = 16;
  const size_t values = text.rfind(':', text.rfind(':') - 1);
  if (text.find('*') == text.npos || maps.has_file(text) || maps.has_file(text.substr(0, values)))
    return {text};
  std::vector<std::string> factors(1);
  for (const char letter : text) {
    if (letter == '*' && !factors.back().starts_with(kLetteringPrefix))
      factors.emplace_back();
    else if (letter != ' ' || !factors.back().empty())
      factors.back() += letter;
  }
  for (std::string& factor : std::span(factors).first(factors.size() - 1))
    factor.erase(factor.find_last_not_of(' ') + 1);
  if (factors.size() > kMostFactors) reject(text, "at most " + text_of(kMostFactors) + " factors");
  return factors;
}

Field parse_factor(const std::string& text, MapReader& maps) {
  if (const auto number = number_in(text)) return Field::constant(*number);
  const std::vector<std::string> parts = split_at_colons(text);
  const std::string word = lower_case(parts.front());
  if (word == "t" && parts.size() == 2) return keyed_in_time(parts[1], maps);
  if (word == "reveal" && parts.size() > 1 && parts[1].find(',') != text.npos)
    return revealing(text, parts, maps);
  if (word == "sound" && parts.size() == 4)
    return listening(parse_number(parts[1]), parse_number(parts[2]), parse_pitches(parts[3]), maps);
  if (word == "radial" && parts.size() == 4 && !number_in(parts[3]))
    return {.kind = Field::Kind::radial,
            .from = parse_number(parts[1]),
            .to = parse_number(parts[2]),
            .centre = parse_point(parts[3])};
  // The values are taken from the right, so that a file's name may hold colons.
  if (parts.size() >= 3) {
    const std::string& first = parts[parts.size() - 2];
    const auto from = number_in(first);
    const auto to = number_in(parts.back());
    const std::string name = text.substr(0, text.size() - first.size() - parts.back().size() - 2);
    if (from && to && !name.empty()) return field_named(name, *from, *to, maps);
  }
  reject(text, "a number, a ramp such as x:0:1.5, or a picture and two values, as in map.png:0:1");
}

Field parse_mask_factor(const std::string& text, MapReader& maps) {
  // Every other form ends with a colon and numbers.
  const size_t colon = text.rfind(':');
  const bool ends_in_values =
      colon != text.npos && text.find_first_not_of("0123456789.,=+-eEsS ", colon + 1) == text.npos;
  const bool is_bare_name =
      !number_in(text) && !text.empty() && (!ends_in_values || text.starts_with(kLetteringPrefix));
  return is_bare_name ? field_named(text, 0, 1, maps) : parse_factor(text, maps);
}

}  // namespace

Field parse_field(const std::string& text, MapReader& maps) {
  const std::vector<std::string> parts = factors_of(text, maps);
  if (parts.size() == 1) return parse_factor(text, maps);
  double constant = 1;
  std::vector<Field> varying;
  for (const std::string& part : parts) {
    const Field factor =
        part.find(':') == part.npos ? parse_mask_factor(part, maps) : parse_factor(part, maps);
    factor.varies() ? varying.push_back(factor) : static_cast<void>(constant *= factor.from);
  }
  if (varying.size() < 2)
    return (varying.empty() ? Field::constant(1) : varying.front()).scaled(constant);
  FieldSource product{FieldSource::Kind::product};
  product.floor = 1;
  for (const Field& factor : varying) {
    if (factor.least() < 0) reject(text, "factors that vary only from 0 up");
    product.factors.push_back(std::make_shared<const Field>(factor.scaled(1 / factor.greatest())));
    product.floor *= factor.least() / factor.greatest();
    constant *= factor.greatest();
  }
  return from_source(Field::Kind::map, product.floor * constant, constant, product);
}

Field parse_angle(const std::string& text, MapReader& maps) {
  const std::vector<std::string> parts = split_at_colons(lower_case(text));
  if (parts.size() > 2 || (parts[0] != "around" && parts[0] != "from"))
    return parse_field(text, maps);
  const double first = parts[0] == "around" ? 90 : 0;
  return {.kind = Field::Kind::around,
          .from = first,
          .to = first + 360,
          .centre = parts.size() == 2 ? parse_point(parts[1]) : RelativePoint()};
}

Field parse_mask(const std::string& text, MapReader& maps) {
  std::optional<Field> mask;
  for (const std::string& part : factors_of(text, maps)) {
    const Field factor = parse_mask_factor(part, maps);
    mask = mask ? product_of(*mask, factor) : factor;
  }
  return mask.value_or(Field());
}

RelativePoint parse_point(const std::string& text) {
  const std::vector<std::string> parts = split_at_commas(text);
  const double x = number_in(parts.front()).value_or(-1);
  const double y = number_in(parts.back()).value_or(-1);
  if (parts.size() != 2 || std::min(x, y) < 0 || std::max(x, y) > 1)
    reject(text, "X,Y in shares of the width and height, from 0 to 1, as in 0.5,0.3");
  return {x, y};
}

Levels parse_levels(const std::string& text) {
  if (lower_case(text) == "auto") return {.is_automatic = true};
  if (lower_case(text) == "face") return {.is_automatic = true, .are_for_faces = true};
  const std::vector<std::string> parts = split_at_colons(text);
  const Levels levels{number_in(parts.front()).value_or(-1), number_in(parts.back()).value_or(-1)};
  if (parts.size() != 2 || levels.black < 0 || levels.black >= levels.white || levels.white > 1)
    reject(text, "auto, face, or BLACK:WHITE from 0 to 1 with the black the lower, as in 0.1:0.9");
  return levels;
}

std::array<InputLength, 4> parse_crop(const std::string& text) {
  const std::vector<std::string> parts = split_at_commas(text);
  std::array<InputLength, 4> crop;
  for (size_t i = 0; i < crop.size(); ++i) {
    const std::string& part = parts[std::min(i, parts.size() - 1)];
    const bool is_share = part.ends_with('%');
    const double value = number_in(part.substr(0, part.size() - (is_share ? 1 : 0))).value_or(-1);
    if (parts.size() != crop.size() || value < 0)
      reject(text, "X,Y,W,H in the input's pixels, or in per cent, as in 10%,0,80%,50%");
    crop[i] = {is_share ? value / 100 : value, is_share};
  }
  return crop;
}

std::array<double, 3> parse_weights(const std::string& text) {
  const std::vector<std::string> parts = split_at_commas(text);
  std::array<double, 3> weights{};
  for (size_t i = 0; i < weights.size() && parts.size() == weights.size(); ++i)
    weights[i] = parse_number(parts[i]);
  const double sum = weights[0] + weights[1] + weights[2];
  if (sum <= 0 ||
      std::ranges::any_of(weights, [&](double weight) { return std::fabs(weight) > 4 * sum; }))
    reject(text,
           "weights for red, green and blue, as in 0.8,0.2,0, none over four times their sum");
  return weights;
}

}  // namespace morphogen::inline api

#include "api/values.h"
#include "io/plain_text.h"
#include "stages/inks.h"

#include <array>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <optional>
#include "core/os/decimal.h"

namespace morphogen::inline api {
namespace {

/// A number at the start of some text, and the rest in lower case.
struct Quantity {
  double number;
  std::string unit;
};

std::optional<Quantity> quantity_in(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const size_t length = read_decimal(text, number);
  if (length == 0 || !std::isfinite(number)) return std::nullopt;
  std::string_view unit = text.substr(length);
  if (unit.size() > 1 && unit.starts_with(' ')) unit.remove_prefix(1);
  return Quantity{number, lower_case(unit)};
}

template <class Integer>
std::optional<Integer> integer_in(std::string_view text, int base = 10) {
  Integer value = 0;
  const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  if (error != std::errc() || rest != text.data() + text.size()) return std::nullopt;
  return value;
}

std::optional<Length> length_of(const std::optional<Quantity>& quantity) {
  if (!quantity) return std::nullopt;
  const auto& [number, unit] = *quantity;
  if (unit.empty() || unit == "px") return Length{number, false};
  constexpr std::array<std::pair<std::string_view, double>, 5> kInAnInch{
      {{"in", 1}, {"pt", 72}, {"mm", 25.4}, {"cm", 2.54}, {"m", 0.0254}}};
  for (const auto& [name, count] : kInAnInch) {
    if (unit == name) return Length{number / count, true};
  }
  return std::nullopt;
}

/// "a3", "letter-landscape"; as a width and a height with their unit. Any other text stays as it
/// is.
std::string with_paper_spelt_out(const std::string& text) {
  struct Paper {
    std::string_view name, width, height;
  };
  constexpr std::array kPapers{Paper{"a0", "841mm", "1189mm"},  Paper{"a1", "594mm", "841mm"},
                               Paper{"a2", "420mm", "594mm"},   Paper{"a3", "297mm", "420mm"},
                               Paper{"a4", "210mm", "297mm"},   Paper{"a5", "148mm", "210mm"},
                               Paper{"a6", "105mm", "148mm"},   Paper{"letter", "8.5in", "11in"},
                               Paper{"legal", "8.5in", "14in"}, Paper{"tabloid", "11in", "17in"}};
  for (const auto& [name, width, height] : kPapers) {
    if (!text.starts_with(name)) continue;
    const std::string way = text.substr(name.size() + (text[name.size()] == '-' ? 1 : 0));
    if (way.empty() || way == "portrait") return std::string(width) + "x" + std::string(height);
    if (way == "landscape") return std::string(height) + "x" + std::string(width);
  }
  return text;
}

/// In lower case, with x for a multiplication sign, and without blanks but between two digits.
std::string plain_size(const std::string& text) {
  std::string plain = lower_case(text);
  for (const auto& [typed, meant] : {std::pair{"\u00D7", "x"}, {"\u00A0", " "}, {"\u202F", " "}}) {
    for (size_t at = 0; (at = plain.find(typed)) != plain.npos;)
      plain.replace(at, std::string_view(typed).size(), meant);
  }
  const auto is_digit = [&](size_t at) {
    return at < plain.size() && std::isdigit(static_cast<uint8_t>(plain[at])) != 0;
  };
  for (size_t at = 0; (at = plain.find(' ', at)) != plain.npos;) {
    if (is_digit(at - 1) && is_digit(at + 1)) break;
    plain.erase(at, 1);
  }
  return with_paper_spelt_out(plain);
}

}  // namespace

std::optional<double> number_in(std::string_view text) {
  const auto quantity = quantity_in(text);
  if (!quantity || !quantity->unit.empty()) return std::nullopt;
  return quantity->number;
}

void reject(const std::string& text, const std::string& wanted) {
  throw UsageError("cannot use '" + shortened(text) + "'; give " + wanted);
}

std::vector<std::string> split_at_commas(const std::string& text) {
  std::vector<std::string> parts(1);
  for (const char letter : text) {
    if (letter == ',') {
      parts.emplace_back();
    } else if (letter != ' ' || !parts.back().empty()) {
      parts.back() += letter;
    }
  }
  return parts;
}

double parse_number(const std::string& text) {
  if (const auto number = number_in(text)) return *number;
  reject(text, "a number, such as 0.5");
}

int parse_integer(const std::string& text) {
  if (const auto value = integer_in<int>(text)) return *value;
  reject(text, "a whole number");
}

uint64_t parse_seed(const std::string& text) {
  if (const auto value = integer_in<uint64_t>(text)) return *value;
  reject(text, "a whole number from 0 to " + std::to_string(UINT64_MAX));
}

int64_t parse_bytes(const std::string& text) {
  if (const auto quantity = quantity_in(text)) {
    double bytes = quantity->number;
    for (const std::string prefix : {"", "k", "m", "g", "t"}) {
      const std::string& unit = quantity->unit;
      const bool named = unit == prefix || unit == prefix + "b" || unit == prefix + "ib";
      if (named && bytes >= 1 && bytes < 1e18) return static_cast<int64_t>(bytes);
      bytes *= 1024;
    }
  }
  reject(text, "an amount such as 512M or 2G");
}

Length parse_length(const std::string& text) {
  if (const auto length = length_of(quantity_in(text))) return *length;
  reject(text, "pixels, such as 3, or a length in mm, cm, in or pt, such as 0.8mm");
}

LayoutRequest parse_size(const std::string& text) {
  const std::string wanted =
      "WxH, Wx or xH in whole pixels, or a size such as 60x40cm, 24x36in or A3";
  const std::string lower = plain_size(text);
  size_t cross = lower.find('x');
  if (cross != std::string::npos && cross > 0 && lower[cross - 1] == 'p') {
    cross = lower.find('x', cross + 1);
  }
  if (cross == std::string::npos) reject(text, wanted);
  const std::string first = lower.substr(0, cross);
  const std::string second = lower.substr(cross + 1);
  // A unit at the end is also that of a first side which has none: "60x40cm", "60xcm".
  const size_t unit_start = second.find_last_of("0123456789.") + 1;
  const std::string last_unit = second.substr(unit_start);

  const auto side = [&](const std::string& side_text) {
    const auto length =
        length_of(quantity_in(number_in(side_text) ? side_text + last_unit : side_text));
    if (!length || (!length->inches && length->value != std::floor(length->value))) {
      reject(text, wanted);
    }
    return *length;
  };
  LayoutRequest request;
  if (!first.empty()) request.width = side(first);
  if (unit_start > 0) request.height = side(second);
  if (!request.height && (!request.width || !(last_unit.empty() || number_in(first)))) {
    reject(text, wanted);
  }
  return request;
}

Colour parse_colour(const std::string& text) {
  const std::string lower = lower_case(text);
  if (lower == "black") return kBlackColour;
  if (lower == "white") return kWhiteColour;
  std::string digits = lower.substr(lower.starts_with('#') ? 1 : 0);
  if (digits.size() == 3 && lower.starts_with('#')) {
    digits = {digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]};
  }
  const auto value = integer_in<uint32_t>(digits, 16);
  if (!value || digits.size() != 6) reject(text, "a colour such as '#1a2b3c'");
  return {static_cast<uint8_t>(*value >> 16), static_cast<uint8_t>(*value >> 8),
          static_cast<uint8_t>(*value)};
}

std::optional<Colour> parse_paper(const std::string& text) {
  return lower_case(text) == "none" ? std::nullopt : std::optional(parse_colour(text));
}

std::vector<Ink> parse_inks(const std::string& text) {
  // PDF allows a name 127 bytes.
  constexpr size_t kLongestName = 100;
  std::vector<Ink> inks;
  for (const std::string& word : split_at_commas(text)) {
    const size_t equals = word.rfind('=');
    const Ink ink{equals == word.npos ? "" : word.substr(0, equals),
                  parse_colour(word.substr(equals + 1))};
    const std::string& name = ink.name;
    if (name.size() > kLongestName || !is_utf8(name) ||
        std::any_of(name.begin(), name.end(), [](uint8_t c) { return c < ' '; }))
      reject(name,
             "a name of up to " + std::to_string(kLongestName) + " bytes of UTF-8, on one line");
    const bool taken =
        name == "All" || name == "None" || name == "Paper" ||
        std::any_of(inks.begin(), inks.end(), [&](const Ink& other) { return other.name == name; });
    if (taken && !name.empty())
      throw UsageError("the name '" + name + "' is taken; give the ink another");
    inks.push_back(ink);
  }
  if (inks.size() > stage::kMostInks) reject(text, "one to eight colours");
  return inks;
}

std::vector<PressCurve> parse_dot_gains(const std::string& text) {
  std::vector<PressCurve> curves;
  for (const std::string& word : split_at_commas(text)) {
    const double gain = parse_percentage(word);
    if (gain < -25 || gain > 45) reject(word, "a gain from -25 to 45 per cent");
    curves.push_back(PressCurve::of_gain(gain / 100));
  }
  return curves;
}

double parse_percentage(const std::string& text) {
  return parse_number(text.substr(0, text.size() - (text.ends_with('%') ? 1 : 0)));
}

std::vector<Colour> parse_palette(const std::string& text, MapReader& maps) {
  // More would only repeat a photograph's mixtures.
  constexpr int kColoursOfAPicture = 12;
  const std::vector<std::string> words = split_at_commas(text);
  const auto is_colour = [](const std::string& word) {
    return word.starts_with('#') || lower_case(word) == "black" || lower_case(word) == "white";
  };
  std::error_code error;
  if ((maps.is_allowed() && std::filesystem::is_regular_file(text, error)) ||
      (words.size() == 1 && !text.empty() && !is_colour(text)))
    return maps.read_colours(text, kColoursOfAPicture);
  if (std::ssize(words) > Palette::kMostShades)
    reject(text, "at most " + text_of(Palette::kMostShades) + " colours");
  std::vector<Colour> colours(words.size());
  std::transform(words.begin(), words.end(), colours.begin(), parse_colour);
  return colours;
}

void parse_region(const std::string& text, LayoutRequest& layout) {
  const std::string wanted = "X,Y,W,H in whole pixels, or as lengths such as 10cm,0,20cm,5cm";
  const std::vector<std::string> parts = split_at_commas(text);
  if (parts.size() != 4) reject(text, wanted);
  // As in a size, a unit that only the last has is that of them all.
  const bool shares_unit =
      std::all_of(parts.begin(), parts.end() - 1, [](const auto& part) { return number_in(part); });
  const std::string unit = parts[3].substr(parts[3].find_last_of("0123456789.") + 1);
  std::array<Length, 4> lengths;
  for (size_t i = 0; i < lengths.size(); ++i) {
    const auto length = length_of(quantity_in(parts[i] + (shares_unit && i < 3 ? unit : "")));
    if (!length || length->value < 0 || length->value > kMaxSide ||
        (!length->inches && length->value != std::floor(length->value)))
      reject(text, wanted);
    lengths[i] = *length;
  }
  if (std::ranges::any_of(lengths, &Length::inches)) {
    layout.physical_region = lengths;
    return;
  }
  const auto pixels = [&](size_t i) { return static_cast<int>(lengths[i].value); };
  layout.region = {{pixels(0), pixels(0) + pixels(2)}, {pixels(1), pixels(1) + pixels(3)}};
}

Size parse_panels(const std::string& text) {
  const size_t cross = lower_case(text).find('x');
  const Size count{integer_in<int>(text.substr(0, cross)).value_or(0),
                   cross == text.npos ? 0 : integer_in<int>(text.substr(cross + 1)).value_or(0)};
  if (count.width < 1 || count.height < 1) reject(text, "COLUMNSxROWS, such as 5x1");
  return count;
}

bool parse_toggle(const std::string& text) {
  return one_of<bool>({{"true", true}, {"false", false}})(text);
}

Radii parse_radii(const std::string& text) {
  const std::vector<std::string> parts = split_at_commas(text);
  if (parts.size() > 2) reject(text, "one radius, or two as in 6,3");
  return {parse_length(parts.front()), parse_length(parts.back())};
}

StartOption parse_start(const std::string& text) {
  const std::vector<std::string> parts = split_at_commas(text);
  if (parts.size() < 2 || parts.size() > 3) reject(text, "X,Y or X,Y,#rrggbb");
  StartOption start{parse_integer(parts[0]), parse_integer(parts[1])};
  if (parts.size() == 3) start.colour = parse_colour(parts[2]);
  return start;
}

FrameRange parse_frames(const std::string& text) {
  const size_t colon = text.find(':');
  const auto number = [&](const std::string& part, int64_t otherwise) {
    if (part.size() > 18 || part.find_first_not_of("0123456789") != std::string::npos)
      reject(text, "A:B, as in 10:20");
    return part.empty() ? otherwise : std::stoll(part);
  };
  const FrameRange range{number(text.substr(0, colon), 0),
                         number(text.substr(colon + 1), INT64_MAX), colon != 0};
  if (range.first > range.last) reject(text, "A:B with A no greater than B");
  return range;
}

Fraction parse_rate(const std::string& text) {
  const size_t slash = text.find_first_of("/:");
  Fraction rate{0, 1000};
  if (slash != std::string::npos) {
    rate = {parse_integer(text.substr(0, slash)), parse_integer(text.substr(slash + 1))};
  } else if (const double number = parse_number(text); std::fabs(number) <= 1e5) {
    rate.numerator = static_cast<int>(std::lround(1000 * number));
  }
  if (rate.numerator <= 0 || rate.denominator <= 0)
    reject(text, "frames a second, such as 25 or 30000/1001");
  const int common = std::gcd(rate.numerator, rate.denominator);
  return {rate.numerator / common, rate.denominator / common};
}

}  // namespace morphogen::inline api

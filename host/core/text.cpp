#include "core/text.h"

#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "morphogen/error.h"

namespace morphogen::inline core {

std::string text_of(double value) {
  std::array<char, 64> buffer{};
  const bool whole = std::fabs(value) < 1e15 && value == std::floor(value);
  char* const end = buffer.data() + buffer.size();
  const auto result = whole ? std::to_chars(buffer.data(), end, static_cast<int64_t>(value))
                            : std::to_chars(buffer.data(), end, value);
  return {buffer.data(), result.ptr};
}

std::string text_of(double value, int decimals) {
  std::array<char, 400> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value,
                                     std::chars_format::fixed, decimals)
                           .ptr};
}

std::string text_of(Size size) {
  return std::to_string(size.width) + "x" + std::to_string(size.height);
}

std::string megabytes(int64_t bytes) {
  return std::to_string(divide_up(bytes, int64_t{1} << 20)) + "M";
}

std::string hex_of(std::initializer_list<uint8_t> bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string text;
  for (const uint8_t byte : bytes) text += {kDigits[byte >> 4], kDigits[byte & 15]};
  return text;
}

std::string shortened(std::string_view text) {
  size_t most = 200;
  if (text.size() <= most) return std::string(text);
  // Not within a character of UTF-8.
  while (most > 0 && (text[most] & 0xC0) == 0x80) --most;
  return std::string(text.substr(0, most)) + "...";
}

std::string listed(const std::vector<std::string>& words) {
  std::string text;
  for (size_t i = 0; i < words.size(); ++i)
    text += (i == 0 ? "" : i + 1 == words.size() ? " and " : ", ") + words[i];
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return result;
}

std::u32string characters_of(std::string_view text) {
  std::u32string characters;
  for (size_t i = 0; i < text.size();) {
    const auto first = static_cast<uint8_t>(text[i++]);
    const int length = std::countl_one(first);
    char32_t code = first & (0x7F >> length);
    int found = 1;
    for (; found < length && i < text.size() && (text[i] & 0xC0) == 0x80; ++found)
      code = code << 6 | (text[i++] & 0x3F);
    const bool is_whole = length > 1 && length <= 4 && found == length && code >= 0x80 &&
                          code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
    characters += length == 0 || is_whole ? code : U'\uFFFD';
  }
  return characters;
}

void require_range(std::string_view flag, double value, double least, double greatest) {
  if (value >= least && value <= greatest) return;
  throw UsageError(std::string(flag) + ": " + text_of(value) + " is out of range; use " +
                   text_of(least) + " to " + text_of(greatest));
}

}  // namespace morphogen::inline core

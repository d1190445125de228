#include "io/metadata/xml_text.h"

#include <algorithm>
#include <cstdlib>
#include <map>

#include "core/text.h"

namespace morphogen::inline io {
namespace {

std::string utf8_of(uint32_t code) {
  if (code < 0x80) return {static_cast<char>(code)};
  const int more = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  std::string bytes{static_cast<char>(0xFF80 >> more | code >> 6 * more)};
  for (int i = more - 1; i >= 0; --i) bytes += static_cast<char>(0x80 | (code >> 6 * i & 63));
  return bytes;
}

/// `name` is what lies between & and the semicolon.
std::string entity_named(const std::string& name) {
  static const std::map<std::string, std::string> named{
      {"amp", "&"}, {"lt", "<"}, {"gt", ">"}, {"quot", "\""}, {"apos", "'"}};
  if (!name.starts_with('#')) return named.contains(name) ? named.at(name) : "";
  const bool is_hex = name.starts_with("#x");
  const auto code = std::strtoul(name.c_str() + (is_hex ? 2 : 1), nullptr, is_hex ? 16 : 10);
  return utf8_of(std::min<uint64_t>(code, 0x10FFFF));
}

}  // namespace

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (char32_t c : characters_of(text)) {
    if ((c < ' ' && c != '\n') || c == 0xFFFE || c == 0xFFFF) c = U'\uFFFD';
    const bool is_plain =
        c < 127 && std::u32string_view(U"<>&\"").find(c) == std::u32string_view::npos;
    escaped += is_plain ? std::string(1, static_cast<char>(c)) : "&#" + std::to_string(c) + ";";
  }
  return escaped;
}

std::string text_in_xml(std::string_view xml) {
  constexpr size_t kLongestEntity = 10;
  std::string text;
  for (size_t at = 0; at < xml.size(); ++at) {
    const size_t end = xml[at] == '&' ? xml.substr(at, kLongestEntity).find(';') : xml.npos;
    if (end == xml.npos) {
      text += xml[at];
    } else {
      text += entity_named(std::string(xml.substr(at + 1, end - 1)));
      at += end;
    }
  }
  return text;
}

}  // namespace morphogen::inline io

#include "io/plain_text.h"

#include <iconv.h>

#include <algorithm>
#include <cstdint>
#include <optional>

#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left == 0 ? std::optional(text) : std::nullopt;
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  return to_utf8(bytes, "UTF-8").has_value();
}

std::string plain_text(std::string_view bytes, const std::string& name) {
  const bool wide = bytes.size() >= 2;
  const bool little = bytes.starts_with("\xFF\xFE") || (wide && bytes[1] == '\0');
  const bool big = bytes.starts_with("\xFE\xFF") || (wide && bytes[0] == '\0');
  auto text = to_utf8(bytes, little ? "UTF-16LE" : big ? "UTF-16BE" : "UTF-8");
  if (!text && !little && !big) text = to_utf8(bytes, "CP1252");
  if (!text) throw UsageError(name + ": it is not text; save it as UTF-8");
  if (text->starts_with("\xEF\xBB\xBF")) text->erase(0, 3);
  if (text->ends_with('\x1A')) text->pop_back();
  if (text->find('\n') == std::string::npos) std::replace(text->begin(), text->end(), '\r', '\n');
  return *text;
}

}  // namespace morphogen::inline io

#include "io/metadata/credit.h"

#include <algorithm>

#include "io/metadata/xml_text.h"
#include "io/plain_text.h"

namespace morphogen::inline io {
namespace {

/// Cameras fill an unset name with blanks or zeros. Text that is not UTF-8 is taken as Latin-1.
std::string tidied(std::string_view stored) {
  constexpr size_t kMostBytes = 4000;
  stored = stored.substr(0, stored.find('\0'));
  const size_t first = stored.find_first_not_of(" \r\n\t");
  if (first == stored.npos || stored.size() > kMostBytes) return "";
  stored = stored.substr(first, stored.find_last_not_of(" \r\n\t") + 1 - first);
  if (is_utf8(stored)) return std::string(stored);
  std::string text;
  for (const uint8_t byte : stored) {
    if (byte >= 0x80) text += static_cast<char>(0xC0 | byte >> 6);
    text += static_cast<char>(byte >= 0x80 ? byte & 0xBF : byte);
  }
  return text;
}

/// The first item of the list in an element.
std::string first_item(std::string_view xmp, const std::string& element) {
  const size_t begin = xmp.find("<" + element);
  const size_t item = xmp.find('>', xmp.find("<rdf:li", begin));
  if (item == xmp.npos || item > xmp.find("</" + element, begin)) return "";
  return text_in_xml(xmp.substr(item + 1, xmp.find('<', item) - item - 1));
}

}  // namespace

void add_credit(Credit& credit, std::string_view artist, std::string_view copyright) {
  if (credit.artist.empty()) credit.artist = tidied(artist);
  if (credit.copyright.empty()) credit.copyright = tidied(copyright);
}

void add_credit_in_xmp(Credit& credit, std::string_view xmp) {
  add_credit(credit, first_item(xmp, "dc:creator"), first_item(xmp, "dc:rights"));
}

std::string dublin_core_of(const Credit& credit) {
  std::string xml;
  if (!credit.artist.empty())
    xml += "<dc:creator><rdf:Seq><rdf:li>" + xml_text(credit.artist) +
           "</rdf:li></rdf:Seq></dc:creator>\n";
  if (!credit.copyright.empty())
    xml += "<dc:rights><rdf:Alt><rdf:li xml:lang='x-default'>" + xml_text(credit.copyright) +
           "</rdf:li></rdf:Alt></dc:rights>\n";
  return xml;
}

std::string exif_of(const Credit& credit) {
  const auto number = [](size_t value, int bytes) {
    std::string text;
    while (bytes-- > 0) text += static_cast<char>(value >> 8 * bytes);
    return text;
  };
  constexpr size_t kHeaderBytes = 8;
  constexpr int kAscii = 2;
  std::vector<std::pair<int, std::string>> tags{{0x13B, credit.artist}, {0x8298, credit.copyright}};
  std::erase_if(tags, [](const auto& tag) { return tag.second.empty(); });
  std::string directory = number(tags.size(), 2);
  std::string texts;
  for (auto& [tag, text] : tags) {
    text += '\0';
    directory += number(tag, 2) + number(kAscii, 2) + number(text.size(), 4);
    // Up to four bytes stand in the entry itself.
    text.resize(std::max<size_t>(round_up<size_t>(text.size(), 2), 4));
    directory +=
        text.size() == 4 ? text : number(kHeaderBytes + 6 + 12 * tags.size() + texts.size(), 4);
    if (text.size() > 4) texts += text;
  }
  return std::string("Exif\0\0MM\0*", 10) + number(kHeaderBytes, 4) + directory + number(0, 4) +
         texts;
}

}  // namespace morphogen::inline io

#include "io/artwork/pdf_metadata.h"

#include <array>
#include <cstdlib>
#include <ctime>
#include <filesystem>

#include "core/text.h"
#include "io/digest.h"
#include "io/metadata/xml_text.h"

namespace morphogen::inline io {
namespace {

/// What a title cannot hold becomes U+FFFD.
std::u32string printable(const std::string& text) {
  std::u32string characters = characters_of(text);
  for (char32_t& c : characters) c = c < ' ' || c == 0xFFFE || c == 0xFFFF ? U'\uFFFD' : c;
  return characters;
}

bool is_plain_everywhere(char32_t c) {
  return c < 127 &&
         std::string_view("<>&()\\\"").find(static_cast<char>(c)) == std::string_view::npos;
}

std::string date_of_making() {
  const char* fixed = std::getenv("SOURCE_DATE_EPOCH");
  constexpr std::time_t kEndOf9999 = 253'402'300'799;
  const std::time_t now = fixed != nullptr
                              ? std::clamp<std::time_t>(std::atoll(fixed), 0, kEndOf9999)
                              : std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &parts));
  return text.data();
}

}  // namespace

PdfIdentity::PdfIdentity(const std::string& path, uint64_t digest)
    : title(std::filesystem::path(path).stem()),
      date(date_of_making()),
      id(digest_text(digest) + digest_text(digest_of_text(title + date, digest))) {}

std::string PdfIdentity::pdf_date() const {
  std::string digits = date;
  std::erase_if(digits, [](char c) { return c == '-' || c == ':' || c == 'T'; });
  return "(D:" + digits + ")";
}

std::string PdfIdentity::information() const {
  return "/Title " + pdf_text(title) + " /Creator (morphogen) /CreationDate " + pdf_date() +
         " /ModDate " + pdf_date() + " /Trapped /False /GTS_PDFXVersion (PDF/X-4)";
}

std::string PdfIdentity::xmp(const Credit& credit) const {
  const auto element = [](const std::string& name, const std::string& value) {
    return "<" + name + ">" + value + "</" + name + ">\n";
  };
  const std::string uuid = "uuid:" + id.substr(0, 8) + "-" + id.substr(8, 4) + "-" +
                           id.substr(12, 4) + "-" + id.substr(16, 4) + "-" + id.substr(20);
  return "<?xpacket begin='\xEF\xBB\xBF' id='W5M0MpCehiHzreSzNTczkc9d'?>\n"
         "<x:xmpmeta xmlns:x='adobe:ns:meta/'>\n"
         "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\n"
         "<rdf:Description rdf:about='' xmlns:dc='http://purl.org/dc/elements/1.1/'"
         " xmlns:xmp='http://ns.adobe.com/xap/1.0/' xmlns:xmpMM='http://ns.adobe.com/xap/1.0/mm/'"
         " xmlns:pdf='http://ns.adobe.com/pdf/1.3/' "
         "xmlns:pdfxid='http://www.npes.org/pdfx/ns/id/'>\n" +
         element("dc:format", "application/pdf") + dublin_core_of(credit) +
         element("dc:title", "<rdf:Alt><rdf:li xml:lang='x-default'>" + xml_text(title) +
                                 "</rdf:li></rdf:Alt>") +
         element("xmp:CreatorTool", "morphogen") + element("xmp:CreateDate", date) +
         element("xmp:ModifyDate", date) + element("xmp:MetadataDate", date) +
         element("xmpMM:DocumentID", uuid) + element("xmpMM:InstanceID", uuid) +
         element("xmpMM:VersionID", "1") + element("xmpMM:RenditionClass", "default") +
         element("pdf:Producer", "morphogen") + element("pdf:Trapped", "False") +
         element("pdfxid:GTS_PDFXVersion", "PDF/X-4") +
         "</rdf:Description>\n</rdf:RDF>\n</x:xmpmeta>\n<?xpacket end='w'?>";
}

std::string pdf_text(const std::string& text) {
  const std::u32string characters = printable(text);
  if (std::ranges::all_of(characters, is_plain_everywhere)) return "(" + text + ")";
  // UTF-16, with its byte-order mark.
  std::string hex = "<feff";
  const auto add = [&](char32_t unit) {
    hex += hex_of({static_cast<uint8_t>(unit >> 8), static_cast<uint8_t>(unit)});
  };
  for (const char32_t c : characters) {
    if (c > 0xFFFF) add(0xD800 + ((c - 0x10000) >> 10));
    add(c > 0xFFFF ? 0xDC00 + (c & 0x3FF) : c);
  }
  return hex + ">";
}

}  // namespace morphogen::inline io

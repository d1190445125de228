#include "io/artwork/pdf_file.h"

#include <zlib.h>

#include <array>
#include <charconv>
#include <cmath>
#include <new>

#include "core/text.h"
#include "io/artwork/pdf_metadata.h"
#include "io/decoded.h"
#include "io/digest.h"

namespace morphogen::inline io {
namespace {

constexpr std::string_view kEndOfStream = "\nendstream\nendobj\n";

/// How many points a unit of the page is. A page is at most 14,400 units long.
double user_unit(const Sheet& sheet, double dpi) {
  constexpr double kLongestInches = 200;
  return std::ceil(std::max(sheet.width(), sheet.height()) / dpi / kLongestInches);
}

}  // namespace

PdfFile::PdfFile(OutputFile& file, const Encoding& encoding)
    : file_(file), profile_(encoding.profile), credit_(encoding.credit) {
  write("%PDF-1.6\n%\xE2\xE3\xCF\xD3\n");
  if (!encoding.recipe.empty())
    recipe_ = add_stream(is_pdf_x() ? "" : "/Type /EmbeddedFile", encoding.recipe);
  if (!profile_.empty() && !is_pdf_x())
    encoding.notice("--profile: it is not a printer's, so the PDF does not claim to be PDF/X-4");
}

std::string PdfFile::reference_ahead(int count) const {
  return std::to_string(offsets_.size() + count) + " 0 R";
}

void PdfFile::write(std::string_view bytes) {
  file_.write(bytes.data(), bytes.size());
  position_ += std::ssize(bytes);
  digest_ = digest_of_text(bytes, digest_);
}

std::string PdfFile::begin_object() {
  offsets_.push_back(position_);
  write(std::to_string(offsets_.size()) + " 0 obj\n");
  return reference_ahead(0);
}

std::string PdfFile::add(const std::string& object) {
  std::string reference = begin_object();
  write(object + "\nendobj\n");
  return reference;
}

std::string PdfFile::add_stream(const std::string& entries, std::string_view bytes) {
  std::string reference = begin_object();
  write("<< " + entries + " /Length " + std::to_string(bytes.size()) + " >>\nstream\n");
  write(bytes);
  write(kEndOfStream);
  return reference;
}

std::string PdfFile::deflated(std::string_view bytes) {
  constexpr int kLevel = 2;
  uLongf length = compressBound(bytes.size());
  std::string packed(length, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &length,
                reinterpret_cast<const Bytef*>(bytes.data()), bytes.size(), kLevel) != Z_OK)
    throw std::bad_alloc();
  packed.resize(length);
  return packed;
}

std::string PdfFile::add_deflated(const std::string& entries, std::string_view bytes) {
  return add_stream(entries + " /Filter /FlateDecode", deflated(bytes));
}

std::string PdfFile::begin_stream(const std::string& entries) {
  std::string reference = begin_object();
  write("<< " + entries + " /Length " + reference_ahead(1) + " >>\nstream\n");
  stream_start_ = position_;
  return reference;
}

void PdfFile::end_stream() {
  const int64_t length = position_ - stream_start_;
  write(kEndOfStream);
  add(std::to_string(length));
}

std::string PdfFile::add_profile(const Profile& profile) {
  return add_deflated("/N " + std::to_string(colours_of_profile(profile)),
                      {reinterpret_cast<const char*>(profile.data()), profile.size()});
}

std::string PdfFile::add_colour_space(const Profile& profile) {
  return "[/ICCBased " + add_profile(profile) + "]";
}

std::string PdfFile::to_pixels(const Sheet& sheet, double dpi) {
  const double pixel = 72 / user_unit(sheet, dpi) / dpi;
  return numbers({pixel, 0, 0, -pixel, 0, pixel * sheet.height()}) + "cm\n";
}

std::string PdfFile::add_page(const Sheet& sheet, double dpi, const std::string& entries) {
  const double unit = user_unit(sheet, dpi);
  const double pixel = 72 / unit / dpi;
  const auto box = [&](const std::string& name, double inset) {
    return " /" + name + "Box [" +
           numbers({inset * pixel, inset * pixel, (sheet.width() - inset) * pixel,
                    (sheet.height() - inset) * pixel}) +
           "]";
  };
  const std::string page =
      add("<< /Type /Page /Parent " + reference_ahead(2) + box("Media", 0) +
          box("Bleed", sheet.border - sheet.bleed) + box("Trim", sheet.border) +
          (unit > 1 ? " /UserUnit " + number(unit) : "") + " " + entries + " >>");
  return add("<< /Type /Pages /Kids [" + page + "] /Count 1 >>");
}

std::string PdfFile::output_intent() {
  if (!has_intent()) return "";
  const std::string own_name = description_of(profile_);
  const std::string name = pdf_text(own_name.empty() ? "Unnamed profile" : own_name);
  return " /OutputIntents [<< /Type /OutputIntent /S /GTS_PDFX /OutputConditionIdentifier (Custom)"
         " /OutputCondition " +
         name + " /Info " + name + " /DestOutputProfile " + add_profile(profile_) + " >>]";
}

void PdfFile::finish(const Sheet& sheet, double dpi, const std::string& page) {
  std::string catalogue = "/Type /Catalog /Pages " + add_page(sheet, dpi, page);
  catalogue += output_intent();
  std::string information = "/Producer (morphogen)";
  if (!credit_.artist.empty()) information += " /Author " + pdf_text(credit_.artist);
  if (!credit_.copyright.empty()) information += " /Copyright " + pdf_text(credit_.copyright);
  std::string id = digest_text(digest_) + digest_text(position_);
  if (is_pdf_x()) {
    const PdfIdentity identity(file_.path(), digest_);
    id = identity.id;
    information += " " + identity.information();
    catalogue += " /Metadata " + add_stream("/Type /Metadata /Subtype /XML", identity.xmp(credit_));
    // Some checkers object to an attached file, so here the recipe is the program's private data.
    if (!recipe_.empty())
      catalogue += " /PieceInfo << /morphogen << /LastModified " + identity.pdf_date() +
                   " /Private " + recipe_ + " >> >>";
  } else if (!recipe_.empty()) {
    catalogue += " /Names << /EmbeddedFiles << /Names [(recipe.toml) " +
                 add("<< /Type /Filespec /F (recipe.toml) /UF (recipe.toml) /EF << /F " + recipe_ +
                     " >> >>") +
                 "] >> >>";
  }
  const std::string root = add("<< " + catalogue + " >>");
  const std::string info = add("<< " + information + " >>");

  // The table of objects is a stream, since a plain one cannot point past 10 GB.
  const int64_t table_start = position_;
  std::string table(9, '\0');
  for (size_t i = 0; i <= offsets_.size(); ++i) {
    table += '\1';
    for (int shift = 48; shift >= 0; shift -= 8)
      table += static_cast<char>((i < offsets_.size() ? offsets_[i] : table_start) >> shift);
    table += '\0';
  }
  add_stream("/Type /XRef /Size " + std::to_string(offsets_.size() + 2) + " /W [1 7 1] /Root " +
                 root + " /Info " + info + " /ID [<" + id + "> <" + id + ">]",
             table);
  write("startxref\n" + std::to_string(table_start) + "\n%%EOF\n");
}

std::string PdfFile::number(double value) {
  // PDF has no exponents.
  const int decimals = std::abs(value) < 1 ? 12 : 6;
  std::array<char, 64> digits{};
  std::string text(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value,
                                                std::chars_format::fixed, decimals)
                                      .ptr);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

std::string PdfFile::numbers(std::initializer_list<double> values) {
  std::string text;
  for (const double value : values) text += number(value) + " ";
  return text;
}

std::string PdfFile::name(const std::string& text) {
  std::string escaped = "/";
  for (const char c : text) {
    const bool plain = (c >= '0' && c <= '9') || ((c | 32) >= 'a' && (c | 32) <= 'z');
    escaped += plain ? std::string(1, c) : "#" + hex_of({static_cast<uint8_t>(c)});
  }
  return escaped;
}

std::string recipe_in_pdf(std::string_view head) {
  const size_t start = head.find(kRecipeHeading);
  const size_t end = head.find("\nendstream", start);
  return end == head.npos ? "" : std::string(head.substr(start, end - start));
}

}  // namespace morphogen::inline io

#include "io/artwork/pdf_file.h"

#include <zlib.h>

#include <array>
#include <charconv>
#include <cmath>
#include <new>

#include "core/text.h"
#include "io/decoded.h"

namespace morphogen::inline io {
namespace {

constexpr std::string_view kEndOfStream = "\nendstream\nendobj\n";

}  // namespace

PdfFile::PdfFile(OutputFile& file, const std::string& recipe) : file_(file) {
  write("%PDF-1.6\n%\xE2\xE3\xCF\xD3\n");
  if (recipe.empty()) return;
  const std::string stream = add_stream("/Type /EmbeddedFile", recipe);
  attachment_ =
      add("<< /Type /Filespec /F (recipe.toml) /UF (recipe.toml) /EF << /F " + stream + " >> >>");
}

std::string PdfFile::reference_ahead(int count) const {
  return std::to_string(offsets_.size() + count) + " 0 R";
}

void PdfFile::write(std::string_view bytes) {
  file_.write(bytes.data(), bytes.size());
  position_ += std::ssize(bytes);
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

double PdfFile::units_in_inch(double width_inches, double height_inches) {
  constexpr double kLongestInches = 200;
  return 72 / std::ceil(std::max(width_inches, height_inches) / kLongestInches);
}

void PdfFile::finish(double width_inches, double height_inches, const std::string& page,
                     const std::string& catalogue) {
  const double units = units_in_inch(width_inches, height_inches);
  const std::string box =
      " [0 0 " + number(width_inches * units) + " " + number(height_inches * units) + "]";
  const std::string only =
      add("<< /Type /Page /Parent " + reference_ahead(2) + " /MediaBox" + box + " /TrimBox" + box +
          (units < 72 ? " /UserUnit " + number(72 / units) : "") + " " + page + " >>");
  const std::string pages = add("<< /Type /Pages /Kids [" + only + "] /Count 1 >>");
  const std::string root =
      add("<< /Type /Catalog /Pages " + pages + " " + catalogue +
          (attachment_.empty()
               ? ""
               : " /Names << /EmbeddedFiles << /Names [(recipe.toml) " + attachment_ + "] >> >>") +
          " >>");
  const std::string info = add("<< /Producer (morphogen) >>");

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
                 root + " /Info " + info,
             table);
  write("startxref\n" + std::to_string(table_start) + "\n%%EOF\n");
}

std::string PdfFile::number(double value) {
  // PDF has no exponents.
  const int decimals = std::abs(value) < 1 ? 12 : 6;
  std::array<char, 64> digits{};
  std::string text(
      digits.data(),
      std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, decimals).ptr);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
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

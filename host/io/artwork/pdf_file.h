#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/os/output_file.h"

namespace morphogen::inline io {

/// A PDF of one page, written from start to end. PDF libraries hold a document in memory, or have
/// no separations.
class PdfFile {
 public:
  /// The recipe becomes an attached file, which comes first and is not compressed.
  PdfFile(OutputFile& file, const std::string& recipe);

  /// These return a reference to the new object. `entries` are those of a stream's dictionary.
  std::string add(const std::string& object);
  std::string add_stream(const std::string& entries, std::string_view bytes);
  std::string add_deflated(const std::string& entries, std::string_view bytes);

  /// For a stream whose length is not yet known. Nothing else may be added until it ends.
  std::string begin_stream(const std::string& entries);
  void write(std::string_view bytes);
  void end_stream();

  /// To the object that will be added so many from now.
  [[nodiscard]] std::string reference_ahead(int count) const;

  /// `page` and `catalogue` are further entries of those dictionaries.
  void finish(double width_inches, double height_inches, const std::string& page,
              const std::string& catalogue);

  /// The units of the page's content in an inch. A page is at most 14,400 of them long.
  static double units_in_inch(double width_inches, double height_inches);
  static std::string deflated(std::string_view bytes);
  static std::string number(double value);
  /// Any text, as a name.
  static std::string name(const std::string& text);

 private:
  std::string begin_object();

  OutputFile& file_;
  int64_t position_ = 0;
  int64_t stream_start_ = 0;
  std::vector<int64_t> offsets_;
  std::string attachment_;
};

/// The recipe in the first bytes of a PDF that morphogen wrote; otherwise empty.
std::string recipe_in_pdf(std::string_view head);

}  // namespace morphogen::inline io

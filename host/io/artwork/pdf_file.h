#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/os/output_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// A PDF of one page, written from start to end. PDF libraries hold a document in memory, or have
/// no separations.
class PdfFile {
 public:
  /// The recipe comes first, and is not compressed. With a printer's profile the file is PDF/X-4.
  PdfFile(OutputFile& file, const Encoding& encoding);

  /// Whether it has an output intent: the profile that its device colours are meant for.
  [[nodiscard]] bool has_intent() const { return is_pdf_x() || colours_of_profile(profile_) == 4; }
  /// A colour space that is given by a profile.
  std::string add_colour_space(const Profile& profile);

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

  /// `page` has further entries of that dictionary.
  void finish(const Sheet& sheet, double dpi, const std::string& page);

  /// The operator after which the page's content counts the sheet's pixels, from its top left.
  static std::string to_pixels(const Sheet& sheet, double dpi);
  /// With a space after each.
  static std::string numbers(std::initializer_list<double> values);
  static std::string deflated(std::string_view bytes);
  static std::string number(double value);
  /// Any text, as a name.
  static std::string name(const std::string& text);

 private:
  [[nodiscard]] bool is_pdf_x() const { return is_for_printer(profile_); }
  std::string begin_object();
  std::string add_profile(const Profile& profile);
  std::string add_page(const Sheet& sheet, double dpi, const std::string& entries);
  std::string output_intent();

  OutputFile& file_;
  int64_t position_ = 0;
  int64_t stream_start_ = 0;
  std::vector<int64_t> offsets_;
  std::string recipe_;  ///< A reference to it, if there is one.
  Profile profile_;
  Credit credit_;
  uint64_t digest_ = 0;  ///< Of all that has been written.
};

/// The recipe in the first bytes of a PDF that morphogen wrote; otherwise empty.
std::string recipe_in_pdf(std::string_view head);

}  // namespace morphogen::inline io

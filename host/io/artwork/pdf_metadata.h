// What PDF/X-4 asks a file to say of itself. docs/colour.md lists the requirements.
#pragma once

#include <cstdint>
#include <string>

#include "io/metadata/credit.h"

namespace morphogen::inline io {

struct PdfIdentity {
  /// For a file of this name and digest, made now or at $SOURCE_DATE_EPOCH.
  PdfIdentity(const std::string& path, uint64_t digest);

  std::string title;
  std::string date;  ///< "2026-01-31T12:00:00Z".
  std::string id;    ///< 32 hexadecimal digits.

  /// The entries of the document's information dictionary, which agree with the metadata.
  [[nodiscard]] std::string information() const;
  [[nodiscard]] std::string pdf_date() const;
  [[nodiscard]] std::string xmp(const Credit& credit) const;
};

/// Any text, as a string of a PDF.
std::string pdf_text(const std::string& text);

}  // namespace morphogen::inline io

#pragma once

#include <tiffio.h>

#include <memory>
#include <string>

namespace morphogen::inline io {

/// Releasing it leaves the descriptor open.
using TiffHandle = std::unique_ptr<TIFF, void (*)(TIFF*)>;

/// On a descriptor that stays the caller's. Null on failure.
TiffHandle open_tiff(int descriptor, const char* mode);

/// Gives and forgets libtiff's first complaint on this thread: an error, or a warning that pixels
/// are damaged.
std::string take_tiff_complaint();

template <class T>
T tiff_tag(TIFF* tiff, uint32_t tag, T otherwise = {}) {
  TIFFGetFieldDefaulted(tiff, tag, &otherwise);
  return otherwise;
}

}  // namespace morphogen::inline io

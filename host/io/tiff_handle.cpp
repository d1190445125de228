#include "io/tiff_handle.h"

#include <array>
#include <cstdio>
#include <utility>

namespace morphogen {
namespace {

thread_local std::string tiff_complaint;

void on_tiff_error(const char* /*module*/, const char* format, va_list arguments) {
  std::array<char, 200> text{};
  std::vsnprintf(text.data(), text.size(), format, arguments);
  if (tiff_complaint.empty()) tiff_complaint = text.data();
}

void on_tiff_warning(const char* module, const char* format, va_list arguments) {
  const std::string_view name = module != nullptr ? module : "";
  if (name == "JPEGLib" || name.starts_with("Fax")) on_tiff_error(module, format, arguments);
}

}  // namespace

TiffHandle open_tiff(int descriptor, const char* mode) {
  [[maybe_unused]] static const bool handled =
      (TIFFSetErrorHandler(on_tiff_error), TIFFSetWarningHandler(on_tiff_warning), true);
  tiff_complaint.clear();
  return {TIFFFdOpen(descriptor, "TIFF", mode), TIFFCleanup};
}

std::string take_tiff_complaint() {
  return std::exchange(tiff_complaint, {});
}

}  // namespace morphogen

#include "io/tiff/tiff_handle.h"

#include <array>
#include <cstdarg>
#include <cstdio>
#include <string_view>
#include <utility>

namespace morphogen::inline io {
namespace {

thread_local std::string tiff_complaint;

/// These return 1, so that libtiff does not also call the process's own handlers.
int on_tiff_error(TIFF* /*tiff*/, void* /*owner*/, const char* /*module*/, const char* format,
                  va_list arguments) {
  std::array<char, 200> text{};
  std::vsnprintf(text.data(), text.size(), format, arguments);
  if (tiff_complaint.empty()) tiff_complaint = text.data();
  return 1;
}

int on_tiff_warning(TIFF* tiff, void* owner, const char* module, const char* format,
                    va_list arguments) {
  const std::string_view name = module != nullptr ? module : "";
  if (name == "JPEGLib" || name.starts_with("Fax"))
    on_tiff_error(tiff, owner, module, format, arguments);
  return 1;
}

}  // namespace

TiffHandle open_tiff(int descriptor, const char* mode) {
  const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                             TIFFOpenOptionsFree);
  TIFFOpenOptionsSetErrorHandlerExtR(options.get(), on_tiff_error, nullptr);
  TIFFOpenOptionsSetWarningHandlerExtR(options.get(), on_tiff_warning, nullptr);
  tiff_complaint.clear();
  return {TIFFFdOpenExt(descriptor, "TIFF", mode, options.get()), TIFFCleanup};
}

std::string take_tiff_complaint() {
  return std::exchange(tiff_complaint, {});
}

}  // namespace morphogen::inline io

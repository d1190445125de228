#include "io/optional/readers.h"

namespace morphogen::inline io {
namespace {

PictureReader reader_of([[maybe_unused]] FileKind kind) {
#ifdef MORPHOGEN_HAS_HEIC
  if (kind == FileKind::heic) return read_heic;
#endif
#ifdef MORPHOGEN_HAS_AVIF
  if (kind == FileKind::avif) return read_avif;
#endif
#ifdef MORPHOGEN_HAS_WEBP
  if (kind == FileKind::webp) return read_webp;
#endif
#ifdef MORPHOGEN_HAS_EXR
  if (kind == FileKind::exr) return read_exr;
#endif
#ifdef MORPHOGEN_HAS_JXL
  if (kind == FileKind::jxl) return read_jxl;
#endif
  return nullptr;
}

}  // namespace

const FormatsModule* morphogen_formats_module() {
  static const FormatsModule module{MORPHOGEN_VERSION, reader_of};
  return &module;
}

}  // namespace morphogen::inline io

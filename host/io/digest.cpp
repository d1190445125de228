#include "io/digest.h"

#include <isa-l/crc64.h>

#include <array>
#include <cstdio>

#include "core/os/input_file.h"
#include "io/graphics/graphic.h"

namespace morphogen::inline io {

uint64_t digest_of(const void* bytes, size_t count, uint64_t before) {
  return crc64_ecma_refl(before, static_cast<const unsigned char*>(bytes), count);
}

uint64_t digest_of_file(const std::string& path, uint64_t before) {
  if (names_lettering(path)) return digest_of_text(path, before);
  InputFile file(path);
  std::array<uint8_t, 1 << 16> buffer{};
  while (const size_t count = file.read(buffer)) before = digest_of(buffer.data(), count, before);
  return before;
}

std::string digest_text(uint64_t digest) {
  std::array<char, 17> text{};
  std::snprintf(text.data(), text.size(), "%016llx", static_cast<unsigned long long>(digest));
  return text.data();
}

}  // namespace morphogen::inline io

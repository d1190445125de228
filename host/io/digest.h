// Digests tell whether bytes have changed by accident. They are CRC-64s, and no defence against
// forgery.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace morphogen::inline io {

/// Of these bytes, following those whose digest is `before`.
uint64_t digest_of(const void* bytes, size_t count, uint64_t before = 0);

inline uint64_t digest_of_text(std::string_view text, uint64_t before = 0) {
  return digest_of(text.data(), text.size(), before);
}

/// Throws an Error if the file cannot be read.
uint64_t digest_of_file(const std::string& path, uint64_t before = 0);

/// Sixteen hexadecimal digits.
std::string digest_text(uint64_t digest);

}  // namespace morphogen::inline io

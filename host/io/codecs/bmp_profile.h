#pragma once

#include "core/os/input_file.h"
#include "io/colour.h"

namespace morphogen::inline io {

/// The profile that a BMP embeds, if it does. Neither of its decoders passes that on.
inline Profile bmp_profile(const InputFile& file) {
  // Places in the header of version 5, which follows the file's own.
  enum : uint8_t { kHeader = 14, kSpace = 56, kOffset = 112, kLength = 116, kEnd = 124 };
  const std::string header = file.bytes_at(kHeader, kEnd);
  if (header.size() < kEnd || header.substr(kSpace, 4) != "DEBM") return {};
  const auto number = [&header](int at) {
    uint32_t value = 0;
    for (int i = at + 3; i >= at; --i) value = value << 8 | static_cast<uint8_t>(header[i]);
    return value;
  };
  const std::string bytes = file.bytes_at(int64_t{kHeader} + number(kOffset), number(kLength));
  return {bytes.begin(), bytes.end()};
}

}  // namespace morphogen::inline io

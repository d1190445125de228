#include "io/exif.h"

#include <algorithm>
#include <array>

namespace morphogen {

Exif parse_exif(std::span<const uint8_t> bytes) {
  constexpr std::array<uint8_t, 6> kPrefix{'E', 'x', 'i', 'f', 0, 0};
  if (bytes.size() >= kPrefix.size() && std::equal(kPrefix.begin(), kPrefix.end(), bytes.begin())) {
    bytes = bytes.subspan(kPrefix.size());
  }
  const bool high_first = !bytes.empty() && bytes[0] == 'M';
  // 0 beyond the end.
  const auto number = [&](uint64_t at, int length) {
    uint64_t value = 0;
    if (at + length > bytes.size()) return value;
    for (int i = 0; i < length; ++i)
      value = value << 8 | bytes[at + (high_first ? i : length - 1 - i)];
    return value;
  };
  Exif exif;
  if (number(2, 2) != 42) return exif;

  enum : uint16_t {
    kOrientation = 0x112,
    kAcross = 0x11A,
    kDown = 0x11B,
    kUnit = 0x128,
    kLong = 4
  };
  const uint64_t directory = number(4, 4);
  uint64_t unit = 2;
  for (uint64_t i = 0; i < number(directory, 2); ++i) {
    const uint64_t entry = directory + 2 + 12 * i;
    const uint64_t tag = number(entry, 2);
    const uint64_t value = number(entry + 8, number(entry + 2, 2) == kLong ? 4 : 2);
    if (tag == kOrientation && value >= 1 && value <= 8) exif.orientation = static_cast<int>(value);
    if (tag == kUnit) unit = value;
    if (const uint64_t at = number(entry + 8, 4);
        (tag == kAcross || tag == kDown) && number(at + 4, 4) != 0) {
      (tag == kAcross ? exif.dpi : exif.dpi_down) =
          static_cast<double>(number(at, 4)) / static_cast<double>(number(at + 4, 4));
    }
  }
  for (double* dpi : {&exif.dpi, &exif.dpi_down}) *dpi *= unit == 2 ? 1 : unit == 3 ? 2.54 : 0;
  return exif;
}

}  // namespace morphogen

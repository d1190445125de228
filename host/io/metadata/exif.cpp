#include "io/metadata/exif.h"

#include <algorithm>
#include <array>
#include <utility>

#include "io/metadata/credit.h"

namespace morphogen::inline io {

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
    kRules = 1,
    kOrientation = 0x112,
    kAcross = 0x11A,
    kDown = 0x11B,
    kUnit = 0x128,
    kArtist = 0x13B,
    kCopyright = 0x8298,
    kCameraDirectory = 0x8769,
    kColourSpace = 0xA001,
    kRulesDirectory = 0xA005
  };
  // The place of a directory's entry; 0 if there is none.
  const auto entry_of = [&](uint64_t directory, int tag) -> uint64_t {
    for (uint64_t i = 0; directory != 0 && i < number(directory, 2); ++i) {
      if (std::cmp_equal(number(directory + 2 + 12 * i, 2), tag)) return directory + 2 + 12 * i;
    }
    return 0;
  };
  // Its value, or the place of a longer one.
  const auto value = [&](uint64_t directory, int tag) -> uint64_t {
    constexpr int kShort = 3;
    const uint64_t entry = entry_of(directory, tag);
    return entry == 0 ? 0 : number(entry + 8, number(entry + 2, 2) == kShort ? 2 : 4);
  };
  const uint64_t first = number(4, 4);
  if (const uint64_t turn = value(first, kOrientation); turn >= 1 && turn <= 8)
    exif.orientation = static_cast<int>(turn);
  const auto dpi = [&](int tag) {
    const uint64_t at = value(first, tag);
    const uint64_t unit = value(first, kUnit);
    if (at == 0 || number(at + 4, 4) == 0) return 0.0;
    return static_cast<double>(number(at, 4)) / static_cast<double>(number(at + 4, 4)) *
           (unit == 2 || unit == 0 ? 1
            : unit == 3            ? 2.54
                                   : 0);
  };
  exif.resolution = {dpi(kAcross), dpi(kDown)};

  const auto text = [&](int tag) {
    const uint64_t entry = entry_of(first, tag);
    const uint64_t length = entry == 0 ? 0 : number(entry + 4, 4);
    const uint64_t at = length <= 4 ? entry + 8 : number(entry + 8, 4);
    return at + length > bytes.size()
               ? std::string_view()
               : std::string_view(reinterpret_cast<const char*>(bytes.data() + at), length);
  };
  add_credit(exif.credit, text(kArtist), text(kCopyright));

  // The cameras' standard, DCF, calls Adobe RGB "uncalibrated", under its rules "R03".
  constexpr uint64_t kUncalibrated = 0xFFFF;
  const uint64_t camera = value(first, kCameraDirectory);
  exif.adobe_rgb =
      value(camera, kColourSpace) == kUncalibrated &&
      value(value(camera, kRulesDirectory), kRules) == (high_first ? 0x52303300 : 0x00333052);
  return exif;
}

}  // namespace morphogen::inline io

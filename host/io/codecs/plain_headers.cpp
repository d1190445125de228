#include "io/codecs/plain_headers.h"

#include <algorithm>

namespace morphogen::inline io {
namespace {

/// 0 beyond the file's end.
uint32_t low_first(const InputFile& file, int64_t at, int length) {
  const std::string bytes = file.bytes_at(at, length);
  uint32_t value = 0;
  for (size_t i = 0; i < bytes.size(); ++i)
    value |= uint32_t{static_cast<uint8_t>(bytes[i])} << 8 * i;
  return value;
}

/// Places in a BMP.
enum BmpPlace : uint8_t {
  kHeaderLength = 14,
  kBits = 28,
  kCompression = 30,
  kPerMetre = 38,
  kRedMask = 54,
  kColourSpace = 70,
  kProfileOffset = 126,
  kProfileLength = 130,
};

bool has_subsampled_colour(const InputFile& file) {
  constexpr size_t kMostBoxBytes = 1 << 20;
  // From the start of the code stream to the second component's steps across and down.
  constexpr size_t kCount = 41;
  constexpr size_t kSecondSteps = 46;
  const std::string start = file.bytes_at(0, kMostBoxBytes);
  const size_t stream = start.find("\xFF\x4F\xFF\x51");
  return stream != start.npos && stream + kSecondSteps + 2 <= start.size() &&
         start[stream + kCount] > 1 && start.substr(stream + kSecondSteps, 2) != "\1\1";
}

}  // namespace

void describe_bmp(const InputFile& file, Decoded& decoded) {
  const uint32_t header = low_first(file, kHeaderLength, 4);
  if (header >= 40)
    decoded.resolution = {dpi_of(low_first(file, kPerMetre, 4)),
                          dpi_of(low_first(file, kPerMetre + 4, 4))};
  if (header < 124 || file.bytes_at(kColourSpace, 4) != "DEBM") return;
  const std::string bytes =
      file.bytes_at(int64_t{kHeaderLength} + low_first(file, kProfileOffset, 4),
                    std::min<int64_t>(low_first(file, kProfileLength, 4), file.size()));
  decoded.profile.assign(bytes.begin(), bytes.end());
}

bool is_misread_by_openimageio(const InputFile& file, std::string_view format) {
  constexpr int kByMasks = 3;
  // It takes four bytes for blue, green, red and alpha, whatever the masks say.
  if (format == "BMP")
    return low_first(file, kBits, 2) == 32 && low_first(file, kCompression, 4) == kByMasks &&
           low_first(file, kRedMask, 4) != 0xFF0000;
  // A palette that does not start at 0.
  if (format == "Targa") return low_first(file, 1, 1) == 1 && low_first(file, 3, 2) != 0;
  return format == "JPEG 2000" && has_subsampled_colour(file);
}

}  // namespace morphogen::inline io

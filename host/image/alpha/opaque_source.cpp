#include "image/alpha/opaque_source.h"

#include <array>

namespace morphogen::inline image {

OpaqueSource::OpaqueSource(RowSource& source, Colour paper)
    : source_(source),
      format_(source.format()),
      paper_(paper),
      row_(divide_up<size_t>(format_.row_bytes(), 2)) {
  format_.channels = 3;
}

void OpaqueSource::read(uint8_t* row) {
  if (source_.format().channels == 3) return source_.read(row);
  source_.read(reinterpret_cast<uint8_t*>(row_.data()));
  if (format_.depth == 8) convert(row);
  if (format_.depth == 16) convert(reinterpret_cast<uint16_t*>(row));
}

template <class Sample>
void OpaqueSource::convert(Sample* out) const {
  constexpr uint32_t kOpaque = (1U << (8 * sizeof(Sample))) - 1;
  const int channels = source_.format().channels;
  const std::array<uint32_t, 3> paper{paper_.red, paper_.green, paper_.blue};
  const auto* pixel = reinterpret_cast<const Sample*>(row_.data());
  for (int x = 0; x < format_.size.width; ++x, pixel += channels) {
    const uint32_t alpha = channels % 2 == 0 ? pixel[channels - 1] : kOpaque;
    for (int c = 0; c < 3; ++c) {
      const uint32_t under = paper[c] * (kOpaque / 255) * (kOpaque - alpha);
      *out++ = static_cast<Sample>((pixel[channels > 2 ? c : 0] * alpha + under + kOpaque / 2) /
                                   kOpaque);
    }
  }
}

}  // namespace morphogen::inline image

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "filters/row_coding.h"

namespace morphogen::inline filters {

namespace {

template <class Sample>
MORPHOGEN_CLONED_FOR_AVX2 void predict_row(const RowCoder& coder, int y, const Sample* row,
                                           const Sample* above, Sample* out) {
  const int64_t count = coder.samples();
  const int64_t step = coder.channels;
  if (coder.coding == RowCoding::less_left) {
    std::copy_n(row, step, out);
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int64_t i = step; i < count; ++i) out[i] = static_cast<Sample>(row[i] - row[i - step]);
    return;
  }
  for (int64_t i = 0; y == 0 && i < count; ++i) out[i] = RowCoder::less_above<Sample>(row[i], 0);
  if (y == 0) return;
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int64_t i = 0; i < count; ++i) out[i] = RowCoder::less_above<Sample>(row[i], above[i]);
}

template <class Sample>
MORPHOGEN_CLONED_FOR_AVX2 void yuv_row(const RowCoder& shared, int y, const Sample* row,
                                       const Sample* other, Sample* out) {
  // A copy that no store can alias.
  const RowCoder coder = shared;
  const int64_t width = coder.width;
  const auto part = [&](int which, int64_t x) {
    return static_cast<Sample>(
        RowCoder::weighed(coder.factors[which], row[3 * x], row[3 * x + 1], row[3 * x + 2]));
  };
  if (coder.channels == 1) {
    const int factor = coder.factors[0][0] + coder.factors[0][1] + coder.factors[0][2];
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int64_t x = 0; x < width; ++x)
      out[x] = static_cast<Sample>((factor * row[x] + coder.factors[0][3]) >> RowCoder::kBits);
  } else if (coder.coding == RowCoding::halved_yuv709) {
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int64_t x = 0; x < width; ++x) out[x] = part(0, x);
    const std::array by = std::to_array(coder.factors[1 + y % 2]);
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int64_t x = 0; x < width / 2; ++x)
      out[width + x] = static_cast<Sample>(RowCoder::halved(by.data(), row + 6 * x, other + 6 * x));
  } else {
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int64_t x = 0; x < width; ++x) {
      const std::array parts{part(0, x), part(1, x), part(2, x)};
      out[x] = parts[0];
      out[width + x] = parts[1];
      out[2 * width + x] = parts[2];
    }
  }
}

}  // namespace

RowCoder RowCoder::of(RowCoding coding, int width, int channels, int depth) {
  RowCoder coder{coding, width, channels, depth > 8};
  // Their shares in luma.
  const double red = coding == RowCoding::yuv601 ? 0.299 : 0.2126;
  const double blue = coding == RowCoding::yuv601 ? 0.114 : 0.0722;
  const int step = depth > 8 ? 4 : 1;
  const auto fixed = [&](double range) {
    return static_cast<int>(std::lround(std::ldexp(range * step / ((1 << depth) - 1), kBits)));
  };
  // Green's factor is what the others leave, so that a grey has no colour.
  const auto set = [&](int part, double for_red, double for_blue, double for_all, int zero) {
    std::ranges::copy(std::array{fixed(for_red), fixed(for_all) - fixed(for_red) - fixed(for_blue),
                                 fixed(for_blue), (2 * zero * step + 1) << (kBits - 1)},
                      coder.factors[part]);
  };
  set(0, 219 * red, 219 * blue, 219, 16);
  set(1, -112 * red / (1 - blue), 112, 0, 128);
  set(2, 112, -112 * blue / (1 - red), 0, 128);
  return coder;
}

void code_row(const RowCoder& coder, int y, const uint8_t* row, const uint8_t* other,
              uint8_t* out) {
  const bool is_yuv = coder.coding >= RowCoding::yuv601;
  if (!coder.is_deep)
    return (is_yuv ? yuv_row<uint8_t> : predict_row<uint8_t>)(coder, y, row, other, out);
  (is_yuv ? yuv_row<uint16_t> : predict_row<uint16_t>)(coder, y,
                                                       reinterpret_cast<const uint16_t*>(row),
                                                       reinterpret_cast<const uint16_t*>(other),
                                                       reinterpret_cast<uint16_t*>(out));
}

}  // namespace morphogen::inline filters

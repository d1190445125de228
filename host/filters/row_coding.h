#pragma once

#include <cstdint>

#include "core/portable.h"

namespace morphogen::inline filters {

/// What a codec would first do to rows of 8 or 16 bits a sample, so that a stage can do it instead.
enum class RowCoding : uint8_t {
  plain,
  less_above,  ///< PNG's: each byte less the one above, with a sample's high byte first.
  less_left,   ///< TIFF's: each sample less the one a pixel before it.
  /// Video's limited range, with 10 bits for 16. A row has its Y, then for colour its U and its V.
  yuv601,
  yuv709,
  /// 4:2:0. After its Y, an even row has the U of its pair of rows, and an odd row their V.
  halved_yuv709,
};

/// The arithmetic of a coding, for rows of one format.
struct RowCoder {
  static constexpr int kBits = 21;

  RowCoding coding = RowCoding::plain;
  int width = 0;
  int channels = 0;
  bool is_deep = false;
  /// For each of Y, U and V: the factors on red, green and blue, and then what is added.
  int factors[3][4]{};

  static RowCoder of(RowCoding coding, int width, int channels, int depth);

  /// In a coded row.
  [[nodiscard]] MORPHOGEN_HD int samples() const {
    return coding == RowCoding::halved_yuv709 ? width + width / 2 : width * channels;
  }

  /// The other row that is needed, or -1 for none.
  [[nodiscard]] MORPHOGEN_HD int other_row(int y) const {
    return coding == RowCoding::less_above      ? y - 1
           : coding == RowCoding::halved_yuv709 ? y ^ 1
                                                : -1;
  }

  template <class Sample>
  static MORPHOGEN_HD Sample less_above(int own, int above) {
    return static_cast<Sample>(sizeof(Sample) == 1 ? own - above
                                                   : ((own - above) & 255) << 8 |
                                                         (((own >> 8) - (above >> 8)) & 255));
  }

  /// Y, U or V of the sums of 2 to the power `shift` pixels.
  static MORPHOGEN_HD int weighed(const int* by, int red, int green, int blue, int shift = 0) {
    return (by[0] * red + by[1] * green + by[2] * blue + (by[3] << shift)) >> (kBits + shift);
  }

  template <class Sample>
  static MORPHOGEN_HD int halved(const int* by, const Sample* one, const Sample* other) {
    const auto sum = [&](int c) { return one[c] + one[c + 3] + other[c] + other[c + 3]; };
    return weighed(by, sum(0), sum(1), sum(2), 2);
  }

  /// One sample of coded row `y`.
  template <class Sample>
  [[nodiscard]] MORPHOGEN_HD int at(int i, int y, const Sample* row, const Sample* other) const {
    if (coding == RowCoding::less_above) return less_above<Sample>(row[i], y > 0 ? other[i] : 0);
    if (coding == RowCoding::less_left) return row[i] - (i >= channels ? row[i - channels] : 0);
    if (channels == 1) return weighed(factors[0], row[i], row[i], row[i]);
    const bool is_halved = coding == RowCoding::halved_yuv709;
    const int part = is_halved && i >= width ? 1 + y % 2 : i / width;
    const auto factor = [&](int k) {
      return part == 0 ? factors[0][k] : part == 1 ? factors[1][k] : factors[2][k];
    };
    const int by[4] = {factor(0), factor(1), factor(2), factor(3)};
    const int64_t x = i % width;
    return is_halved && part > 0 ? halved(by, row + 6 * x, other + 6 * x)
                                 : weighed(by, row[3 * x], row[3 * x + 1], row[3 * x + 2]);
  }
};

/// All the samples of coded row `y`, quickly. `other` is not read if there is no other row.
void code_row(const RowCoder& coder, int y, const uint8_t* row, const uint8_t* other, uint8_t* out);

}  // namespace morphogen::inline filters

// Walks a sequence parameter set as far as its colours. ITU-T H.265 has the fields, in 7.3 and E.2.
#include "io/heif/hevc_colour.h"

#include <algorithm>
#include <string>

namespace morphogen::inline io {
namespace {

/// Past the end it gives ones, which end any code.
class UnitBits {
 public:
  explicit UnitBits(std::string_view unit) {
    // A 3 after two zeros is only there to keep them from looking like the start of a unit.
    for (size_t i = 0; i < unit.size(); ++i) {
      if (i < 2 || unit.substr(i - 2, 3) != std::string_view("\0\0\3", 3)) bytes_ += unit[i];
    }
  }

  [[nodiscard]] bool is_overrun() const { return at_ > 8 * bytes_.size(); }
  void skip(size_t count) { at_ += count; }

  bool flag() {
    const size_t at = at_++;
    return is_overrun() || (bytes_[at / 8] >> (7 - at % 8) & 1) != 0;
  }

  int number(int bits) {
    int value = 0;
    while (bits-- > 0) value = 2 * value + (flag() ? 1 : 0);
    return value;
  }

  /// An exponential-Golomb code.
  int code() {
    constexpr int kLongest = 20;
    int zeros = 0;
    while (zeros < kLongest && !flag()) ++zeros;
    return (1 << zeros) - 1 + number(zeros);
  }

  void skip_codes(int count) {
    while (count-- > 0 && !is_overrun()) code();
  }

 private:
  std::string bytes_;
  size_t at_ = 0;
};

void skip_profiles(UnitBits& bits, int sub_layers) {
  constexpr size_t kProfileBits = 88;
  constexpr size_t kLevelBits = 8;
  bits.skip(kProfileBits + kLevelBits);
  size_t more = 0;
  for (int i = 0; i < (sub_layers > 0 ? 8 : 0); ++i) {
    more += bits.flag() ? kProfileBits : 0;
    more += bits.flag() ? kLevelBits : 0;
  }
  bits.skip(more);
}

void skip_scaling_lists(UnitBits& bits) {
  for (int size = 0; size < 4; ++size) {
    for (int list = 0; list < (size == 3 ? 2 : 6); ++list)
      bits.skip_codes(bits.flag() ? (size == 0 ? 16 : size == 1 ? 64 : 65) : 1);
  }
}

void skip_reference_sets(UnitBits& bits, int order_bits) {
  const int sets = bits.code();
  int pictures = 0;
  for (int set = 0; set < sets && !bits.is_overrun(); ++set) {
    if (set > 0 && bits.flag()) {
      bits.skip(1);
      bits.code();
      const int candidates = pictures + 1;
      pictures = 0;
      for (int i = 0; i < candidates; ++i) pictures += bits.flag() ? 1 : bits.number(1);
      continue;
    }
    pictures = bits.code();
    pictures += bits.code();
    for (int i = 0; i < pictures; ++i) {
      bits.code();
      bits.skip(1);
    }
  }
  if (bits.flag()) bits.skip(size_t{1} * bits.code() * (order_bits + 1));
}

/// Leaves the bits at the flag that says whether the video's usability information follows.
void skip_coding(UnitBits& bits) {
  bits.skip(16 + 4);
  const int sub_layers = bits.number(3);
  bits.skip(1);
  skip_profiles(bits, sub_layers);
  bits.code();
  if (bits.code() == 3) bits.skip(1);  // The chroma format.
  bits.skip_codes(2);                  // The size.
  if (bits.flag()) bits.skip_codes(4);
  bits.skip_codes(2);  // The depths.
  const int order_bits = bits.code() + 4;
  bits.skip_codes(3 * (bits.flag() ? sub_layers + 1 : 1));
  bits.skip_codes(6);  // The sizes of blocks.
  const bool scales = bits.flag();
  if (scales && bits.flag()) skip_scaling_lists(bits);
  bits.skip(2);
  if (bits.flag()) {  // Uncoded blocks.
    bits.skip(8);
    bits.skip_codes(2);
    bits.skip(1);
  }
  skip_reference_sets(bits, order_bits);
  bits.skip(2);
}

std::optional<HevcColour> colour_in(std::string_view unit) {
  UnitBits bits(unit);
  skip_coding(bits);
  if (!bits.flag()) return std::nullopt;
  if (bits.flag() && bits.number(8) == 255) bits.skip(32);  // A pixel's shape.
  if (bits.flag()) bits.skip(1);                            // Overscan.
  if (!bits.flag()) return std::nullopt;
  bits.skip(3);
  HevcColour found{.colour = {}, .full_range = bits.flag()};
  if (bits.flag()) found = {{bits.number(8), bits.number(8)}, bits.number(8), found.full_range};
  return bits.is_overrun() ? std::nullopt : std::optional(found);
}

}  // namespace

std::optional<HevcColour> hevc_colour(std::string_view box) {
  // The box has fields of a fixed length, and then lists of units, each of one type.
  constexpr size_t kFixedBytes = 22;
  constexpr int kSequenceParameters = 33;
  size_t at = kFixedBytes;
  const auto byte = [&] { return at < box.size() ? static_cast<uint8_t>(box[at++]) : 0; };
  const auto pair = [&] {
    const int high = byte();
    return 256 * high + byte();
  };
  for (int lists = byte(); lists > 0; --lists) {
    const int type = byte() & 63;
    for (int units = pair(); units > 0 && at < box.size(); --units) {
      const size_t length = pair();
      if (type == kSequenceParameters) return colour_in(box.substr(at, length));
      at += length;
    }
  }
  return std::nullopt;
}

}  // namespace morphogen::inline io

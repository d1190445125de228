#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "core/fixed.h"
#include "core/geometry.h"
#include "core/text.h"
#include "filters/placement.h"

namespace morphogen::inline filters {

/// A grey picture held whole, in tones.
struct ToneMap {
  Size size;
  std::vector<int16_t> tones;
  Size original = size;  ///< Before it was averaged down.
};

/// A value that may vary over the picture.
struct Field {
  enum class Kind : uint8_t { constant, ramp_x, ramp_y, map };

  Kind kind = Kind::constant;
  double from = 0;  ///< The constant; the value at the left or top; or the value of black.
  double to = 0;
  std::shared_ptr<const ToneMap> map{};

  static Field constant(double value) { return {Kind::constant, value, value}; }
  [[nodiscard]] bool varies() const { return kind != Kind::constant && from != to; }
  [[nodiscard]] double least() const { return std::min(from, to); }
  [[nodiscard]] double greatest() const { return std::max(from, to); }
  bool operator==(const Field&) const = default;
  /// This field times `factor`, plus `offset`.
  [[nodiscard]] Field scaled(double factor, double offset = 0) const {
    return {kind, from * factor + offset, to * factor + offset, map};
  }
};

using core::require_range;
/// Throws a UsageError that names `flag` unless the field stays from `least` to `greatest`.
void require_range(std::string_view flag, const Field& field, double least, double greatest);

/// A field rounded to integers and stretched over a grid of cells, in a form that a device reads.
struct FieldView {
  /// A position is a share of the picture's width or height, over 2 to this power.
  static constexpr int kPositionBits = 24;

  Field::Kind kind = Field::Kind::constant;
  int64_t from = 0;
  int64_t span = 0;
  Stretch stretch;
  const int16_t* tones = nullptr;
  Size map_size;

  FieldView() = default;
  /// The field's map must outlive it.
  FieldView(const Field& field, const Stretch& stretch);

  [[nodiscard]] MORPHOGEN_HD int64_t at(int x, int y) const {
    const auto position = [x, y](const Linear& axis) {
      return clamp<int64_t>(axis.at(x, y) >> (Stretch::kBits - kPositionBits), 0,
                            1 << kPositionBits);
    };
    const int64_t u = position(stretch.across);
    const int64_t v = position(stretch.down);
    const int64_t share = kind == Field::Kind::ramp_x   ? u
                          : kind == Field::Kind::ramp_y ? v
                          : kind == Field::Kind::map    ? map_share(u, v)
                                                        : 0;
    return from + ((span * share + (1 << (kPositionBits - 1))) >> kPositionBits);
  }

 private:
  /// The map's tone at a position, interpolated linearly, as a share of white.
  [[nodiscard]] MORPHOGEN_HD int64_t map_share(int64_t u, int64_t v) const {
    const auto locate = [](int64_t position, int size) {
      return clamp(static_cast<int>((position * size + (1 << 15)) >> 16) - 128, 0,
                   (size - 1) * 256);
    };
    const int x = locate(u, map_size.width);
    const int y = locate(v, map_size.height);
    const auto along_row = [&](int row) {
      const int16_t* line = tones + int64_t{row} * map_size.width;
      return line[x >> 8] * (256 - (x & 255)) + line[(x + 255) >> 8] * (x & 255);
    };
    const int tone = along_row(y >> 8) * (256 - (y & 255)) + along_row((y + 255) >> 8) * (y & 255);
    return int64_t{tone} * 256 / kWhite;
  }
};

}  // namespace morphogen::inline filters

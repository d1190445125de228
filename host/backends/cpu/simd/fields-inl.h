// The SIMD version of the stage that samples a FIELD.
#if defined(MORPHOGEN_CPU_FIELDS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_FIELDS_INL_H
#undef MORPHOGEN_CPU_FIELDS_INL_H
#else
#define MORPHOGEN_CPU_FIELDS_INL_H
#endif

#include <utility>

#include "backends/cpu/vectors-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// A few columns of a field whose axes are the grid's. Its loops are left to the compiler to
/// vectorise, which it can as they need only 32 bits.
class FieldStrip {
 public:
  static constexpr int kMostColumns = 512;

  static bool has_small_values(const FieldView& field) {
    return std::abs(field.span) < (1 << 18) && std::abs(field.from) < (1 << 30);
  }

  FieldStrip(const stage::SampleField& stage, Range columns) : stage_(stage), columns_(columns) {
    const FieldView& field = stage.field;
    const int first = stage.placement(0, 0).x + columns.begin;
    for (int x = 0; x < columns.size(); ++x) {
      const int64_t u = FieldView::position(field.stretch.across, first + x, 0);
      places_[x] = field.kind == Field::Kind::map ? FieldView::locate(u, field.map_size.width)
                                                  : field.right_of_centre(u);
    }
  }

  void sample(int y) {
    const FieldView& field = stage_.field;
    const int64_t v = FieldView::position(field.stretch.down, 0, stage_.placement(0, y).y);
    if (field.kind == Field::Kind::radial) {
      const int up = field.above_centre(v);
      return write(y, [&](int x) { return FieldView::radial_share(places_[x], up); });
    }
    const int place = FieldView::locate(v, field.map_size.height);
    const int* upper = map_row(place >> 8);
    const int* lower = map_row((place + 255) >> 8);
    write(y, [&](int x) {
      const int tone = upper[x] * (256 - (place & 255)) + lower[x] * (place & 255);
      // This is tone × 256 / kWhite.
      static_assert(kWhite == 255 * 64);
      return tone / 255 * 4 + tone % 255 / 64;
    });
  }

 private:
  using Row = std::array<int, kMostColumns>;

  /// Interpolated to these columns. The last even row and the last odd one are kept.
  const int* map_row(int row) {
    Row& kept = map_rows_[row % 2];
    if (std::exchange(kept_rows_[row % 2], row) == row) return kept.data();
    const FieldView field = stage_.field;
    const int count = columns_.size();
    for (int x = 0; x < count; ++x) kept[x] = field.along_row(row, places_[x]);
    return kept.data();
  }

  template <class ShareAt>
  void write(int y, const ShareAt& share_at) const {
    constexpr int kHalfBits = FieldView::kPositionBits / 2;
    const FieldView& field = stage_.field;
    const auto from = static_cast<int>(field.from);
    const auto span = static_cast<int>(field.span);
    const auto low = static_cast<int>(std::max<int64_t>(field.low, INT32_MIN));
    const auto high = static_cast<int>(std::min<int64_t>(field.high, INT32_MAX));
    int16_t* out = stage_.out.row(y) + columns_.begin;
    const int count = columns_.size();
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int x = 0; x < count; ++x) {
      // The span is multiplied by each half of the share's bits in turn.
      const int share = share_at(x);
      const int fine = span * (share & ((1 << kHalfBits) - 1)) + (1 << (2 * kHalfBits - 1));
      const int part = (span * (share >> kHalfBits) + (fine >> kHalfBits)) >> kHalfBits;
      out[x] = static_cast<int16_t>(std::min(std::max(from + part, low), high));
    }
  }

  const stage::SampleField& stage_;
  Range columns_;
  Row places_{};
  std::array<Row, 2> map_rows_{};
  std::array<int, 2> kept_rows_{-1, -1};
};

HWY_FLATTEN inline void sample_in_strips(const stage::SampleField& s, Rect area) {
  for (int left = 0; left < area.columns.end; left += FieldStrip::kMostColumns) {
    FieldStrip strip(s, Range{left, left + FieldStrip::kMostColumns}.clipped(area.columns.end));
    for (int y = area.rows.begin; y < area.rows.end; ++y) strip.sample(y);
  }
}

inline void run_rows(const stage::SampleField& s, Rect area) {
  const int width = area.columns.end;
  const Field::Kind kind = s.field.kind;
  const bool upright = s.placement.keeps_rows(width) && s.field.stretch.across.per_y == 0 &&
                       s.field.stretch.down.per_x == 0;
  if (upright && (kind == Field::Kind::map || kind == Field::Kind::radial) &&
      FieldStrip::has_small_values(s.field))
    return sample_in_strips(s, area);
  for (int y = area.rows.begin; y < area.rows.end; ++y) {
    if (kind == Field::Kind::constant || kind == Field::Kind::time ||
        (upright && kind == Field::Kind::ramp_y)) {
      s(0, y);
      std::fill_n(s.out.row(y), width, int16_t{s.out.at(0, y)});
    } else if (upright && kind == Field::Kind::ramp_x && y > area.rows.begin) {
      std::copy_n(s.out.row(y - 1), width, s.out.row(y));
    } else {
      for (int x = 0; x < width; ++x) s(x, y);
    }
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

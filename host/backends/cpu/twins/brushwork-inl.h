// The vector twin of the stage that lays brush marks over grown strokes.
#if defined(MORPHOGEN_CPU_BRUSHWORK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_BRUSHWORK_INL_H
#undef MORPHOGEN_CPU_BRUSHWORK_INL_H
#else
#define MORPHOGEN_CPU_BRUSHWORK_INL_H
#endif

#include "backends/cpu/vectors-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

inline constexpr int kPaintLanes = kLanes / 2;

/// The paint of some pixels, with each member in an array of its own.
template <int kPixels>
class Paints {
 public:
  using Paint = stage::LayMarks::Paint;

  [[nodiscard]] HWY_INLINE Paint at(int i) const {
    return {parts_[0][i], parts_[1][i], parts_[2][i], parts_[3][i], parts_[4][i],
            parts_[5][i], parts_[6][i], parts_[7][i], parts_[8][i]};
  }
  HWY_INLINE void set(int i, const Paint& paint) {
    int part = 0;
    for (const int value : {paint.weave, paint.open, paint.open_height, paint.red, paint.green,
                            paint.blue, paint.grown, paint.bare, paint.height})
      parts_[part++][i] = value;
  }
  /// Whether any of the first `count` of a vector of pixels can still change.
  [[nodiscard]] HWY_INLINE bool is_open(int i, int count) const {
    const V32 open = hn::Or(hn::LoadU(D32(), &parts_[1][i]), hn::LoadU(D32(), &parts_[2][i]));
    return !hn::AllFalse(D32(), hn::And(hn::FirstN(D32(), std::min(count, kPaintLanes)),
                                        hn::Ne(open, hn::Zero(D32()))));
  }
  [[nodiscard]] HWY_INLINE V32 part(int index, int i) const {
    return hn::LoadU(D32(), &parts_[index][i]);
  }
  template <class Other>
  HWY_INLINE void copy_vector(int i, const Other& other, int from) {
    for (int index = 0; index < std::ssize(parts_); ++index)
      hn::StoreU(other.part(index, from), D32(), &parts_[index][i]);
  }

 private:
  alignas(64) std::array<std::array<int, kPixels + kPaintLanes>, 9> parts_;
};

/// A stretch of some rows that lie in one row of cells. A cell is often narrower than a vector, so
/// its rows are laid end to end, and go through its marks together.
class PaintStretch {
 public:
  static constexpr int kWidth = 64;
  static constexpr int kRows = 8;

  HWY_INLINE void paint(const stage::LayMarks& s, Range columns, Range rows) {
    const stage::BrushPlace* places = s.places + columns.begin;
    const int pixels = columns.size();
    for (int i = 0; i < pixels; ++i) {
      offsets_[i] = places[i].offset;
      threads_[i] = places[i].thread;
    }
    for (int first = 0, count = 0; first < pixels; first += count) {
      for (count = 1; count < kPaintLanes && first + count < pixels &&
                      places[first + count].cell == places[first].cell;)
        ++count;
      paint_piece(s, s.marks_of(places[first].cell, rows.begin), first, count, rows);
      // Lanes beyond the piece are written again by the next.
      for (int j = 0; j < rows.size(); ++j) rows_[j].copy_vector(first, piece_, j * count);
    }
    for (int y = rows.begin; y < rows.end; ++y) {
      MORPHOGEN_INDEPENDENT_ITERATIONS
      for (int i = 0; i < pixels; ++i) s.finish(rows_[y - rows.begin].at(i), columns.begin + i, y);
    }
  }

 private:
  static constexpr int kPiece = kRows * kPaintLanes;
  using Values = std::array<int, kPiece + kPaintLanes>;
  using Lanes = std::array<int, kPaintLanes>;

  HWY_INLINE void paint_piece(const stage::LayMarks& s, const stage::CellMarks& marks, int first,
                              int width, Range rows) {
    const D32 d;
    const int count = width * rows.size();
    for (int j = 0; j < rows.size(); ++j) {
      const stage::BrushPlace& row = s.place_of_row(rows.begin + j);
      hn::StoreU(hn::LoadU(d, &offsets_[first]), d, &rights_[j * width]);
      hn::StoreU(hn::LoadU(d, &threads_[first]), d, &warps_[j * width]);
      hn::StoreU(hn::Set(d, row.offset), d, &downs_[j * width]);
      hn::StoreU(hn::Set(d, row.thread), d, &wefts_[j * width]);
    }
    for (int at = 0; at < count; at += kPaintLanes) {
      for (int i = at; i < at + kPaintLanes; ++i)
        piece_.set(i, {stage::LayMarks::weave_at(warps_[i], wefts_[i])});
    }
    for (const stage::MarkInCell& mark : marks.marks) {
      if (mark.half_length == 0) return;
      const stage::LayMarks::Stroke stroke(mark, s.canvas);
      bool is_open = false;
      for (int at = 0; at < count; at += kPaintLanes) {
        if (!piece_.is_open(at, count - at)) continue;
        is_open = true;
        cover(s, stroke, at);
      }
      if (!is_open) return;
    }
  }

  /// Compilers gather one value at a time, so that is done here, between two loops of theirs.
  HWY_INLINE void cover(const stage::LayMarks& s, const stage::LayMarks::Stroke& stroke, int at) {
    const D32 d;
    Lanes tails, sides, firsts, seconds;
    for (int i = 0; i < kPaintLanes; ++i) {
      const stage::LayMarks::Spot spot = s.spot_in(stroke, rights_[at + i], downs_[at + i]);
      tails[i] = spot.tail;
      sides[i] = spot.side;
      firsts[i] = spot.first_bristle;
      seconds[i] = spot.second_bristle;
    }
    for (Lanes* bristles : {&firsts, &seconds})
      hn::StoreU(hn::GatherIndex(d, s.bristles, hn::LoadU(d, bristles->data())), d,
                 bristles->data());
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int i = 0; i < kPaintLanes; ++i) {
      stage::LayMarks::Paint paint = piece_.at(at + i);
      s.cover(
          paint, stroke, tails[i], sides[i],
          stage::LayMarks::touch_of(paint, stroke, tails[i], sides[i], {firsts[i]}, {seconds[i]}));
      piece_.set(at + i, paint);
    }
  }

  std::array<int, kWidth + kPaintLanes> offsets_{}, threads_{};
  alignas(64) Values rights_{}, downs_{}, warps_{}, wefts_{};
  Paints<kPiece> piece_{};
  std::array<Paints<kWidth>, kRows> rows_;
};

HWY_FLATTEN inline void run_rows(const stage::LayMarks& shared, Rect area) {
  const stage::LayMarks s = shared;
  PaintStretch stretch;
  for (Range rows{area.rows.begin, area.rows.begin}; rows.end < area.rows.end;
       rows.begin = rows.end) {
    while (rows.end < area.rows.end && rows.size() < PaintStretch::kRows &&
           s.place_of_row(rows.end).cell == s.place_of_row(rows.begin).cell)
      ++rows.end;
    for (int left = 0; left < area.columns.end; left += PaintStretch::kWidth)
      stretch.paint(s, Range{left, left + PaintStretch::kWidth}.clipped(area.columns.end), rows);
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

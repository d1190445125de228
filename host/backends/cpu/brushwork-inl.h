// The vector twin of the stage that lays brush marks.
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

/// The paint of a stretch of pixels, with each member in an array of its own.
class PaintStretch {
 public:
  static constexpr int kPixels = 256;
  static constexpr int kStep = kLanes / 2;
  using Paint = stage::LayMarks::Paint;

  [[nodiscard]] HWY_INLINE Paint at(int i) const {
    return {weave_[i], open_[i],  open_height_[i], red_[i],   green_[i],
            blue_[i],  grown_[i], bare_[i],        height_[i]};
  }
  HWY_INLINE void set(int i, const Paint& paint) {
    weave_[i] = paint.weave;
    open_[i] = paint.open;
    open_height_[i] = paint.open_height;
    red_[i] = paint.red;
    green_[i] = paint.green;
    blue_[i] = paint.blue;
    grown_[i] = paint.grown;
    bare_[i] = paint.bare;
    height_[i] = paint.height;
  }
  /// Whether any of the first `count` of a vector of pixels can still change.
  [[nodiscard]] HWY_INLINE bool is_open(int i, int count) const {
    const V32 open = hn::Or(hn::LoadU(D32(), &open_[i]), hn::LoadU(D32(), &open_height_[i]));
    return !hn::AllFalse(D32(), hn::And(hn::FirstN(D32(), count), hn::Ne(open, hn::Zero(D32()))));
  }

 private:
  using Values = std::array<int, kPixels + kStep>;
  Values weave_, open_, open_height_, red_, green_, blue_, grown_, bare_, height_;
};

/// A vector of pixels goes through the marks of its cell together. Its lanes beyond the cell are
/// started again by the next vector.
HWY_FLATTEN inline void run_row(const stage::LayMarks& s, int width, int y) {
  constexpr int kStep = PaintStretch::kStep;
  const stage::BrushPlace row = s.place_of_row(y);
  PaintStretch paints;
  std::array<int, PaintStretch::kPixels + kStep> offsets{};
  std::array<int, PaintStretch::kPixels + kStep> weaves{};
  for (int left = 0; left < width; left += PaintStretch::kPixels) {
    const int pixels = std::min(PaintStretch::kPixels, width - left);
    const stage::BrushPlace* places = s.places + left;
    for (int i = 0; i < pixels; ++i) {
      offsets[i] = places[i].offset;
      weaves[i] = stage::LayMarks::weave_at(places[i].thread, row.thread);
    }
    for (int first = 0, count = 0; first < pixels; first += count) {
      for (count = 1; count < kStep && first + count < pixels &&
                      places[first + count].cell == places[first].cell;)
        ++count;
      for (int i = 0; i < kStep; ++i) paints.set(first + i, {weaves[first + i]});
      for (const stage::MarkInCell& mark : s.marks_of(places[first].cell, y).marks) {
        if (mark.half_length == 0 || !paints.is_open(first, count)) break;
        const stage::LayMarks::Stroke stroke(mark, s.canvas);
        MORPHOGEN_INDEPENDENT_ITERATIONS
        for (int i = 0; i < kStep; ++i) {
          PaintStretch::Paint paint = paints.at(first + i);
          s.cover(paint, stroke, offsets[first + i], row.offset);
          paints.set(first + i, paint);
        }
      }
    }
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int i = 0; i < pixels; ++i) s.finish(paints.at(i), left + i, y);
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

// The SIMD version of the stage that draws a pen's strokes.
#if defined(MORPHOGEN_CPU_STROKES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_STROKES_INL_H
#undef MORPHOGEN_CPU_STROKES_INL_H
#else
#define MORPHOGEN_CPU_STROKES_INL_H
#endif

#include "backends/cpu/vectors-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// Takes each piece over a run of one tile's pixels, which the compiler makes a vector of.
HWY_FLATTEN inline void run_rows(const stage::DrawStrokes& s, Rect area) {
  using stage::DrawStrokes;
  constexpr int kRun = 1 << DrawStrokes::kLeastTileShift;
  for (int y = area.rows.begin; y < area.rows.end; ++y) {
    const int row = s.in_tile(s.first.y + y);
    const int32_t* starts = s.starts(y);
    const stage::PieceInTile* pieces = s.pieces(y);
    int16_t* out = s.out.row(y);
    for (int left = area.columns.begin - (s.first.x + area.columns.begin) % kRun;
         left < area.columns.end; left += kRun) {
      const int tile = (s.first.x + left) >> s.tile_shift;
      const int column = s.in_tile(s.first.x + left);
      std::array<std::array<int, kRun>, DrawStrokes::kSamples> least;
      for (auto& sample : least) sample.fill(DrawStrokes::kFar * DrawStrokes::kFar);
      for (int i = starts[tile]; i < starts[tile + 1]; ++i) {
        const stage::PieceInTile piece = pieces[i];
        if (row < piece.top || row > piece.bottom) continue;
        for (int sample = 0; sample < DrawStrokes::kSamples; ++sample) {
          for (int x = 0; x < kRun; ++x)
            least[sample][x] =
                min(least[sample][x], s.squared_distance(piece, column + x, row, sample));
        }
      }
      for (int x = max(area.columns.begin - left, 0); x < min(area.columns.end - left, kRun); ++x) {
        int total = 0;
        for (const auto& sample : least) total += s.ink[sample[x] >> DrawStrokes::kTableShift];
        out[left + x] = static_cast<int16_t>(s.bare - total / DrawStrokes::kSamples);
      }
    }
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

// The vector twin of the line integral convolution.
#if defined(MORPHOGEN_CPU_PAINTING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_PAINTING_INL_H
#undef MORPHOGEN_CPU_PAINTING_INL_H
#else
#define MORPHOGEN_CPU_PAINTING_INL_H
#endif

#include "backends/cpu/vectors-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// A part of the planes that walks read, with a word for each cell that holds both its noises, and
/// another that holds its phase.
class StreamlineTile {
 public:
  using Lic = stage::LineIntegralConvolution;
  /// Small enough, with its halo, for the second-level cache.
  static constexpr Size kTile{128, 64};

  /// Beyond the plane's edges it repeats them, so that a walk needs no limits.
  StreamlineTile(const Lic& s, Rect tile)
      : area_{Range{tile.columns.begin, tile.columns.begin + round_up(tile.columns.size(), kLanes)}
                  .grown(s.reach),
              tile.rows.grown(s.reach)},
        noises_(scratch<int32_t>(2 * area_.area())),
        phases_(noises_ + area_.area()) {
    const int width = s.noises[0].width;
    const Range inside = area_.columns.clipped(width);
    for (int y = area_.rows.begin; y < area_.rows.end; ++y) {
      const int row = std::clamp(y, 0, s.noises[0].height - 1);
      const int16_t* first = s.noises[0].row(row);
      const int16_t* second = s.noises[1].row(row);
      const int16_t* phase = s.phase.row(row >> 1);
      int32_t* HWY_RESTRICT noises = noises_ + index_of(0, y);
      int32_t* HWY_RESTRICT phases = phases_ + index_of(0, y);
      for (int x = inside.begin; x < inside.end; ++x)
        noises[x] = static_cast<uint16_t>(first[x]) + 65536 * second[x];
      for (int x = inside.begin; x < inside.end; ++x) phases[x] = phase[x >> 1];
      for (int32_t* values : {noises, phases}) {
        std::fill(values + area_.columns.begin, values + inside.begin,
                  int32_t{values[inside.begin]});
        std::fill(values + inside.end, values + area_.columns.end, int32_t{values[inside.end - 1]});
      }
    }
  }

  /// The two weighted sums for half a vector of cells, whose two ways are walked side by side.
  [[nodiscard]] HWY_INLINE std::array<V32, 2> sums(const Lic& s, int x, int y) const {
    const D32 d;
    const auto low = [](V32 pair) HWY_ATTR { return hn::ShiftRight<16>(hn::ShiftLeft<16>(pair)); };
    struct Walk {
      V32 x, y, heading, phase;
    };
    const V32 own = hn::LoadU(d, noises_ + index_of(x, y));
    const V32 phase = hn::LoadU(d, phases_ + index_of(x, y));
    const V32 half = hn::Set(d, Lic::kCell / 2);
    const Walk forwards{
        hn::Add(hn::ShiftLeft<Lic::kCellBits>(hn::Iota(d, x - area_.columns.begin)), half),
        hn::Add(hn::Set(d, Lic::kCell * (y - area_.rows.begin)), half),
        hn::And(phase, hn::Set(d, 65535)), phase};
    std::array walks{forwards, forwards};
    walks[1].heading = hn::Add(forwards.heading, hn::Set(d, 65536));
    // A running sum of running sums weighs the earliest values most.
    std::array running{low(own), hn::ShiftRight<16>(own)};
    std::array sums = running;
    for (int left = s.steps; left > 0; --left) {
      V32 both = hn::Zero(d);
      for (Walk& walk : walks) {
        walk.heading = hn::Add(walk.heading, low(hn::Sub(walk.phase, walk.heading)));
        const V32 nearest = hn::And(hn::ShiftRight<10>(hn::Add(walk.heading, hn::Set(d, 512))),
                                    hn::Set(d, Lic::kHeadings - 1));
        const V32 step = hn::GatherIndex(d, reinterpret_cast<const int32_t*>(s.headings), nearest);
        walk.x = hn::Add(walk.x, low(step));
        walk.y = hn::Add(walk.y, hn::ShiftRight<16>(step));
        const V32 at = hn::Add(
            hn::Mul(hn::ShiftRight<Lic::kCellBits>(walk.y), hn::Set(d, area_.columns.size())),
            hn::ShiftRight<Lic::kCellBits>(walk.x));
        walk.phase = hn::GatherIndex(d, phases_, at);
        both = hn::BitCast(d, hn::Add(hn::BitCast(D16(), both),
                                      hn::BitCast(D16(), hn::GatherIndex(d, noises_, at))));
      }
      running = {hn::Add(running[0], low(both)), hn::Add(running[1], hn::ShiftRight<16>(both))};
      sums = {hn::Add(sums[0], running[0]), hn::Add(sums[1], running[1])};
    }
    return sums;
  }

 private:
  [[nodiscard]] ptrdiff_t index_of(int x, int y) const {
    return ptrdiff_t{y - area_.rows.begin} * area_.columns.size() + x - area_.columns.begin;
  }

  Rect area_;
  int32_t* noises_;
  int32_t* phases_;
};

HWY_FLATTEN inline void draw_out_tile(const stage::LineIntegralConvolution& s, Rect tile) {
  constexpr int kCells = kLanes / 2;
  const StreamlineTile ground(s, tile);
  for (int y = tile.rows.begin; y < tile.rows.end; ++y) {
    for (int x = tile.columns.begin; x < tile.columns.end; x += kCells) {
      std::array<std::array<int32_t, kCells>, 2> sums{};
      const auto found = ground.sums(s, x, y);
      for (int i = 0; i < 2; ++i) hn::StoreU(found[i], D32(), sums[i].data());
      for (int i = 0; i < kCells; ++i) s.finish(x + i, y, sums[0][i], sums[1][i]);
    }
  }
}

inline void run_rows(const stage::LineIntegralConvolution& s, Rect area) {
  for_each_tile(area, StreamlineTile::kTile, [&](Rect tile) { draw_out_tile(s, tile); });
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

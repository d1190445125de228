#include "models/growth/frontier/window.h"

#include <atomic>
#include <cmath>
#include <utility>

#include "core/threads.h"
#include "models/growth/frontier/partition.h"

namespace morphogen::inline models {
namespace {

/// A tick with fewer births than this for each thread is not worth sharing.
constexpr int64_t kLeastShare = 48;
/// Threads meet at every tick, so more than this many would mostly wait.
constexpr int kMostPartitions = 16;

int partitions_for(Size tiles) {
  const int64_t rim = (int64_t{tiles.width} + tiles.height) * kGrowthTile;
  return static_cast<int>(
      std::clamp<int64_t>(rim / 128, 1, std::min(thread_count(), kMostPartitions)));
}

/// The cells of a window's tile that touch a tile outside it.
void add_cut_edges(const TileGrid& grid, Cell tile, std::vector<Start>& starts) {
  const Rect area = grid.area_of(tile.y * grid.tiles.width + tile.x);
  const auto add_if_cut = [&](int dx, int dy, Rect edge) {
    const Cell beside{tile.x + dx, tile.y + dy};
    const Cell folded{modulo(beside.x, grid.tiles.width), modulo(beside.y, grid.tiles.height)};
    const bool exists = grid.plan.wrap || (folded.x == beside.x && folded.y == beside.y);
    if (!exists || grid.slots[folded.y * grid.tiles.width + folded.x] != TileGrid::kFinished)
      return;
    for_each_tile(edge, {1, 1}, [&](Rect cell) {
      starts.push_back({cell.columns.begin, cell.rows.begin, {0, 0, 0, kUncertain}});
    });
  };
  add_if_cut(-1, 0, {{area.columns.begin, area.columns.begin + 1}, area.rows});
  add_if_cut(1, 0, {{area.columns.end - 1, area.columns.end}, area.rows});
  add_if_cut(0, -1, {area.columns, {area.rows.begin, area.rows.begin + 1}});
  add_if_cut(0, 1, {area.columns, {area.rows.end - 1, area.rows.end}});
}

/// Leaves only the window's tiles to be grown, and gives the grid their starts. Returns their area.
int64_t open_window(TileGrid& grid, Rect window) {
  std::vector<int> open;
  std::fill(grid.slots.begin(), grid.slots.end(), TileGrid::kFinished);
  for_each_tile(window, {1, 1}, [&](Rect tile) {
    open.push_back(modulo(tile.rows.begin, grid.tiles.height) * grid.tiles.width +
                   modulo(tile.columns.begin, grid.tiles.width));
    grid.slots[open.back()] = TileGrid::kUntouched;
  });
  int64_t area = 0;
  for (const int tile : open) {
    area += grid.area_of(tile).area();
    add_cut_edges(grid, {tile % grid.tiles.width, tile / grid.tiles.width}, grid.cut_edges);
  }
  return area;
}

bool is_certain(Rect tile, const Pigment* pigments, int pitch) {
  int reliefs = 0;
  for (int y = 0; y < tile.rows.size(); ++y, pigments += pitch) {
    for (int x = 0; x < tile.columns.size(); ++x) reliefs |= pigments[x][kRelief];
  }
  return (reliefs & kUncertain) == 0;
}

/// The partitions of a window, taking each tick together.
class Frontier {
 public:
  explicit Frontier(TileGrid& grid) : all_(grid.partitions) {
    for (int i = 0; i < grid.partitions; ++i) all_[i] = std::make_unique<Partition>(grid, i);
  }

  void grow(const GrowthWindow& window, int64_t wanted,
            const std::function<void(double)>& progress) {
    each(true, [](Partition& partition) { partition.place_starts(); });
    int64_t last_birth = 0;
    Moment start = 0;  // The moment of tick 0.
    for (int64_t now = 0;;) {
      const Tally before = std::exchange(tally_, take_tally(now));
      const int64_t recent = tally_.births - before.births;
      if (recent > 0) last_birth = now;
      if (window.births != nullptr && tally_.core_births > before.core_births)
        (*window.births)[start + now] += tally_.core_births - before.core_births;
      if (tally_.births >= wanted) break;
      if (progress) progress(static_cast<double>(tally_.births) / static_cast<double>(wanted));

      if (tally_.next == CalendarQueue::kNever) {
        now = last_birth;
        start = kAfterRelease - now;
        each(false, [now](Partition& partition) { partition.release(now); });
        continue;
      }
      if (start + tally_.next > window.last_moment) break;
      const int64_t last = std::exchange(now, tally_.next);
      each(recent >= kLeastShare * std::ssize(all_),
           [&](Partition& partition) { partition.advance(all_, last, now); });
    }
    each(true, [](Partition& partition) { partition.abandon(); });
  }

 private:
  struct Tally {
    int64_t births = 0;
    int64_t core_births = 0;
    int64_t next = CalendarQueue::kNever;  ///< The first tick at which there may be more.
  };

  [[nodiscard]] Tally take_tally(int64_t now) const {
    Tally tally;
    for (const auto& partition : all_) {
      tally.births += partition->births();
      tally.core_births += partition->core_births();
      // A border that was sent may bring a birth at the very next tick.
      tally.next = std::min(tally.next,
                            partition->has_sent_borders() ? now + 1 : partition->next_after(now));
    }
    return tally;
  }

  template <class Work>
  void each(bool in_parallel, const Work& work) {
    if (in_parallel)
      return parallel_places(static_cast<int>(all_.size()), [&](int i) { work(*all_[i]); });
    for (const auto& partition : all_) work(*partition);
  }

  std::vector<std::unique_ptr<Partition>> all_;
  Tally tally_;
};

}  // namespace

bool grow_window(const GrowthPlan& plan, const GrowthWindow& window, const TileSink& sink,
                 int64_t memory, const std::function<void(double)>& progress) {
  const Rect core{{window.core.columns.begin * kGrowthTile, window.core.columns.end * kGrowthTile},
                  {window.core.rows.begin * kGrowthTile, window.core.rows.end * kGrowthTile}};
  std::atomic<bool> certain = true;
  const bool cut = window.tiles != window.core;
  const TileSink checking = [&](Rect tile, const Pigment* pigments, const Guide* guides,
                                int pitch) {
    if (!core.holds(tile.columns.begin, tile.rows.begin)) return;
    if (!cut || is_certain(tile, pigments, pitch)) return sink(tile, pigments, guides, pitch);
    certain = false;
  };
  TileGrid grid(plan, checking,
                partitions_for({window.tiles.columns.size(), window.tiles.rows.size()}), memory);
  if (window.births != nullptr) grid.counted = core;
  const int64_t area = open_window(grid, window.tiles);
  Frontier(grid).grow(window, std::min(window.most_births, area), progress);
  return certain;
}

int64_t window_bytes(Size size, int64_t starts, bool guided) {
  // In the lists of a tick's births and of their neighbours, which may be half empty.
  constexpr int64_t kBytesForAStart = 64;
  const Size tiles{divide_up(size.width, kGrowthTile), divide_up(size.height, kGrowthTile)};
  // Discs that cover the picture have rims of 3.5 × √(starts × area), and a rough rim keeps about
  // two tiles in use for each that it is long.
  const double rims =
      3.5 * std::sqrt(static_cast<double>(starts) * static_cast<double>(tiles.area()));
  const int64_t in_use = std::min(tiles.area(), static_cast<int64_t>(2.5 * rims) + 4 * starts);
  const auto tile_bytes = static_cast<int64_t>(Partition::tile_bytes(guided));
  // The queue holds the pixels on the rims; each partition has a block of tiles partly used.
  return in_use * (tile_bytes + tile_bytes / 8) + 12 * tiles.area() +
         partitions_for(tiles) * 80 * tile_bytes + kBytesForAStart * starts;
}

}  // namespace morphogen::inline models

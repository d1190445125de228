#include <cmath>
#include <utility>

#include "core/threads.h"
#include "growth/growth.h"
#include "growth/partition.h"

namespace morphogen {
namespace {

/// A tick with fewer births than this for each thread is not worth sharing.
constexpr int64_t kLeastShare = 48;
/// Threads meet at every tick, so more than this many would mostly wait.
constexpr int kMostPartitions = 16;

int partitions_for(Size size) {
  const int64_t rim = int64_t{size.width} + size.height;
  return static_cast<int>(
      std::clamp<int64_t>(rim / 128, 1, std::min(thread_count(), kMostPartitions)));
}

}  // namespace

int64_t grow_frontier(const GrowthPlan& plan, const TileSink& sink, int64_t memory,
                      const std::function<void(double)>& progress) {
  TileGrid grid(plan, sink, partitions_for(plan.size), memory);
  std::vector<std::unique_ptr<Partition>> all(grid.partitions);
  for (int i = 0; i < grid.partitions; ++i) all[i] = std::make_unique<Partition>(grid, i);
  const auto each = [&all](bool in_parallel, const auto& work) {
    const auto count = static_cast<int>(all.size());
    if (in_parallel) return parallel_places(count, [&](int i) { work(*all[i]); });
    for (const auto& partition : all) work(*partition);
  };

  each(true, [](Partition& partition) { partition.place_starts(); });
  const int64_t wanted = std::min(plan.most_births, plan.size.area());
  int64_t born = 0;
  int64_t last_birth = 0;
  for (int64_t now = 0;;) {
    int64_t total = 0;
    int64_t next = CalendarQueue::kNever;
    bool sent = false;
    for (const auto& partition : all) {
      total += partition->births();
      next = std::min(next, partition->next_after(now));
      sent = sent || partition->has_sent_borders();
    }
    const int64_t recent = total - std::exchange(born, total);
    if (recent > 0) last_birth = now;
    if (born >= wanted) break;
    if (progress) progress(static_cast<double>(born) / static_cast<double>(wanted));

    if (next == CalendarQueue::kNever && !sent) {
      now = last_birth;
      each(false, [now](Partition& partition) { partition.release(now); });
      continue;
    }
    // A border that was sent may bring a birth at the very next tick.
    const int64_t last = std::exchange(now, sent ? now + 1 : next);
    each(recent >= kLeastShare * grid.partitions,
         [&](Partition& partition) { partition.advance(all, last, now); });
  }
  each(true, [](Partition& partition) { partition.abandon(); });
  return born;
}

int64_t frontier_bytes(Size size, int64_t starts, bool guided) {
  const Size tiles{divide_up(size.width, kGrowthTile), divide_up(size.height, kGrowthTile)};
  // Discs that cover the picture have rims of 3.5 × √(starts × area), and a rough rim keeps about
  // two tiles in use for each that it is long.
  const double rims =
      3.5 * std::sqrt(static_cast<double>(starts) * static_cast<double>(tiles.area()));
  const int64_t in_use = std::min(tiles.area(), static_cast<int64_t>(2.5 * rims) + 4 * starts);
  const auto tile_bytes = static_cast<int64_t>(Partition::tile_bytes(guided));
  // The queue holds the pixels on the rims; each partition has a block of tiles partly used.
  return in_use * (tile_bytes + tile_bytes / 8) + 4 * tiles.area() +
         partitions_for(size) * 80 * tile_bytes;
}

}  // namespace morphogen

#include "models/growth/frontier/partition.h"

#include <cstring>
#include <new>
#include <numeric>
#include <utility>

#include "core/threads.h"
#include "models/growth/frontier/window.h"

namespace morphogen::inline models {
namespace {

constexpr int kPitch = GrowthTile::kPitch;
/// Tiles are allocated this many at a time: a huge page's worth.
constexpr int kTilesInBlock = 62;
/// Far enough ahead to hide a miss in the last-level cache.
constexpr size_t kPrefetchDistance = 32;

/// A cell's neighbours in reading order.
constexpr std::array<int, 8> kNeighbours{-kPitch - 1, -kPitch,    -kPitch + 1, -1,
                                         1,           kPitch - 1, kPitch,      kPitch + 1};

/// For each set of the nine cells around one, their offsets.
constexpr auto kOffsetsOfSet = [] {
  std::array<std::array<int8_t, 8>, 512> table{};
  for (int set = 0; set < 512; ++set) {
    for (int bit = 0, count = 0; bit < 9; ++bit) {
      if (bit != 4 && (set >> bit & 1) != 0)
        table[set][count++] = static_cast<int8_t>((bit / 3 - 1) * kPitch + bit % 3 - 1);
    }
  }
  return table;
}();

/// Births are worked on so many at a time: first gathered one by one, and then side by side in
/// vectors.
constexpr size_t kBatch = 128;
template <class T>
using Batch = std::array<T, kBatch>;

uint64_t place_of(uint64_t first_place, uint32_t pixel) {
  return first_place + (uint64_t{pixel / kPitch % kPitch} << 32 | pixel % kPitch);
}

/// A batch's pigments or their like, with two channels in each half.
struct Halves {
  Batch<uint32_t> low;
  Batch<uint32_t> high;

  void set(size_t i, uint64_t all) {
    low[i] = static_cast<uint32_t>(all);
    high[i] = static_cast<uint32_t>(all >> 32);
  }
  [[nodiscard]] int at(size_t i, int channel) const {
    return static_cast<int>((channel < 2 ? low[i] : high[i]) >> (channel % 2 * 16) & 65535);
  }
};

/// Of those that live, in reading order.
uint64_t living_neighbour(const Pigment* cell, int index) {
  std::array<uint64_t, 9> parents{};
  int living = 0;
  for (const int offset : kNeighbours) {
    parents[living] = packed(cell[offset]);
    living += parents[living] != 0 ? 1 : 0;
  }
  return parents[index];
}

}  // namespace

TileGrid::TileGrid(const GrowthPlan& plan, const TileSink& sink, int partitions, int64_t memory)
    : plan(plan),
      sink(sink),
      partitions(partitions),
      tiles{divide_up(plan.size.width, kGrowthTile), divide_up(plan.size.height, kGrowthTile)},
      slots(tiles.area(), kUntouched),
      memory_left(memory) {}

int TileGrid::owner_of(int tile) const {
  // Scattered, so that any front is shared about evenly.
  return static_cast<int>(uint64_t{static_cast<uint32_t>(splitmix64(tile))} * partitions >> 32);
}

Rect TileGrid::area_of(int tile) const {
  const auto span = [](int index, int limit) {
    return Range{index * kGrowthTile, (index + 1) * kGrowthTile}.clipped(limit);
  };
  return {span(tile % tiles.width, plan.size.width), span(tile / tiles.width, plan.size.height)};
}

size_t Partition::tile_bytes(bool guided) {
  return round_up<size_t>(sizeof(GrowthTile), 64) +
         (guided ? sizeof(Guide) * GrowthTile::kCells : 0);
}

Partition::Partition(TileGrid& grid, int number) : grid_(grid), plan_(grid.plan), number_(number) {
  for (auto& boxes : outboxes_) boxes.resize(grid.partitions);
}

int32_t Partition::slot_for(int tile) {
  int32_t& slot = grid_.slots[tile];
  if (slot != TileGrid::kUntouched) return slot;
  if (free_slots_.empty()) {
    const size_t bytes = tile_bytes(static_cast<bool>(plan_.guides));
    if (tiles_.size() % kTilesInBlock == 0) {
      // An eighth more is for the queues.
      if ((grid_.memory_left -= static_cast<int64_t>(bytes * kTilesInBlock / 8 * 9)) < 0)
        throw FrontierTooLong();
      blocks_.push_back(std::make_unique<HostMemory>(bytes * kTilesInBlock));
    }
    free_slots_.push_back(tiles_.size());
    tiles_.push_back(new (blocks_.back()->allocate(tile_bytes(false))) GrowthTile);
    tiles_.back()->guides =
        plan_.guides ? static_cast<Guide*>(blocks_.back()->allocate(bytes - tile_bytes(false)))
                     : nullptr;
  }
  slot = static_cast<int32_t>(free_slots_.back());
  free_slots_.pop_back();

  GrowthTile& fresh = *tiles_[slot];
  fresh.area = grid_.area_of(tile);
  fresh.first_place =
      packed_place(fresh.area.columns.begin, fresh.area.rows.begin) - packed_place(1, 1);
  fresh.index = tile;
  fresh.dead = static_cast<int>(fresh.area.area());
  fresh.pigments.fill({});
  fresh.unseen.fill(0);
  std::fill_n(&fresh.unseen[2], fresh.area.rows.size(),
              ((uint64_t{1} << fresh.area.columns.size()) - 1) << 1);
  if (plan_.guides) plan_.guides(fresh.area, fresh.guides + kPitch + 1, kPitch);
  return slot;
}

void Partition::retire(uint32_t slot) {
  const GrowthTile& tile = *tiles_[slot];
  grid_.sink(tile.area, &tile.pigments[kPitch + 1],
             plan_.guides ? tile.guides + kPitch + 1 : nullptr, kPitch);
  grid_.slots[tile.index] = TileGrid::kFinished;
  free_slots_.push_back(slot);
}

void Partition::reserve_discoveries(size_t births) {
  const size_t most = discovered_ + 8 * (births + 1);
  if (discoveries_.size() < most) discoveries_.resize(most);
}

/// Notes the unseen neighbours of a new pixel, without a branch: which they are is unpredictable.
[[gnu::always_inline]] inline void Partition::discover(uint32_t pixel) {
  const int x = cell_of(pixel) % kPitch;
  uint64_t* rows = &tile_of(pixel).unseen[cell_of(pixel) / kPitch];
  // A border's bits are never set, so turning a row brings nothing round from its other end.
  const uint64_t three = std::rotl(uint64_t{7}, x - 1);
  unsigned set = 0;
  for (int row = 0; row < 3; ++row) {
    set |= std::rotr(rows[row] & three, x - 1) << (3 * row);
    rows[row] &= ~three;
  }
  const std::array<int8_t, 8> offsets = kOffsetsOfSet[set];
  uint32_t* out = &discoveries_[discovered_];
  for (int i = 0; i < 8; ++i) out[i] = pixel + offsets[i];
  discovered_ += std::popcount(set);
}

[[gnu::flatten]] MORPHOGEN_CLONED_FOR_AVX512 void Partition::schedule_discoveries(int64_t now) {
  const WaitTable& waits = wait_table();
  const size_t all = std::exchange(discovered_, 0);
  const bool is_guided = static_cast<bool>(plan_.guides);
  const int usual = plan_.everywhere.slowness;
  for (size_t first = 0; first < all; first += kBatch) {
    const size_t count = std::min(kBatch, all - first);
    const uint32_t* pixels = &discoveries_[first];
    Batch<uint64_t> places;
    Batch<int> ranks;
    MORPHOGEN_KEPT_AS_LOOP
    for (size_t i = 0; i < count; ++i) places[i] = tile_of(pixels[i]).first_place;
    for (size_t i = 0; i < count; ++i)
      ranks[i] = wait_rank(plan_.key, place_of(places[i], pixels[i]));
    for (size_t i = 0; i < count; ++i) {
      const int slowness =
          is_guided ? tile_of(pixels[i]).guides[cell_of(pixels[i])].slowness : usual;
      if (slowness == 0 && !released_)
        parked_.push_back(pixels[i]);
      else
        queue_.add(pixels[i], now,
                   wait_of(waits, ranks[i], slowness > 0 ? slowness : kLastSlowness));
    }
  }
}

MORPHOGEN_CLONED_FOR_AVX2 void Partition::receive_borders(const std::vector<BorderBirth>& borders) {
  reserve_discoveries(borders.size());
  for (const BorderBirth& birth : borders) {
    const int32_t slot = slot_for(birth.tile);
    if (slot == TileGrid::kFinished) continue;
    tiles_[slot]->pigments[birth.cell] = birth.pigment;
    discover(slot * GrowthTile::kCells + birth.cell);
  }
}

/// A tick's births may come in any order. Tile by tile, they miss the caches and the TLB less.
void Partition::group_by_tile() {
  if (due_.size() < tiles_.size()) return;
  tile_ends_.assign(tiles_.size() + 1, 0);
  for (const uint32_t pixel : due_) ++tile_ends_[pixel / GrowthTile::kCells + 1];
  std::partial_sum(tile_ends_.begin(), tile_ends_.end(), tile_ends_.begin());
  ungrouped_.assign(due_.begin(), due_.end());
  for (const uint32_t pixel : ungrouped_) due_[tile_ends_[pixel / GrowthTile::kCells]++] = pixel;
}

/// All of a tick's pigments are found before any is stored, so that none inherits from another.
[[gnu::flatten]] MORPHOGEN_CLONED_FOR_AVX512 void Partition::compute_pigments() {
  new_pigments_.resize(due_.size());
  const bool is_guided = static_cast<bool>(plan_.guides);
  Batch<uint64_t> places;
  Batch<uint64_t> sums;
  Batch<int> parents, reaches, mixes;
  Halves targets;
  const auto steer = [&](size_t i, const Guide& guide) {
    targets.set(i, packed(guide.target));
    mixes[i] = guide.mix;
  };
  for (size_t i = 0; i < std::min(kBatch, due_.size()); ++i) steer(i, plan_.everywhere);
  std::array<int, 9> usual_reaches{};
  for (int living = 0; living < 9; ++living)
    usual_reaches[living] = mutation_reach(plan_, plan_.everywhere, living);

  for (size_t first = 0; first < due_.size(); first += kBatch) {
    const size_t count = std::min(kBatch, due_.size() - first);
    const uint32_t* pixels = &due_[first];
    const size_t last = due_.size() - first - 1;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t ahead = pixels[std::min(i + kPrefetchDistance, last)];
      const Pigment* wanted = &tile_of(ahead).pigments[cell_of(ahead)];
      for (const int corner : {-kPitch - 1, -kPitch + 1, -1, 1, kPitch - 1, kPitch + 1})
        __builtin_prefetch(wanted + corner);

      const GrowthTile& tile = tile_of(pixels[i]);
      const Pigment* cell = &tile.pigments[cell_of(pixels[i])];
      uint64_t sum = 0;
      int living = 0;
      MORPHOGEN_UNROLLED
      for (const int offset : kNeighbours) {
        const uint64_t parent = packed(cell[offset]);
        living += parent != 0 ? 1 : 0;
        sum += parent;
      }
      places[i] = tile.first_place;
      sums[i] = sum;
      parents[i] = living;
      reaches[i] = usual_reaches[living];
    }
    for (size_t i = 0; is_guided && i < count; ++i) {
      const Guide& guide = tile_of(pixels[i]).guides[cell_of(pixels[i])];
      steer(i, guide);
      reaches[i] = mutation_reach(plan_, guide, parents[i]);
    }
    for (size_t i = 0; plan_.inheritance == Inheritance::random && i < count; ++i) {
      const int chosen = draw_below(place_noise(plan_.key, place_of(places[i], pixels[i])),
                                    std::exchange(parents[i], 1));
      sums[i] = living_neighbour(&tile_of(pixels[i]).pigments[cell_of(pixels[i])], chosen);
    }

    Halves noises, inherited, born;
    Batch<int> roundings;
    for (size_t i = 0; i < count; ++i) {
      const uint64_t noise = place_noise(plan_.key, place_of(places[i], pixels[i]));
      noises.set(i, noise);
      inherited.set(i, sums[i]);
      roundings[i] = draw_below(noise, parents[i]);
    }
    for (size_t i = 0; i < count; ++i) {
      const Birth birth{parents[i], roundings[i], reaches[i], mixes[i]};
      const auto channel = [&](int c) {
        return static_cast<uint32_t>(offspring(plan_, birth, c == kRelief, inherited.at(i, c),
                                               noises.at(i, c), targets.at(i, c)));
      };
      born.low[i] = channel(0) | channel(1) << 16;
      born.high[i] = channel(2) | channel(3) << 16;
    }
    for (size_t i = 0; i < count; ++i) sums[i] = uint64_t{born.high[i]} << 32 | born.low[i];
    std::memcpy(new_pigments_[first].data(), sums.data(), count * sizeof(Pigment));
  }
}

void Partition::pass_on_uncertainty() {
  for (size_t i = 0; i < due_.size(); ++i) {
    const Pigment* cell = &tile_of(due_[i]).pigments[cell_of(due_[i])];
    for (const int offset : kNeighbours)
      new_pigments_[i][kRelief] |= cell[offset][kRelief] & kUncertain;
  }
}

void Partition::send_border(const GrowthTile& tile, int cell, Pigment pigment) {
  // For one axis: each tile whose cells or border hold this position, and where.
  struct Copy {
    int tile;
    int at;
  };
  const auto copies = [&](int at, Range span, int tiles, int length, std::array<Copy, 3>& out) {
    const int index = span.begin / kGrowthTile;
    int count = 0;
    out[count++] = {index, at};
    if (at == 1 && index > 0) out[count++] = {index - 1, kGrowthTile + 1};
    if (at == 1 && index == 0 && plan_.wrap)
      out[count++] = {tiles - 1, length - (tiles - 1) * kGrowthTile + 1};
    if (at == span.size() && (index + 1 < tiles || plan_.wrap))
      out[count++] = {index + 1 < tiles ? index + 1 : 0, 0};
    return count;
  };
  std::array<Copy, 3> across;
  std::array<Copy, 3> down;
  const int columns =
      copies(cell % kPitch, tile.area.columns, grid_.tiles.width, plan_.size.width, across);
  const int rows =
      copies(cell / kPitch, tile.area.rows, grid_.tiles.height, plan_.size.height, down);
  for (int j = 0; j < rows; ++j) {
    for (int i = j == 0 ? 1 : 0; i < columns; ++i) {
      const int neighbour = down[j].tile * grid_.tiles.width + across[i].tile;
      outboxes_[rounds_ % 2][grid_.owner_of(neighbour)].push_back(
          {pigment, neighbour, down[j].at * kPitch + across[i].at});
    }
  }
}

MORPHOGEN_CLONED_FOR_AVX2 void Partition::store_births() {
  if (!grid_.counted.empty()) {
    core_births_ += std::count_if(due_.begin(), due_.end(), [this](uint32_t pixel) {
      return grid_.counted.holds(tile_of(pixel).area.columns.begin, tile_of(pixel).area.rows.begin);
    });
  }
  reserve_discoveries(due_.size());
  for (size_t i = 0; i < due_.size(); ++i) {
    const uint32_t ahead = due_[std::min(i + kPrefetchDistance, due_.size() - 1)];
    __builtin_prefetch(&tile_of(ahead).pigments[cell_of(ahead)], 1);
    __builtin_prefetch(&tile_of(ahead).unseen[cell_of(ahead) / kPitch + 1], 1);

    const uint32_t pixel = due_[i];
    GrowthTile& tile = tile_of(pixel);
    const int cell = cell_of(pixel);
    tile.pigments[cell] = new_pigments_[i];
    discover(pixel);
    const auto is_inner = [](int at, Range span) {
      return static_cast<unsigned>(at - 2) < static_cast<unsigned>(std::max(span.size() - 2, 0));
    };
    if (!is_inner(cell % kPitch, tile.area.columns) || !is_inner(cell / kPitch, tile.area.rows))
      send_border(tile, cell, new_pigments_[i]);
    if (--tile.dead == 0) retire(pixel / GrowthTile::kCells);
  }
  births_ += std::ssize(due_);
}

void Partition::place(const Start& start) {
  const int index = start.y / kGrowthTile * grid_.tiles.width + start.x / kGrowthTile;
  if (grid_.owner_of(index) != number_) return;
  const int32_t slot = slot_for(index);
  if (slot == TileGrid::kFinished) return;
  const int x = start.x % kGrowthTile + 1;
  const int y = start.y % kGrowthTile + 1;
  uint64_t& unseen = tiles_[slot]->unseen[y + 1];
  if ((unseen >> x & 1) == 0) return;
  unseen &= ~(uint64_t{1} << x);
  due_.push_back(slot * GrowthTile::kCells + y * kPitch + x);
  new_pigments_.push_back(within_palette(plan_, start.pigment));
}

void Partition::place_starts() {
  for (const Start& start : grid_.cut_edges) place(start);
  for (const Start& start : plan_.starts) {
    stop_if_cancelled();
    place(start);
  }
  for (int tile = 0; plan_.tile_starts && tile < std::ssize(grid_.slots); ++tile) {
    if (grid_.owner_of(tile) != number_ || grid_.slots[tile] == TileGrid::kFinished) continue;
    for (const Start& start : plan_.tile_starts(grid_.area_of(tile))) place(start);
  }
  store_births();
  schedule_discoveries(0);
}

void Partition::advance(std::span<const std::unique_ptr<Partition>> all, int64_t last,
                        int64_t tick) {
  for (const auto& sender : all) receive_borders(sender->outboxes_[rounds_ % 2][number_]);
  schedule_discoveries(last);
  ++rounds_;
  for (auto& box : outboxes_[rounds_ % 2]) box.clear();
  queue_.take(tick, due_);
  group_by_tile();
  compute_pigments();
  // Loops of their own, so that a growth which needs neither pays nothing for them.
  if (plan_.palette) {
    for (Pigment& pigment : new_pigments_) pigment = within_palette(plan_, pigment);
  }
  if (!grid_.cut_edges.empty()) pass_on_uncertainty();
  store_births();
  schedule_discoveries(tick);
}

void Partition::release(int64_t now) {
  released_ = true;
  discovered_ = parked_.size();
  discoveries_ = std::move(parked_);
  schedule_discoveries(now);
}

bool Partition::has_sent_borders() const {
  const auto& boxes = outboxes_[rounds_ % 2];
  return std::any_of(boxes.begin(), boxes.end(), [](const auto& box) { return !box.empty(); });
}

void Partition::abandon() {
  for (int tile = 0; tile < std::ssize(grid_.slots); ++tile) {
    if (grid_.owner_of(tile) == number_ && grid_.slots[tile] != TileGrid::kFinished)
      retire(slot_for(tile));
  }
}

}  // namespace morphogen::inline models

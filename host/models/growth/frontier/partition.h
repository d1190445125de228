#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <vector>

#include "core/os/host_memory.h"
#include "models/growth/frontier/birth.h"
#include "models/growth/frontier/calendar_queue.h"

namespace morphogen::inline models {

/// A tile with a border that mirrors its neighbours' rims, so that a birth reads no other tile.
struct GrowthTile {
  static constexpr int kPitch = kGrowthTile + 2;
  static constexpr int kCells = kPitch * kPitch;

  std::array<Pigment, kCells> pigments;
  /// A bit for each pixel of a row, with a spare row at each end.
  std::array<uint64_t, kPitch + 2> unseen;
  Rect area;
  uint64_t first_place;  ///< That of cell 0.
  int index;
  int dead;
  Guide* guides;
};

/// A birth on a tile's rim, for the border of a neighbour.
struct BorderBirth {
  Pigment pigment;
  int32_t tile;
  int32_t cell;
};

/// What the partitions share.
struct TileGrid {
  static constexpr int32_t kUntouched = -1;
  static constexpr int32_t kFinished = -2;

  TileGrid(const GrowthPlan& plan, const TileSink& sink, int partitions, int64_t memory);

  [[nodiscard]] int owner_of(int tile) const;
  [[nodiscard]] Rect area_of(int tile) const;

  const GrowthPlan& plan;
  const TileSink& sink;
  int partitions;
  Size tiles;
  /// For each tile, its slot with its owner, who alone reads and writes it.
  std::vector<int32_t> slots;
  std::atomic<int64_t> memory_left;
  std::vector<Start> cut_edges;  ///< They count before any other start.
  Rect counted;                  ///< The cells whose births are counted apart.
};

/// The tiles that one thread grows, with their own queue. Partitions meet only through the births
/// on their borders, which each sends for the others to receive at the next tick.
class Partition {
 public:
  /// The bytes that a tile in use takes.
  static size_t tile_bytes(bool guided);

  Partition(TileGrid& grid, int number);

  /// Tick 0.
  void place_starts();
  /// Receives the borders that all sent at the tick before, which was `last`, and makes this tick's
  /// births.
  void advance(std::span<const std::unique_ptr<Partition>> all, int64_t last, int64_t tick);
  /// Lets the pixels with no speed be born after `now`.
  void release(int64_t now);
  /// Hands over the tiles that are not finished.
  void abandon();

  [[nodiscard]] int64_t next_after(int64_t now) const { return queue_.next_after(now); }
  [[nodiscard]] bool has_sent_borders() const;
  [[nodiscard]] int64_t births() const { return births_; }
  [[nodiscard]] int64_t core_births() const { return core_births_; }

 private:
  /// A pixel is a tile's slot and a cell of it, in one number.
  [[nodiscard]] GrowthTile& tile_of(uint32_t pixel) const {
    return *tiles_[pixel / GrowthTile::kCells];
  }
  static int cell_of(uint32_t pixel) { return static_cast<int>(pixel % GrowthTile::kCells); }

  int32_t slot_for(int tile);
  void retire(uint32_t slot);
  void place(const Start& start);
  void receive_borders(const std::vector<BorderBirth>& borders);
  void group_by_tile();
  void compute_pigments();
  void pass_on_uncertainty();
  void store_births();
  void send_border(const GrowthTile& tile, int cell, Pigment pigment);
  void discover(uint32_t pixel);
  void reserve_discoveries(size_t births);
  void schedule_discoveries(int64_t now);

  TileGrid& grid_;
  const GrowthPlan& plan_;
  int number_;
  CalendarQueue queue_;
  std::vector<std::unique_ptr<HostMemory>> blocks_;
  std::vector<GrowthTile*> tiles_;
  std::vector<uint32_t> free_slots_;

  std::vector<uint32_t> due_;
  std::vector<uint32_t> ungrouped_;
  std::vector<uint32_t> tile_ends_;
  std::vector<Pigment> new_pigments_;
  std::vector<uint32_t> discoveries_;
  size_t discovered_ = 0;
  std::vector<uint32_t> parked_;
  bool released_ = false;
  int64_t births_ = 0;
  int64_t core_births_ = 0;

  /// For each partition. One set is written while the other is read.
  std::array<std::vector<std::vector<BorderBirth>>, 2> outboxes_;
  int rounds_ = 0;
};

}  // namespace morphogen::inline models

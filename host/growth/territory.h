#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <vector>

#include "growth/birth.h"
#include "growth/calendar.h"
#include "rule/host_memory.h"

namespace morphogen {

/// A tile with a border that mirrors its neighbours' rims, so that a birth reads no other tile.
struct GrowthTile {
  static constexpr int kPitch = kGrowthTile + 2;
  static constexpr int kCells = kPitch * kPitch;

  std::array<Pigment, kCells> pigments;
  /// A bit for each pixel of a row, with a spare row at each end.
  std::array<uint64_t, kPitch + 2> unseen;
  Rect area;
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

/// What the territories share.
struct Land {
  static constexpr int32_t kUntouched = -1;
  static constexpr int32_t kFinished = -2;

  Land(const GrowthPlan& plan, const TileSink& sink, int territories, int64_t memory);

  [[nodiscard]] int owner_of(int tile) const;
  [[nodiscard]] Rect area_of(int tile) const;

  const GrowthPlan& plan;
  const TileSink& sink;
  int territories;
  Size tiles;
  /// For each tile, its slot with its owner, who alone reads and writes it.
  std::vector<int32_t> slots;
  std::atomic<int64_t> memory_left;
};

/// The tiles that one thread grows, with their own calendar. Territories meet only through the mail
/// that each leaves for the others to read at the next tick.
class Territory {
 public:
  /// The bytes that a tile in use takes.
  static size_t tile_bytes(bool guided);

  Territory(Land& land, int number);

  /// Tick 0.
  void plant();
  /// Reads the mail that all left at the tick before, which was `last`, and bears this tick's
  /// pixels.
  void advance(std::span<const std::unique_ptr<Territory>> all, int64_t last, int64_t tick);
  /// Lets the pixels with no speed be born after `now`.
  void release(int64_t now);
  /// Hands over the tiles that are not finished.
  void abandon();

  [[nodiscard]] int64_t next_after(int64_t now) const { return calendar_.next_after(now); }
  [[nodiscard]] bool has_mail() const;
  [[nodiscard]] int64_t births() const { return births_; }

 private:
  /// A pixel is a tile's slot and a cell of it, in one number.
  [[nodiscard]] GrowthTile& tile_of(uint32_t pixel) const {
    return *tiles_[pixel / GrowthTile::kCells];
  }
  static int cell_of(uint32_t pixel) { return static_cast<int>(pixel % GrowthTile::kCells); }

  int32_t slot_for(int tile);
  void retire(uint32_t slot);
  void read_mail(const std::vector<BorderBirth>& mail);
  void conceive();
  void bear();
  void post(const GrowthTile& tile, int cell, Pigment pigment);
  void discover(uint32_t pixel);
  void reserve_discoveries(size_t births);
  void schedule_discoveries(int64_t now);

  Land& land_;
  const GrowthPlan& plan_;
  int number_;
  Calendar calendar_;
  std::vector<std::unique_ptr<HostMemory>> blocks_;
  std::vector<GrowthTile*> tiles_;
  std::vector<uint32_t> free_slots_;

  std::vector<uint32_t> due_;
  std::vector<Pigment> conceived_;
  std::vector<uint32_t> discoveries_;
  size_t discovered_ = 0;
  std::vector<uint32_t> parked_;
  bool released_ = false;
  int64_t births_ = 0;

  /// For each territory. One set is written while the other is read.
  std::array<std::vector<std::vector<BorderBirth>>, 2> mail_;
  int rounds_ = 0;
};

}  // namespace morphogen

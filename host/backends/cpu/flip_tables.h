#pragma once

#include <cstdint>
#include <vector>

#include "filters/bank.h"

namespace morphogen::cpu {

/// A block of cells is one vector wide and this tall; its sums stay in registers.
inline constexpr int kBlockRows = 8;

/// The pitch of the tables of every bank that reaches up to 24 cells sideways.
inline constexpr int kUsualPitch = 112;

/// A bank laid out so that what one changed cell adds to a block is kBlockRows unaligned loads.
/// Each kernel is padded so that the loads need no bounds.
class FlipTables {
 public:
  enum class Kind : uint8_t {
    flips,  ///< For one cell that changed.
    runs,   ///< For a cell and all to its right: each row's running sum.
  };

  FlipTables(const Bank& bank, Kind kind);
  static int64_t bytes(const Bank& bank);

  /// What a cell coming alive adds to its own sum. That for a cell dx to the right and dy below is
  /// dy × pitch() + dx further on.
  [[nodiscard]] const int16_t* centre(int kernel) const { return &values_[centres_[kernel]]; }
  [[nodiscard]] int pitch() const { return pitch_; }

  /// Kernels that are next to each other in the bank, and how far they reach.
  struct Group {
    Range kernels;
    Size reach;
  };
  /// One, unless the bank runs from small kernels to large. The small are then spared the changes
  /// that only the large can reach.
  [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }

 private:
  std::vector<Group> groups_;
  int pitch_;
  std::vector<int16_t> values_;
  std::vector<size_t> centres_;
};

}  // namespace morphogen::cpu

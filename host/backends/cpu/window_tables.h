#pragma once

#include <cstdint>
#include <vector>

#include "backends/cpu/flip_tables.h"

namespace morphogen::cpu {

/// A bank laid out for a state in which much has changed. A window is a few cells side by side. Its
/// bits pick, from a table that fits one vector, what those cells add through one row of a kernel.
class WindowTables {
 public:
  /// The windows down one place across a kernel.
  struct Column {
    int window = 0;  ///< Counted from as far left as the kernel's group reaches.
    Range rows;
    size_t first_entry = 0;
  };

  /// A window has this many `cells`. The tables stay empty for a bank that would not fit a cache.
  WindowTables(const Bank& bank, const std::vector<FlipTables::Group>& groups, int cells);
  static int64_t most_bytes(const Bank& bank);

  [[nodiscard]] bool empty() const { return columns_.empty(); }
  [[nodiscard]] const std::vector<Column>& columns(int kernel) const { return columns_[kernel]; }
  [[nodiscard]] const int16_t* entries(const Column& column) const {
    return &entries_[column.first_entry];
  }
  /// How many windows a kernel takes.
  [[nodiscard]] int look_ups(int kernel) const { return look_ups_[kernel]; }

 private:
  std::vector<std::vector<Column>> columns_;
  std::vector<int> look_ups_;
  std::vector<int16_t> entries_;
};

}  // namespace morphogen::cpu

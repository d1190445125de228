#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/fixed.h"
#include "core/geometry.h"

namespace morphogen::inline core {

/// Vector code may run this far past the end of a row.
inline constexpr int kRowPaddingBytes = 128;

/// Is shown every access to a plane on its thread, in a build with MORPHOGEN_CHECK_REACH.
class AccessCheck {
 public:
  virtual ~AccessCheck() = default;
  /// Without `x`, a whole row was asked for.
  virtual void check(int plane, std::optional<int> x, int y) const = 0;

  static inline thread_local const AccessCheck* current = nullptr;
};

/// A view of a plane of which only a sliding range of rows is kept: row y lives in slot
/// `y & mask`. It owns nothing, and may point to a device's memory.
template <class T>
struct RingBuffer {
  T* data = nullptr;
  int width = 0;
  int height = 0;  ///< Of the whole plane.
  int pitch = 0;   ///< Elements from one slot to the next.
  int mask = -1;   ///< The number of slots less one, or all ones where the whole plane is kept.
  Edge edge_x = Edge::mirror;  ///< Above and below, a plane is always mirrored.
  int id = -1;                 ///< The plane's number in its graph.

  MORPHOGEN_HD explicit operator bool() const { return width > 0; }

  [[nodiscard]] MORPHOGEN_HD T* row(int y) const {
    note_row(y);
    return slot(y);
  }
  [[nodiscard]] MORPHOGEN_HD T& at(int x, int y) const {
    note(x, y);
    return slot(y)[x];
  }

  /// As `row` and `at`, for positions that may lie outside the plane.
  [[nodiscard]] MORPHOGEN_HD T* folded_row(int y) const {
    note_row(y);
    return slot(fold(y, height, Edge::mirror));
  }
  [[nodiscard]] MORPHOGEN_HD T folded(int x, int y) const {
    note(x, y);
    return slot(fold(y, height, Edge::mirror))[fold(x, width, edge_x)];
  }
  /// The same for a position at most one beyond the plane, without a branch.
  [[nodiscard]] MORPHOGEN_HD T folded_by_one(int x, int y) const {
    note(x, y);
    const int last = width - 1;
    const int before = edge_x == Edge::wrap ? last : 0;
    return slot(clamp(y, 0, height - 1))[x < 0 ? before : x > last ? last - before : x];
  }

  /// How many of `rows`, from the first on, lie one after another in memory.
  [[nodiscard]] int adjacent_rows(Range rows) const {
    return mask < 0 ? rows.size() : std::min(rows.size(), mask + 1 - (rows.begin & mask));
  }

  /// Those of `rows` that exist, at full width.
  [[nodiscard]] Rect strip(Range rows) const { return {{0, width}, rows.clipped(height)}; }

  /// The same rows, as another type. The width stays as it is.
  template <class U>
  [[nodiscard]] MORPHOGEN_HD RingBuffer<U> as() const {
    return {reinterpret_cast<U*>(data),
            width,
            height,
            static_cast<int>(pitch * sizeof(T) / sizeof(U)),
            mask,
            edge_x,
            id};
  }

 private:
  [[nodiscard]] MORPHOGEN_HD T* slot(int y) const { return data + int64_t{y & mask} * pitch; }

#if defined(MORPHOGEN_CHECK_REACH) && !defined(__CUDA_ARCH__)
  void note(int x, int y) const {
    if (AccessCheck::current != nullptr) AccessCheck::current->check(id, x, y);
  }
  void note_row(int y) const {
    if (AccessCheck::current != nullptr) AccessCheck::current->check(id, std::nullopt, y);
  }
#else
  MORPHOGEN_HD void note(int /*x*/, int /*y*/) const {}
  MORPHOGEN_HD void note_row(int /*y*/) const {}
#endif
};

using Plane = RingBuffer<int16_t>;
/// Two-level state, with a byte or a bit for each cell as the back end likes; or drawn pixels.
using BytePlane = RingBuffer<uint8_t>;

}  // namespace morphogen::inline core

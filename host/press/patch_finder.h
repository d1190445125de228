#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/geometry.h"

namespace morphogen::inline press {

/// Finds the small patches of a two-level picture as its rows come. Samples belong together if they
/// share a side.
class PatchFinder {
 public:
  struct Stretch {
    Range columns;
    int y;
  };

  struct Patch {
    bool light = false;
    int64_t area = 0;
    Rect bounds;
    std::vector<Stretch> stretches;
  };

  /// `is_small` must stay false as a patch grows. Each that ends small is given to `found`.
  PatchFinder(std::function<bool(const Patch&)> is_small, std::function<void(const Patch&)> found)
      : is_small_(std::move(is_small)), found_(std::move(found)) {}

  /// `ends` are those of the row's runs, which are dark and light in turn; the first may be empty.
  /// A row without any follows the last.
  void add_row(std::span<const int> ends);

 private:
  static constexpr int kLarge = 0;

  struct Run {
    Range columns;
    bool light;
    int patch;
  };

  [[nodiscard]] int root_of(int patch) const;
  int fresh_patch(const Run& run);
  int unite(int a, int b);
  void extend(int patch, Range columns);
  void end_row();

  std::function<bool(const Patch&)> is_small_;
  std::function<void(const Patch&)> found_;
  int y_ = 0;
  std::vector<Run> above_;
  std::vector<Run> runs_;
  /// All large patches count as one, of which nothing is kept.
  std::vector<Patch> patches_{1};
  std::vector<int> parents_{kLarge};
  std::vector<int> open_;
  std::vector<int> free_;
};

}  // namespace morphogen::inline press

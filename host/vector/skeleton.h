#pragma once

#include <cstdint>
#include <vector>

#include "core/geometry.h"

namespace morphogen::inline vector {

/// A whole picture with a bit for each sample. All beyond it is clear.
class Bitmap {
 public:
  explicit Bitmap(Size size)
      : size_(size), pitch_(pitch_for(size)), words_(bytes(size) / sizeof(uint64_t)) {}

  static int64_t bytes(Size size) { return 8 * pitch_for(size) * (size.height + 2); }

  [[nodiscard]] Size size() const { return size_; }
  /// These take positions up to one sample outside.
  [[nodiscard]] bool at(int x, int y) const { return (row(y)[x >> 6] >> (x & 63) & 1) != 0; }
  void set(int x, int y) { row(y)[x >> 6] |= uint64_t{1} << (x & 63); }

  /// The leftmost sample is a word's lowest bit. There is a clear word at each end.
  [[nodiscard]] uint64_t* row(int y) { return &words_[(y + 1) * pitch_ + 1]; }
  [[nodiscard]] const uint64_t* row(int y) const { return &words_[(y + 1) * pitch_ + 1]; }
  [[nodiscard]] int words_in_row() const { return static_cast<int>(pitch_) - 2; }

 private:
  static int64_t pitch_for(Size size) { return divide_up(size.width, 64) + 2; }

  Size size_;
  int64_t pitch_;
  std::vector<uint64_t> words_;
};

/// Wears each patch down to lines one sample wide along its middle, keeping its holes and its ends.
void thin(Bitmap& bitmap);

}  // namespace morphogen::inline vector

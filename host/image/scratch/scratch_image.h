#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <list>
#include <memory>
#include <optional>
#include <string>
#include <tuple>

#include "core/geometry.h"
#include "core/os/descriptor.h"

namespace morphogen::inline image {

/// Where what cannot stream is kept.
struct Spill {
  /// A scratch image larger than this goes to a scratch file.
  int64_t most_in_memory = INT64_MAX;
  std::string folder{};  ///< Empty for $TMPDIR, or without that /var/tmp.
};

/// A whole picture that can be written and read in any order, in memory or in a nameless scratch
/// file. It is stored as upright strips, so that a tile as wide as a strip is one transfer. Threads
/// may use different parts at once.
class ScratchImage {
 public:
  ScratchImage(Size size, int pixel_bytes, int strip_width, const Spill& spill);

  ScratchImage(const ScratchImage&) = delete;
  ScratchImage& operator=(const ScratchImage&) = delete;

  /// The memory that a scratch image of this size takes.
  static int64_t footprint(Size size, int pixel_bytes, const Spill& spill);

  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] int pixel_bytes() const { return pixel_bytes_; }

  /// The area's columns start and end with strips. `pitch` is in bytes.
  void write(Rect area, const void* from, size_t pitch);
  void read(Rect area, void* to, size_t pitch) const;

 private:
  /// Calls `visit(offset in the scratch image, offset in a row of the area, bytes in a row)` for
  /// each strip.
  template <class Visit>
  void for_each_strip(Rect area, const Visit& visit) const;
  [[noreturn]] void fail(int error) const;

  struct Freer {
    void operator()(void* memory) const;
  };

  Size size_;
  int pixel_bytes_;
  int strip_width_;
  std::unique_ptr<uint8_t, Freer> memory_;
  std::string folder_;
  Descriptor file_;
};

/// Scratch images that are named before any is made, so that their memory can be shared out and
/// counted.
class ScratchSet {
 public:
  using Slot = std::optional<ScratchImage>;

  /// It stays empty until `open`.
  Slot& add(Size size, int pixel_bytes, int strip_width) {
    Entry& entry = entries_.emplace_back();
    entry.shape = {size, pixel_bytes, strip_width};
    return entry.slot;
  }
  [[nodiscard]] int64_t count() const { return std::ssize(entries_); }
  /// Makes them, and returns the memory that they take.
  int64_t open(const Spill& spill) {
    int64_t bytes = 0;
    for (Entry& entry : entries_) {
      const auto [size, pixel_bytes, strip_width] = entry.shape;
      entry.slot.emplace(size, pixel_bytes, strip_width, spill);
      bytes += ScratchImage::footprint(size, pixel_bytes, spill);
    }
    return bytes;
  }

 private:
  struct Entry {
    std::tuple<Size, int, int> shape;
    Slot slot;
  };
  std::list<Entry> entries_;
};

}  // namespace morphogen::inline image

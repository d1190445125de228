#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "core/threads.h"

namespace morphogen::inline io {

/// Cuts a stream into pieces, and compresses them on all threads while the next ones are being
/// filled. The pieces do not depend on the number of threads.
class PiecePipe {
 public:
  struct Piece {
    std::vector<uint8_t> plain;
    size_t filled = 0;
    std::vector<uint8_t> packed;
    uint32_t checksum = 0;
  };
  using Work = std::function<void(Piece&)>;

  /// Bytes are added `unit` at a time. `pack` makes a piece at most `growth` times as large; `emit`
  /// then gets the pieces in order. Either may be called from any thread.
  PiecePipe(size_t unit, double growth, Work pack, Work emit);

  [[nodiscard]] int units_in_piece() const { return static_cast<int>(piece_bytes_ / unit_); }
  [[nodiscard]] int64_t footprint() const;
  /// Where the next `unit` bytes go.
  uint8_t* next();
  void finish();

 private:
  void flush();

  size_t unit_;
  size_t piece_bytes_;
  double growth_;
  Work pack_;
  Work emit_;
  std::array<std::vector<Piece>, 2> batches_;  ///< The one being filled, and the one being packed.
  size_t filling_ = 0;
  Background packer_;
};

}  // namespace morphogen::inline io

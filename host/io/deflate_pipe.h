#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/threads.h"

namespace morphogen {

/// Makes one zlib stream from pieces that are compressed on all threads, while the next ones are
/// being filled. The bytes do not depend on the number of threads.
class DeflatePipe {
 public:
  using Output = std::function<void(std::span<const uint8_t>)>;

  /// Bytes are added `unit` at a time. `output` is called in order, from any thread.
  DeflatePipe(size_t unit, Output output);

  [[nodiscard]] int64_t footprint() const;
  /// Where the next `unit` bytes go.
  uint8_t* next();
  void finish();

 private:
  struct Piece {
    std::vector<uint8_t> plain;
    std::vector<uint8_t> packed;
    size_t filled = 0;
    uint32_t checksum = 0;
  };

  void flush();
  static void compress(Piece& piece);

  size_t unit_;
  size_t piece_bytes_;
  Output output_;
  std::array<std::vector<Piece>, 2> batches_;  ///< The one being filled, and the one being packed.
  size_t filling_ = 0;
  uint32_t checksum_ = 1;
  bool begun_ = false;
  Background packer_;
};

}  // namespace morphogen

#pragma once

#include <functional>
#include <span>
#include <vector>

#include "image/picture.h"
#include "io/codecs/piece_pipe.h"

namespace morphogen::inline io {

/// Packs a piece of one byte or more: as a zlib stream if it `stands_alone`, and otherwise as a
/// part of one.
void deflate_piece(PiecePipe::Piece& piece, bool stands_alone);

/// A picture's rows as one zlib stream, compressed on all threads. As PNG and PDF both allow, each
/// row is stored as its difference from the one above, with 16-bit samples high byte first.
class DeflatedRows {
 public:
  /// Gets the stream, in order, from any thread.
  using Emit = std::function<void(std::span<const uint8_t>)>;

  DeflatedRows(const PictureFormat& format, Emit emit);

  [[nodiscard]] int64_t footprint() const { return 2 * std::ssize(above_) + pipe_.footprint(); }
  void write(const uint8_t* row);
  void finish();

 private:
  Emit emit_;
  std::vector<uint8_t> above_;
  std::vector<uint8_t> coded_ = above_;
  bool comes_coded_;
  RowCoder coder_;
  int next_row_ = 0;
  bool begun_ = false;
  uint32_t checksum_ = 1;
  PiecePipe pipe_;
};

}  // namespace morphogen::inline io

#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/os/input_file.h"
#include "image/picture.h"

struct inflate_state;

namespace morphogen::inline io {

/// The rows of a PNG that is not interlaced and stores its samples as they are wanted. ISA-L
/// inflates them several times as fast as the zlib under libpng.
class PngRows {
 public:
  /// The file has been read up to the data of its first IDAT chunk, which is `length` bytes long.
  PngRows(InputFile& file, const PictureFormat& format, uint32_t length);
  ~PngRows();

  /// Beside three rows.
  static constexpr int64_t kFootprint = int64_t{1} << 18;

  void read(uint8_t* row);
  /// After the last row: checks the rest of the file.
  void finish();

 private:
  void begin();
  void inflate_row();
  void refill();
  void read_exactly(uint8_t* to, size_t count);
  /// Puts more of this chunk into `input_`, and returns how much.
  uint32_t read_data();
  void end_chunk();
  void next_chunk();

  InputFile& file_;
  size_t pixel_bytes_;
  size_t row_bytes_;
  bool is_deep_;
  uint32_t type_;  ///< Of this chunk, as are the next two.
  uint32_t left_;
  uint32_t sum_;
  std::unique_ptr<inflate_state> state_;
  std::vector<uint8_t> input_;
  std::vector<uint8_t> filtered_;
  std::vector<uint8_t> row_;
  std::vector<uint8_t> above_;
};

}  // namespace morphogen::inline io

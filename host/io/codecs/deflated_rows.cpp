#include "io/codecs/deflated_rows.h"

#include <isa-l/igzip_lib.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <memory>
#include <utility>

#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

/// Deflate with a 32 KB window.
constexpr std::array<uint8_t, 2> kZlibHeader{0x78, 0x01};

/// An empty last block, then the checksum.
std::array<uint8_t, 6> zlib_ending(uint32_t checksum) {
  const auto byte = [checksum](int shift) { return static_cast<uint8_t>(checksum >> shift); };
  return {0x03, 0x00, byte(24), byte(16), byte(8), byte(0)};
}

/// An uncompressed block of one byte.
std::array<uint8_t, 6> stored_block(uint8_t byte) {
  return {0x00, 0x01, 0x00, 0xfe, 0xff, byte};
}

}  // namespace

/// When ISA-L starts with no history, its x86 code hashes the address of its own state, so that
/// the same rows now and then pack into other bytes. The piece's first byte is therefore stored
/// as it is, and given to ISA-L as history.
void deflate_piece(PiecePipe::Piece& piece, bool stands_alone) {
  thread_local std::vector<uint8_t> tables(ISAL_DEF_LVL1_DEFAULT);
  piece.packed.resize(piece.filled + piece.filled / 8 + 1024);
  uint8_t* out = piece.packed.data();
  if (stands_alone) out = std::ranges::copy(kZlibHeader, out).out;
  out = std::ranges::copy(stored_block(piece.plain.front()), out).out;

  const auto stream = std::make_unique<isal_zstream>();
  isal_deflate_init(stream.get());
  stream->level = 1;
  stream->level_buf = tables.data();
  stream->level_buf_size = tables.size();
  stream->next_in = piece.plain.data() + 1;
  stream->avail_in = piece.filled - 1;
  stream->next_out = out;
  stream->avail_out = piece.packed.data() + piece.packed.size() - out;
  // A flushed piece ends on a byte and refers to nothing before it, so pieces can be joined.
  stream->flush = FULL_FLUSH;
  if (isal_deflate_set_dict(stream.get(), piece.plain.data(), 1) != COMP_OK ||
      isal_deflate(stream.get()) != COMP_OK || stream->avail_in > 0 || stream->avail_out == 0)
    throw Error("compression failed; please report it");
  piece.packed.resize(stream->next_out - piece.packed.data());

  piece.checksum = isal_adler32(1, piece.plain.data(), piece.filled);
  if (stands_alone)
    std::ranges::copy(zlib_ending(piece.checksum), std::back_inserter(piece.packed));
}

DeflatedRows::DeflatedRows(const PictureFormat& format, Emit emit)
    : emit_(std::move(emit)),
      above_(format.row_bytes()),
      comes_coded_(format.coding != RowCoding::plain),
      coder_(RowCoder::of(RowCoding::less_above,
                          static_cast<int>(above_.size()) / divide_up(format.depth, 8), 1,
                          std::max(format.depth, 8))),
      pipe_(
          above_.size() + 1, 1.13, [](PiecePipe::Piece& piece) { deflate_piece(piece, false); },
          [this](PiecePipe::Piece& piece) {
            if (!std::exchange(begun_, true))
              piece.packed.insert(piece.packed.begin(), kZlibHeader.begin(), kZlibHeader.end());
            emit_(piece.packed);
            checksum_ =
                adler32_combine(checksum_, piece.checksum, static_cast<z_off_t>(piece.filled));
          }) {}

void DeflatedRows::write(const uint8_t* row) {
  constexpr uint8_t kUpFilter = 2;
  uint8_t* out = pipe_.next();
  *out++ = kUpFilter;
  if (comes_coded_) {
    std::copy_n(row, above_.size(), out);
    return;
  }
  // After the filter's byte, 16-bit samples would not be aligned.
  code_row(coder_, next_row_++, row, above_.data(), coded_.data());
  std::ranges::copy(coded_, out);
  std::copy_n(row, above_.size(), above_.begin());
}

void DeflatedRows::finish() {
  pipe_.finish();
  emit_(zlib_ending(checksum_));
}

}  // namespace morphogen::inline io

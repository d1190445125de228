#include "io/codecs/deflated_rows.h"

#include <isa-l/igzip_lib.h>
#include <zlib.h>

#include <array>
#include <memory>
#include <utility>

#include "morphogen/error.h"

namespace morphogen::inline io {

/// ISA-L's choice of matches now and then follows the stream's address, so the same rows may pack
/// into other bytes.
void deflate_piece(PiecePipe::Piece& piece, bool stands_alone) {
  thread_local std::vector<uint8_t> tables(ISAL_DEF_LVL1_DEFAULT);
  const auto stream = std::make_unique<isal_zstream>();
  isal_deflate_stateless_init(stream.get());
  piece.packed.resize(piece.filled + piece.filled / 8 + 1024);
  stream->level = 1;
  stream->level_buf = tables.data();
  stream->level_buf_size = tables.size();
  stream->next_in = piece.plain.data();
  stream->avail_in = piece.filled;
  stream->next_out = piece.packed.data();
  stream->avail_out = piece.packed.size();
  // A flushed piece ends on a byte and refers to nothing before it, so pieces can be joined.
  stream->flush = stands_alone ? NO_FLUSH : FULL_FLUSH;
  stream->end_of_stream = stands_alone ? 1 : 0;
  stream->gzip_flag = stands_alone ? IGZIP_ZLIB : IGZIP_DEFLATE;
  if (isal_deflate_stateless(stream.get()) != COMP_OK)
    throw Error("compression failed; please report it");
  piece.packed.resize(stream->total_out);
  if (!stands_alone) piece.checksum = isal_adler32(1, piece.plain.data(), piece.filled);
}

DeflatedRows::DeflatedRows(const PictureFormat& format, Emit emit)
    : emit_(std::move(emit)),
      above_(format.row_bytes()),
      sixteen_bits_(format.depth == 16),
      pipe_(
          above_.size() + 1, 1.13, [](PiecePipe::Piece& piece) { deflate_piece(piece, false); },
          [this](PiecePipe::Piece& piece) {
            // zlib's header: deflate with a 32 KB window.
            if (!std::exchange(begun_, true))
              piece.packed.insert(piece.packed.begin(), {0x78, 0x01});
            emit_(piece.packed);
            checksum_ =
                adler32_combine(checksum_, piece.checksum, static_cast<z_off_t>(piece.filled));
          }) {}

void DeflatedRows::write(const uint8_t* row) {
  constexpr uint8_t kUpFilter = 2;
  const size_t count = above_.size();
  uint8_t* __restrict out = pipe_.next();
  const uint8_t* above = above_.data();
  *out++ = kUpFilter;
  for (size_t i = 0; i < count; ++i) out[i] = static_cast<uint8_t>(row[i] - above[i]);
  for (size_t i = 0; sixteen_bits_ && i < count; i += 2) std::swap(out[i], out[i + 1]);
  std::copy_n(row, count, above_.begin());
}

void DeflatedRows::finish() {
  pipe_.finish();
  // An empty last block, then the checksum.
  const auto byte = [this](int shift) { return static_cast<uint8_t>(checksum_ >> shift); };
  emit_(std::array<uint8_t, 6>{0x03, 0x00, byte(24), byte(16), byte(8), byte(0)});
}

}  // namespace morphogen::inline io

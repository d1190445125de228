#include "io/deflate_pipe.h"

#include <isa-l/igzip_lib.h>
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "core/error.h"

namespace morphogen {
namespace {

constexpr size_t kPieceBytes = size_t{1} << 18;
constexpr int kMostPiecesInBatch = 16;

}  // namespace

DeflatePipe::DeflatePipe(size_t unit, Output output)
    : unit_(unit), piece_bytes_(round_up(kPieceBytes, unit)), output_(std::move(output)) {
  for (auto& batch : batches_) batch.resize(std::min(2 * thread_count(), kMostPiecesInBatch));
}

int64_t DeflatePipe::footprint() const {
  return static_cast<int64_t>(batches_[0].size() * (5 * piece_bytes_ + ISAL_DEF_LVL1_DEFAULT));
}

uint8_t* DeflatePipe::next() {
  if (batches_[0][filling_].filled == piece_bytes_ && ++filling_ == batches_[0].size()) flush();
  Piece& piece = batches_[0][filling_];
  piece.plain.resize(piece_bytes_);
  piece.filled += unit_;
  return &piece.plain[piece.filled - unit_];
}

void DeflatePipe::compress(Piece& piece) {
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
  stream->flush = FULL_FLUSH;
  stream->end_of_stream = 0;
  if (isal_deflate_stateless(stream.get()) != COMP_OK)
    throw Error("compression failed; please report it");
  piece.packed.resize(stream->total_out);
  piece.checksum = isal_adler32(1, piece.plain.data(), piece.filled);
}

void DeflatePipe::flush() {
  packer_.wait();
  std::swap(batches_[0], batches_[1]);
  filling_ = 0;
  packer_.start([this] {
    std::vector<Piece>& batch = batches_[1];
    const auto count =
        std::count_if(batch.begin(), batch.end(), [](const Piece& p) { return p.filled > 0; });
    parallel_ranges({0, static_cast<int>(count)}, 1, [&](Range part) {
      for (int i = part.begin; i < part.end; ++i) compress(batch[i]);
    });
    for (Piece& piece : std::span(batch).first(count)) {
      // zlib's header: deflate with a 32 KB window.
      if (!std::exchange(begun_, true)) piece.packed.insert(piece.packed.begin(), {0x78, 0x01});
      output_(piece.packed);
      checksum_ = adler32_combine(checksum_, piece.checksum, static_cast<z_off_t>(piece.filled));
      piece.filled = 0;
    }
  });
}

void DeflatePipe::finish() {
  flush();
  packer_.wait();
  // An empty last block, then the checksum.
  const auto byte = [this](int shift) { return static_cast<uint8_t>(checksum_ >> shift); };
  const std::array<uint8_t, 6> end{0x03, 0x00, byte(24), byte(16), byte(8), byte(0)};
  output_(end);
}

}  // namespace morphogen

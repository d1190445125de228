#include "io/codecs/piece_pipe.h"

#include <algorithm>

namespace morphogen::inline io {
namespace {

constexpr size_t kPieceBytes = size_t{1} << 18;
constexpr int kMostPiecesInBatch = 32;
constexpr double kCompressorTables = 4e5;

}  // namespace

PiecePipe::PiecePipe(size_t unit, double growth, Work pack, Work emit)
    : unit_(unit),
      piece_bytes_(round_up(kPieceBytes, unit)),
      growth_(growth),
      pack_(std::move(pack)),
      emit_(std::move(emit)) {
  for (auto& batch : batches_) batch.resize(std::min(4 * thread_count(), kMostPiecesInBatch));
}

int64_t PiecePipe::footprint() const {
  const double piece = 2 * (1 + growth_) * static_cast<double>(piece_bytes_);
  return static_cast<int64_t>(static_cast<double>(batches_[0].size()) * piece +
                              thread_count() * kCompressorTables);
}

uint8_t* PiecePipe::next() {
  if (batches_[0][filling_].filled == piece_bytes_ && ++filling_ == batches_[0].size()) flush();
  Piece& piece = batches_[0][filling_];
  piece.plain.resize(piece_bytes_);
  piece.filled += unit_;
  return &piece.plain[piece.filled - unit_];
}

void PiecePipe::flush() {
  packer_.wait();
  std::swap(batches_[0], batches_[1]);
  filling_ = 0;
  packer_.start([this] {
    std::vector<Piece>& batch = batches_[1];
    const auto count = static_cast<int>(
        std::count_if(batch.begin(), batch.end(), [](const Piece& p) { return p.filled > 0; }));
    parallel_ranges({0, count}, 1, [&](Range part) {
      for (int i = part.begin; i < part.end; ++i) pack_(batch[i]);
    });
    for (int i = 0; i < count; ++i) {
      emit_(batch[i]);
      batch[i].filled = 0;
    }
  });
}

void PiecePipe::finish() {
  flush();
  packer_.wait();
}

}  // namespace morphogen::inline io

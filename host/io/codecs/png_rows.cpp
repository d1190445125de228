#include "io/codecs/png_rows.h"

#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace morphogen::inline io {
namespace {

constexpr size_t kPngInputBytes = size_t{1} << 16;
/// After a row: room for its largest pixel.
constexpr size_t kRowMargin = 8;
constexpr uint32_t kIdat = 0x49444154;
constexpr uint32_t kIend = 0x49454E44;

enum PngFilter : uint8_t { kNone, kSub, kUp, kAverage, kPaeth };

uint32_t big_endian(const uint8_t* bytes) {
  return uint32_t{bytes[0]} << 24 | uint32_t{bytes[1]} << 16 | uint32_t{bytes[2]} << 8 | bytes[3];
}

/// Undoes a filter that looks to the left, a whole pixel at a time.
template <PngFilter kFilter>
MORPHOGEN_CLONED_FOR_AVX2 void unfilter(const uint8_t* filtered, const uint8_t* above, size_t bytes,
                                        size_t step, uint8_t* out) {
  using Bytes = uint8_t __attribute__((vector_size(16)));
  using Halves = uint64_t __attribute__((vector_size(16)));
  using Lanes = int16_t __attribute__((vector_size(16)));
  const auto load = [](const uint8_t* from) {
    uint64_t word = 0;
    std::memcpy(&word, from, sizeof word);
    return std::bit_cast<Lanes>(__builtin_shufflevector(std::bit_cast<Bytes>(Halves{word, 0}),
                                                        Bytes{}, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20,
                                                        5, 21, 6, 22, 7, 23));
  };
  const auto size_of = [](Lanes value) { return value < 0 ? -value : value; };
  Lanes left{};
  Lanes corner{};
  for (size_t at = 0; at < bytes; at += step) {
    const Lanes up = load(above + at);
    Lanes guess = kFilter == kSub ? left : (left + up) >> 1;
    if constexpr (kFilter == kPaeth) {
      const Lanes from_left = size_of(up - corner);
      const Lanes from_up = size_of(left - corner);
      const Lanes from_corner = size_of(left - corner + (up - corner));
      const Lanes other = from_up < from_corner ? from_up : from_corner;
      guess = from_left > other ? (from_up > from_corner ? corner : up) : left;
    }
    left = (load(filtered + at) + guess) & 255;
    corner = up;
    const auto wide = std::bit_cast<Bytes>(left);
    const auto narrow =
        __builtin_shufflevector(wide, wide, 0, 2, 4, 6, 8, 10, 12, 14, 0, 2, 4, 6, 8, 10, 12, 14);
    std::memcpy(out + at, &narrow, kRowMargin);
  }
}

}  // namespace

PngRows::PngRows(InputFile& file, const PictureFormat& format, uint32_t length)
    : file_(file),
      pixel_bytes_(format.channels * format.depth / 8),
      row_bytes_(format.row_bytes()),
      is_deep_(format.depth == 16),
      type_(kIdat),
      left_(length),
      sum_(crc32_gzip_refl(0, reinterpret_cast<const uint8_t*>("IDAT"), 4)),
      state_(std::make_unique<inflate_state>()) {
  isal_inflate_init(state_.get());
}

PngRows::~PngRows() = default;

void PngRows::read_exactly(uint8_t* to, size_t count) {
  if (file_.read({to, count}) < count) file_.fail_truncated();
}

uint32_t PngRows::read_data() {
  const auto count = static_cast<uint32_t>(std::min<size_t>(left_, input_.size()));
  read_exactly(input_.data(), count);
  sum_ = crc32_gzip_refl(sum_, input_.data(), count);
  left_ -= count;
  return count;
}

void PngRows::end_chunk() {
  while (left_ > 0) read_data();
  std::array<uint8_t, 4> sum{};
  read_exactly(sum.data(), sum.size());
  // As libpng has it, damage to a chunk that the picture does not need is no error.
  constexpr uint32_t kAncillary = 0x20000000;
  if (big_endian(sum.data()) != sum_ && (type_ & kAncillary) == 0)
    file_.fail_damaged("PNG", "CRC error");
}

void PngRows::next_chunk() {
  end_chunk();
  std::array<uint8_t, 8> header{};
  read_exactly(header.data(), header.size());
  left_ = big_endian(header.data());
  type_ = big_endian(&header[4]);
  sum_ = crc32_gzip_refl(0, &header[4], 4);
}

void PngRows::refill() {
  while (left_ == 0 && type_ == kIdat) next_chunk();
  if (type_ != kIdat) file_.fail_damaged("PNG", "not enough image data");
  state_->avail_in = read_data();
  state_->next_in = input_.data();
}

void PngRows::begin() {
  input_.resize(kPngInputBytes);
  for (std::vector<uint8_t>* row : {&filtered_, &row_, &above_})
    row->resize(row_bytes_ + 1 + kRowMargin);
  // After zlib's header comes plain deflate. Its Adler sum covers only what the chunks' sums do.
  int header = 0;
  for (int i = 0; i < 2; ++i, --state_->avail_in) {
    if (state_->avail_in == 0) refill();
    header = header << 8 | *state_->next_in++;
  }
  if (header % 31 != 0 || (header & 0x8F20) != 0x0800)
    file_.fail_damaged("PNG", "its compression is not deflate");
}

void PngRows::inflate_row() {
  state_->next_out = filtered_.data();
  state_->avail_out = static_cast<uint32_t>(row_bytes_ + 1);
  for (;;) {
    if (isal_inflate(state_.get()) != ISAL_DECOMP_OK)
      file_.fail_damaged("PNG", "its compressed data is invalid");
    if (state_->avail_out == 0) return;
    if (state_->block_state == ISAL_BLOCK_FINISH)
      file_.fail_damaged("PNG", "not enough image data");
    if (state_->avail_in == 0) refill();
  }
}

void PngRows::read(uint8_t* row) {
  if (input_.empty()) begin();
  inflate_row();
  std::swap(row_, above_);
  const uint8_t* from = &filtered_[1];
  switch (filtered_[0]) {
    case kNone:
      std::copy_n(from, row_bytes_, row_.begin());
      break;
    case kSub:
      unfilter<kSub>(from, above_.data(), row_bytes_, pixel_bytes_, row_.data());
      break;
    case kUp:
      std::transform(from, from + row_bytes_, above_.data(), row_.data(), std::plus<uint8_t>());
      break;
    case kAverage:
      unfilter<kAverage>(from, above_.data(), row_bytes_, pixel_bytes_, row_.data());
      break;
    case kPaeth:
      unfilter<kPaeth>(from, above_.data(), row_bytes_, pixel_bytes_, row_.data());
      break;
    default:
      file_.fail_damaged("PNG", "a row has an unknown filter");
  }
  if (!is_deep_) return static_cast<void>(std::copy_n(row_.data(), row_bytes_, row));
  const uint8_t* big = row_.data();
  for (size_t i = 0, end = row_bytes_; i < end; i += 2) {
    row[i] = big[i + 1];
    row[i + 1] = big[i];
  }
}

void PngRows::finish() {
  while (type_ != kIend) next_chunk();
  end_chunk();
}

}  // namespace morphogen::inline io

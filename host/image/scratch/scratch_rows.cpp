#include "image/scratch/scratch_rows.h"

#include <algorithm>
#include <cstring>

#include "core/threads.h"

namespace morphogen::inline image {
namespace {

int rows_in_block(Size size, int pixel_bytes) {
  constexpr int64_t kBlockBytes = int64_t{2} << 20;
  return static_cast<int>(
      std::clamp<int64_t>(kBlockBytes / (int64_t{size.width} * pixel_bytes), 4, 64));
}

size_t blocks_kept() {
  return 2 * thread_count() + 1;
}

uint16_t rounded_sample(int32_t weighted_sum) {
  return static_cast<uint16_t>(
      std::clamp((weighted_sum + (1 << (kAxisBits - 1))) >> kAxisBits, 0, 65535));
}

/// A pixel's channels lie side by side in one vector, which reads this many samples.
constexpr int kPixelLanes = 8;

template <int kTaps>
MORPHOGEN_CLONED_FOR_AVX2 void resample_across(const int32_t* in, int channels, const Axis& axis,
                                               int32_t* out) {
  using Lanes = int32_t __attribute__((vector_size(4 * kPixelLanes)));
  const int taps = kTaps > 0 ? kTaps : axis.taps;
  const int16_t* weight = axis.weights.data();
  for (const int64_t first : axis.first) {
    Lanes sums{};
    for (int tap = 0; tap < taps; ++tap, ++weight) {
      Lanes samples;
      std::memcpy(&samples, in + (first + tap) * channels, sizeof samples);
      sums += samples * int32_t{*weight};
    }
    std::memcpy(out, &sums, sizeof sums);
    out += channels;
  }
}

template <class Sample>
MORPHOGEN_CLONED_FOR_AVX2 void round_sums(const int32_t* sums, ptrdiff_t count, Sample* out) {
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (ptrdiff_t i = 0; i < count; ++i) out[i] = rounded_sample(sums[i]);
}

template <class Sample>
MORPHOGEN_CLONED_FOR_AVX2 void add_weighted(const uint8_t* row, int weight,
                                            std::vector<int32_t>& sums) {
  const auto* samples = reinterpret_cast<const Sample*>(row);
  const int factor = sizeof(Sample) == 1 ? 257 * weight : weight;
  int32_t* __restrict out = sums.data();
  for (size_t i = 0, count = sums.size(); i < count; ++i) out[i] += factor * samples[i];
}

}  // namespace

ScratchRows::ScratchRows(const ScratchImage& image)
    : image_(image), block_rows_(rows_in_block(image.size(), image.pixel_bytes())) {}

int64_t ScratchRows::footprint(Size size, int pixel_bytes) {
  const int64_t rows = std::min<int64_t>(
      size.height, rows_in_block(size, pixel_bytes) * (blocks_kept() + thread_count()));
  // Each thread's resampling also has a row of sums and one of samples.
  return (rows + 8 * thread_count()) * size.width * pixel_bytes;
}

std::shared_ptr<const uint8_t> ScratchRows::row(int y) const {
  const int first = y - y % block_rows_;
  std::shared_ptr<Block> block;
  {
    const std::lock_guard lock(mutex_);
    auto found = std::find_if(blocks_.begin(), blocks_.end(),
                              [first](const auto& kept) { return kept->first == first; });
    if (found == blocks_.end()) {
      if (blocks_.size() >= blocks_kept()) blocks_.erase(blocks_.begin());
      blocks_.push_back(std::make_shared<Block>());
      blocks_.back()->first = first;
    } else {
      std::rotate(found, found + 1, blocks_.end());
    }
    block = blocks_.back();
  }
  const size_t row_bytes = size_t{1} * size().width * pixel_bytes();
  std::call_once(block->loaded, [&] {
    const Range rows = Range{first, first + block_rows_}.clipped(size().height);
    block->bytes.resize(row_bytes * rows.size());
    image_.read({{0, size().width}, rows}, block->bytes.data(), row_bytes);
  });
  return {block, &block->bytes[row_bytes * (y - first)]};
}

RowResampler::RowResampler(const ScratchRows& rows, int depth, Axis across, Axis down)
    : rows_(rows),
      depth_(depth),
      channels_(rows.pixel_bytes() * 8 / depth),
      across_(std::move(across)),
      down_(std::move(down)),
      before_(std::max(-across_.first.front(), 0)),
      after_(std::max(across_.inputs_for(across_.size()) - rows.size().width, 0)) {}

std::span<const int32_t> resampled_down(const ScratchRows& rows, int depth, const Axis& down,
                                        int y) {
  thread_local std::vector<int32_t> sums;
  sums.assign(size_t{1} * rows.size().width * rows.pixel_bytes() * 8 / depth, 0);
  for (int tap = 0; tap < down.taps; ++tap) {
    const auto row = rows.row(modulo(down.first[y] + tap, rows.size().height));
    const int weight = down.weights[size_t{1} * y * down.taps + tap];
    (depth == 8 ? add_weighted<uint8_t> : add_weighted<uint16_t>)(row.get(), weight, sums);
  }
  return sums;
}

void RowResampler::row(int y, uint16_t* out) const {
  thread_local std::vector<int32_t> sums;
  thread_local std::vector<int32_t> samples;
  const std::span<const int32_t> narrow = resampled_down(rows_, depth_, down_, y);
  const auto count = std::ssize(narrow);
  samples.resize(count + ptrdiff_t{before_ + after_} * channels_ + kPixelLanes);
  int32_t* row = samples.data() + ptrdiff_t{before_} * channels_;
  round_sums(narrow.data(), count, row);
  for (ptrdiff_t i = -ptrdiff_t{before_} * channels_; i < 0; ++i) row[i] = row[modulo(i, count)];
  for (ptrdiff_t i = 0; i < ptrdiff_t{after_} * channels_; ++i) row[count + i] = row[i % count];
  const ptrdiff_t wanted = ptrdiff_t{across_.size()} * channels_;
  sums.resize(wanted + kPixelLanes);
  (across_.taps == 4 ? resample_across<4> : resample_across<0>)(row, channels_, across_,
                                                                sums.data());
  round_sums(sums.data(), wanted, out);
}

void copy_to_scratch(RowSource& source, ScratchImage& image) {
  const auto [width, height] = image.size();
  std::vector<uint8_t> row(source.format().row_bytes());
  for (int y = 0; y < height; ++y) {
    source.read(row.data());
    image.write({{0, width}, {y, y + 1}}, row.data(), row.size());
  }
}

}  // namespace morphogen::inline image

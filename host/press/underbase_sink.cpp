#include "press/underbase_sink.h"

#include "core/threads.h"

namespace morphogen::inline press {
namespace {

constexpr int kLeastChokedColumns = 2048;

MORPHOGEN_CLONED_FOR_AVX2 void keep_least(uint16_t* least, const uint16_t* other, size_t count) {
  for (size_t x = 0; x < count; ++x) least[x] = std::min(least[x], other[x]);
}

/// Each value becomes the least of itself and the next two.
MORPHOGEN_CLONED_FOR_AVX2 void narrow_by_one(std::vector<uint16_t>& values) {
  uint16_t* at = values.data();
  const size_t count = values.size() - 2;
  for (size_t x = 0; x < count; ++x) at[x] = std::min(at[x], std::min(at[x + 1], at[x + 2]));
  values.resize(count);
}

}  // namespace

void UnderbaseSink::begin(const PictureFormat& format) {
  given_ = format;
  PictureFormat based = format;
  ++based.channels;
  based.inking->inks.insert(based.inking->inks.begin(), {kUnderbaseName, kWhiteColour, true});
  out_.resize(divide_up<size_t>(based.row_bytes(), 2));
  sink_.begin(based);
}

int64_t UnderbaseSink::footprint() const {
  const auto row =
      static_cast<int64_t>(given_.row_bytes()) + 2 * (given_.size.width + int64_t{2} * choke_);
  return sink_.footprint() + (2 * choke_ + 3) * row;
}

/// The least that is covered within a disc. The disc's rows join from the widest outwards, and what
/// has joined is narrowed by as much as it is wider than the next.
std::vector<uint16_t> UnderbaseSink::choked(int y, Range columns) const {
  if (y < choke_ || y + choke_ >= given_.size.height) return std::vector<uint16_t>(columns.size());
  std::vector<uint16_t> least(columns.size() + size_t{2} * choke_, UINT16_MAX);
  int reach = choke_;
  for (int down = 0; down <= choke_; ++down) {
    for (; reach * reach + down * down > choke_ * (choke_ + 1); --reach) narrow_by_one(least);
    for (const int row : {y - down, y + down})
      keep_least(least.data(), &rows_[place_of(row)].covered[columns.begin + choke_ - reach],
                 least.size());
  }
  for (; reach > 0; --reach) narrow_by_one(least);
  return least;
}

template <class Sample>
void UnderbaseSink::pass_on(int y) {
  constexpr int kFull = (1 << 8 * sizeof(Sample)) - 1;
  const int64_t count = given_.channels;
  const auto* inks = reinterpret_cast<const Sample*>(rows_[place_of(y)].inks.data());
  auto* out = reinterpret_cast<Sample*>(out_.data());
  parallel_ranges({0, given_.size.width}, kLeastChokedColumns, [&](Range part) {
    const std::vector<uint16_t> base = choked(y, part);
    for (int x = part.begin; x < part.end; ++x) {
      out[x * (count + 1)] = static_cast<Sample>(base[x - part.begin]);
      int above = 0;
      for (int64_t i = count - 1; i >= 0; --i) {
        const int amount = inks[x * count + i];
        // An outline must stay smooth. A pixel that is partly covered keeps the ink under it.
        const int room = given_.outlines ? kFull - above : above == kFull ? 0 : kFull;
        out[x * (count + 1) + 1 + i] = static_cast<Sample>(std::min(amount, room));
        if (knocks_out_) above = std::max(above, amount);
      }
    }
  });
  sink_.write(reinterpret_cast<const uint8_t*>(out));
}

template <class Sample>
void UnderbaseSink::take(const Sample* inks) {
  const int64_t count = given_.channels;
  const int y = rows_given_++;
  Row& row = rows_[place_of(y)];
  row.inks.resize(divide_up<size_t>(given_.row_bytes(), 2));
  row.covered.resize(given_.size.width + size_t{2} * choke_);
  std::copy_n(inks, count * given_.size.width, reinterpret_cast<Sample*>(row.inks.data()));
  for (int x = 0; x < given_.size.width; ++x)
    row.covered[choke_ + x] = *std::max_element(inks + x * count, inks + (x + 1) * count);
  const int last = rows_given_ == given_.size.height ? y : y - choke_;
  for (int ready = std::max(y - choke_, 0); ready <= last; ++ready) pass_on<Sample>(ready);
}

void UnderbaseSink::write(const uint8_t* row) {
  rows_.resize(2 * choke_ + 1);
  if (given_.depth == 8) take(row);
  if (given_.depth == 16) take(reinterpret_cast<const uint16_t*>(row));
}

}  // namespace morphogen::inline press

#include "effects/paint/placed_starts.h"

#include <algorithm>
#include <tuple>

namespace morphogen::inline effects {
namespace {

constexpr int kRowsSettledAtOnce = 16;

}  // namespace

int64_t PlacedStarts::footprint(Size grid) {
  return int64_t{sizeof(Pigment)} * kRowsSettledAtOnce * grid.width;
}

void PlacedStarts::settle(int row) {
  // Which of several counts must not depend on the threads that found them.
  std::sort(waiting_.begin(), waiting_.end(), [](const Start& a, const Start& b) {
    return std::tie(a.y, a.x, a.pigment) < std::tie(b.y, b.x, b.pigment);
  });
  const int width = image_.size().width;
  auto next = std::ranges::lower_bound(waiting_, settled_, {}, &Start::y);
  while (settled_ < row) {
    const Range rows{settled_, std::min(settled_ + kRowsSettledAtOnce, row)};
    std::vector<Pigment> pigments(size_t{1} * width * rows.size());
    for (; next != waiting_.end() && next->y < rows.end; ++next) {
      Pigment& cell = pigments[size_t{1} * (next->y - rows.begin) * width + next->x];
      if (cell[kRelief] != 0) continue;
      cell = next->pigment;
      ++count_;
    }
    image_.write({{0, width}, rows}, pigments.data(), sizeof(Pigment) * width);
    settled_ = rows.end;
  }
  waiting_.erase(waiting_.begin(), next);
  if (settled_ == image_.size().height) waiting_ = std::vector<Start>();
}

std::vector<Start> PlacedStarts::in_tile(Rect tile, const ScratchImage& guides) const {
  const int width = tile.columns.size();
  std::vector<Pigment> pigments(tile.area());
  std::vector<Guide> steering(tile.area());
  image_.read(tile, pigments.data(), sizeof(Pigment) * width);
  guides.read(tile, steering.data(), sizeof(Guide) * width);
  std::vector<Start> starts;
  for (int i = 0; i < std::ssize(pigments); ++i) {
    if (pigments[i][kRelief] == 0) continue;
    starts.push_back({tile.columns.begin + i % width, tile.rows.begin + i / width, pigments[i]});
    mix_into(starts.back(), steering[i], steering[i].mix);
  }
  return starts;
}

void mix_into(Start& start, const Guide& guide, int mix) {
  for (int c = 0; c < 3; ++c)
    start.pigment[c] += (guide.target[c] - start.pigment[c]) * mix / kFullMix;
}

}  // namespace morphogen::inline effects

#include "models/growth/held_start.h"

#include "stages/stage.h"

namespace morphogen::inline models {
namespace {

/// Each value is `of` the colours and the weights of the nine pixels round it, which are so far
/// apart.
template <class Value>
Field map_round(const StartPicture& start, int step, double white, const Value& of) {
  const auto map = std::make_shared<ToneMap>(
      ToneMap{{divide_up(start.size.width, step), divide_up(start.size.height, step)}, {}});
  run_plainly(
      [&](int x, int y) {
        std::array<int, 4> sums{};
        for (int near = 0; near < 9; ++near) {
          const Colour colour =
              start.colours[size_t{1} *
                                std::clamp((y + near / 3 - 1) * step, 0, start.size.height - 1) *
                                start.size.width +
                            std::clamp((x + near % 3 - 1) * step, 0, start.size.width - 1)];
          const int weight = StartPicture::is_alive(colour)
                                 ? (near % 3 == 1 ? 2 : 1) * (near / 3 == 1 ? 2 : 1)
                                 : 0;
          for (int c = 0; c < 3; ++c) sums[c] += weight * colour[c];
          sums[3] += weight;
        }
        map->tones.push_back(static_cast<int16_t>(of(sums)));
      },
      whole(map->size));
  return {Field::Kind::map, 0, white, map};
}

}  // namespace

Field shapes_of(const StartPicture& start) {
  return map_round(start, 1, 1,
                   [](const std::array<int, 4>& sums) { return kWhite * sums[3] / 16; });
}

std::vector<Field> colours_of(const StartPicture& start) {
  std::vector<Field> channels(3);
  for (int c = 0; c < 3; ++c)
    channels[c] = map_round(
        start, 1 + std::min(start.size.width, start.size.height) / 500, kWhite,
        [c](const std::array<int, 4>& sums) { return 64 * sums[c] / std::max(sums[3], 1); });
  return channels;
}

}  // namespace morphogen::inline models

#include "image/chief_colours.h"

#include <algorithm>
#include <array>
#include <span>

namespace morphogen::inline image {
namespace {

/// Pixels of nearly one colour.
struct ColourBin {
  int64_t pixels = 0;
  std::array<int64_t, 3> sums{};

  [[nodiscard]] double mean(int channel) const {
    return static_cast<double>(sums[channel]) / static_cast<double>(pixels);
  }
  void add(const ColourBin& other) {
    pixels += other.pixels;
    for (int c = 0; c < 3; ++c) sums[c] += other.sums[c];
  }
};

std::vector<ColourBin> binned(RowSource& source) {
  const PictureFormat& format = source.format();
  std::vector<ColourBin> bins(1 << 15);
  std::vector<uint16_t> row(divide_up<size_t>(format.row_bytes(), 2));
  auto* bytes = reinterpret_cast<uint8_t*>(row.data());
  for (int y = 0; y < format.size.height; ++y) {
    source.read(bytes);
    for (int64_t x = 0; x < format.size.width; ++x) {
      const auto level = [&](int c) {
        return format.depth == 16 ? (row[x * format.channels + c] + 128) / 257
                                  : bytes[x * format.channels + c];
      };
      if (format.has_alpha() && level(format.channels - 1) < 128) continue;
      const int step = format.channels >= 3 ? 1 : 0;
      const ColourBin pixel{1, {level(0), level(step), level(2 * step)}};
      bins[pixel.sums[0] / 8 << 10 | pixel.sums[1] / 8 << 5 | pixel.sums[2] / 8].add(pixel);
    }
  }
  std::erase_if(bins, [](const ColourBin& bin) { return bin.pixels == 0; });
  return bins;
}

/// Some bins, with the channel in which they are most spread out.
struct ColourGroup {
  explicit ColourGroup(std::span<ColourBin> members) : bins(members) {
    for (const ColourBin& bin : bins) total.add(bin);
    for (int c = 0; c < 3; ++c) {
      double squares = 0;
      for (const ColourBin& bin : bins)
        squares += static_cast<double>(bin.pixels) * (bin.mean(c) - total.mean(c)) *
                   (bin.mean(c) - total.mean(c));
      if (squares <= spread) continue;
      spread = squares;
      channel = c;
    }
  }

  std::span<ColourBin> bins;
  ColourBin total;
  double spread = 0;
  int channel = 0;
};

}  // namespace

std::vector<Colour> chief_colours(RowSource& source, int count) {
  std::vector<ColourBin> bins = binned(source);
  if (bins.empty()) return {};
  // The widest group is cut at its mean, again and again.
  std::vector<ColourGroup> groups{ColourGroup(bins)};
  while (std::ssize(groups) < count) {
    ColourGroup& widest = *std::max_element(
        groups.begin(), groups.end(),
        [](const ColourGroup& a, const ColourGroup& b) { return a.spread < b.spread; });
    const ColourGroup whole = widest;
    const auto below =
        std::stable_partition(whole.bins.begin(), whole.bins.end(),
                              [&](const ColourBin& bin) {
                                return bin.mean(whole.channel) < whole.total.mean(whole.channel);
                              }) -
        whole.bins.begin();
    if (below == 0 || below == std::ssize(whole.bins)) break;
    widest = ColourGroup(whole.bins.first(below));
    groups.emplace_back(whole.bins.subspan(below));
  }
  std::vector<Colour> colours;
  for (const ColourGroup& group : groups) {
    const auto level = [&](int c) {
      return static_cast<uint8_t>((group.total.sums[c] + group.total.pixels / 2) /
                                  group.total.pixels);
    };
    colours.push_back({level(0), level(1), level(2)});
  }
  return colours;
}

}  // namespace morphogen::inline image

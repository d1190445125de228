// Colour growth as a skilled programmer would write it plainly: pick from an array of the frontier,
// average the living neighbours, mutate. It writes a PPM, which costs next to nothing.
// Usage: grow_plain OUTPUT SIDE
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

enum State : uint8_t { kDead, kQueued, kAlive };

struct Pixel {
  std::array<uint8_t, 3> colour;
  State state;
};

uint64_t next_random(uint64_t& state) {
  state ^= state << 13;
  state ^= state >> 7;
  return state ^= state << 17;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const int side = std::atoi(argv[2]);
  const int pitch = side + 2;
  const std::array offsets{-pitch - 1, -pitch, -pitch + 1, -1, 1, pitch - 1, pitch, pitch + 1};
  // The border counts as queued, so that it is never taken and needs no test.
  std::vector<Pixel> pixels(static_cast<size_t>(pitch) * pitch, {{}, kQueued});
  for (int y = 1; y <= side; ++y) std::fill_n(&pixels[y * pitch + 1], side, Pixel{});

  uint64_t random = 88172645463325252U;
  std::vector<int> frontier;
  const auto store_births = [&](int at, std::array<uint8_t, 3> colour) {
    pixels[at] = {colour, kAlive};
    for (const int offset : offsets) {
      if (pixels[at + offset].state != kDead) continue;
      pixels[at + offset].state = kQueued;
      frontier.push_back(at + offset);
    }
  };
  store_births(pitch * (pitch / 2) + pitch / 2, {200, 80, 60});
  while (!frontier.empty()) {
    const uint64_t bits = next_random(random);
    int& picked = frontier[(bits >> 32) * frontier.size() >> 32];
    const int at = picked;
    picked = frontier.back();
    frontier.pop_back();
    std::array<int, 4> sums{};
    for (const int offset : offsets) {
      const Pixel& neighbour = pixels[at + offset];
      for (int c = 0; c < 3; ++c) sums[c] += neighbour.colour[c];
      sums[3] += neighbour.state == kAlive ? 1 : 0;
    }
    std::array<uint8_t, 3> colour{};
    const float share = 1.0F / static_cast<float>(sums[3]);
    for (int c = 0; c < 3; ++c) {
      const float mutation = static_cast<float>(bits >> (8 * c) & 255) * 0.06F - 7.15F;
      colour[c] = static_cast<uint8_t>(
          std::clamp(static_cast<float>(sums[c]) * share + mutation, 0.0F, 255.0F));
    }
    store_births(at, colour);
  }

  std::FILE* file = std::fopen(argv[1], "wb");
  if (file == nullptr) return 1;
  std::fprintf(file, "P6 %d %d 255\n", side, side);
  std::vector<std::array<uint8_t, 3>> row(side);
  for (int y = 1; y <= side; ++y) {
    for (int x = 0; x < side; ++x) row[x] = pixels[y * pitch + x + 1].colour;
    std::fwrite(row.data(), 3, side, file);
  }
  return std::fclose(file) == 0 ? 0 : 1;
}

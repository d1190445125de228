// What the two plain Gray-Scott programs share. Their grid has a border that stays as it starts.
#pragma once

#include <algorithm>
#include <cstddef>
#include <fstream>
#include <random>
#include <string>
#include <vector>

#ifdef __CUDACC__
#define ANYWHERE __host__ __device__
#else
#define ANYWHERE
#endif

ANYWHERE inline float laplacian(const float* at, ptrdiff_t pitch) {
  return 0.2F * (at[-1] + at[1] + at[-pitch] + at[pitch]) +
         0.05F * (at[-pitch - 1] + at[-pitch + 1] + at[pitch - 1] + at[pitch + 1]) - at[0];
}

ANYWHERE inline void step_cell(const float* a, const float* b, float& next_a, float& next_b,
                               ptrdiff_t pitch) {
  constexpr float kFeed = 0.0545F;
  constexpr float kKill = 0.062F;
  const float reaction = *a * *b * *b;
  next_a = *a + laplacian(a, pitch) - reaction + kFeed * (1 - *a);
  next_b = *b + 0.5F * laplacian(b, pitch) + reaction - (kFeed + kKill) * *b;
}

struct Chemicals {
  /// With a patch of `b` for each thousand cells.
  explicit Chemicals(ptrdiff_t side) : pitch(side + 2), a(pitch * pitch, 1), b(pitch * pitch, 0) {
    std::mt19937 random(side);
    for (ptrdiff_t patch = 0; patch <= side * side / 1000; ++patch) {
      const ptrdiff_t top = 1 + static_cast<ptrdiff_t>(random() % (side - 10));
      const ptrdiff_t left = 1 + static_cast<ptrdiff_t>(random() % (side - 10));
      for (ptrdiff_t y = top; y < top + 10; ++y) {
        std::fill_n(&a[y * pitch + left], 10, 0.5F);
        std::fill_n(&b[y * pitch + left], 10, 0.25F);
      }
    }
  }

  void save_pgm(const char* path) const {
    std::string pixels(b.size(), 0);
    std::transform(b.begin(), b.end(), pixels.begin(),
                   [](float value) { return static_cast<char>(255 * value); });
    std::ofstream(path, std::ios::binary) << "P5 " << pitch << " " << pitch << " 255\n" << pixels;
  }

  ptrdiff_t pitch;
  std::vector<float> a;
  std::vector<float> b;
};

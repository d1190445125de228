// Gray-Scott as it is usually written: float32, one step for each trip through memory, with OpenMP.
// Usage: react_plain OUTPUT.pgm SIDE STEPS
#include <algorithm>
#include <cstddef>
#include <fstream>
#include <random>
#include <string>
#include <vector>

namespace {

constexpr float kFeed = 0.0545F;
constexpr float kKill = 0.062F;

inline float laplacian(const float* at, ptrdiff_t pitch) {
  return 0.2F * (at[-1] + at[1] + at[-pitch] + at[pitch]) +
         0.05F * (at[-pitch - 1] + at[-pitch + 1] + at[pitch - 1] + at[pitch + 1]) - at[0];
}

void step_row(const float* __restrict a, const float* __restrict b, float* __restrict next_a,
              float* __restrict next_b, ptrdiff_t side, ptrdiff_t pitch) {
#ifdef _OPENMP
#pragma omp simd
#endif
  for (ptrdiff_t x = 1; x <= side; ++x) {
    const float reaction = a[x] * b[x] * b[x];
    next_a[x] = a[x] + laplacian(a + x, pitch) - reaction + kFeed * (1 - a[x]);
    next_b[x] = b[x] + 0.5F * laplacian(b + x, pitch) + reaction - (kFeed + kKill) * b[x];
  }
}

}  // namespace

int main(int /*argc*/, char** argv) {
  const ptrdiff_t side = std::stoi(argv[2]);
  const ptrdiff_t pitch = side + 2;
  // The border stays as it starts.
  std::vector<float> a(pitch * pitch, 1);
  std::vector<float> b(pitch * pitch, 0);
  std::mt19937 random(std::stoi(argv[2]));
  for (ptrdiff_t patch = 0; patch <= side * side / 1000; ++patch) {
    const auto place = [&] { return 1 + static_cast<ptrdiff_t>(random() % (side - 10)); };
    const ptrdiff_t corner = place() * pitch + place();
    for (ptrdiff_t y = 0; y < 10; ++y) {
      std::fill_n(&a[corner + y * pitch], 10, 0.5F);
      std::fill_n(&b[corner + y * pitch], 10, 0.25F);
    }
  }
  std::vector<float> next_a = a;
  std::vector<float> next_b = b;
  for (int step = std::stoi(argv[3]); step > 0; --step) {
#ifdef _OPENMP
#pragma omp parallel for
#endif
    for (ptrdiff_t row = pitch; row <= side * pitch; row += pitch)
      step_row(&a[row], &b[row], &next_a[row], &next_b[row], side, pitch);
    a.swap(next_a);
    b.swap(next_b);
  }
  std::string pixels(b.size(), 0);
  std::transform(b.begin(), b.end(), pixels.begin(),
                 [](float value) { return static_cast<char>(255 * value); });
  std::ofstream(argv[1], std::ios::binary) << "P5 " << pitch << " " << pitch << " 255\n" << pixels;
}

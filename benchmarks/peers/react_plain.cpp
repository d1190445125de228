// Gray-Scott as it is usually written: float32, one step for each trip through memory, with OpenMP.
// Usage: react_plain OUTPUT.pgm SIDE STEPS
#include "gray_scott.h"

namespace {

void step_row(const float* __restrict a, const float* __restrict b, float* __restrict next_a,
              float* __restrict next_b, ptrdiff_t side, ptrdiff_t pitch) {
#ifdef _OPENMP
#pragma omp simd
#endif
  for (ptrdiff_t x = 1; x <= side; ++x) step_cell(a + x, b + x, next_a[x], next_b[x], pitch);
}

}  // namespace

int main(int /*argc*/, char** argv) {
  const ptrdiff_t side = std::stoi(argv[2]);
  Chemicals now(side);
  Chemicals next = now;
  const ptrdiff_t pitch = now.pitch;
  for (int step = std::stoi(argv[3]); step > 0; --step) {
#ifdef _OPENMP
#pragma omp parallel for
#endif
    for (ptrdiff_t row = pitch; row <= side * pitch; row += pitch)
      step_row(&now.a[row], &now.b[row], &next.a[row], &next.b[row], side, pitch);
    std::swap(now, next);
  }
  now.save_pgm(argv[1]);
}

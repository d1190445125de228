#include "support/gray_scott.h"

#include <algorithm>

namespace morphogen::test {

Grey gray_scott(const Grey& start, double feed, double kill, int steps) {
  const int width = start.size.width;
  const int height = start.size.height;
  const ptrdiff_t pitch = width + 2;
  std::vector<double> a(pitch * (height + 2));
  std::vector<double> b = a;
  std::vector<double> next_a = a;
  std::vector<double> next_b = a;
  for (int i = 0; i < width * height; ++i) {
    const bool is_dark = start.values[i] < 0.5;
    a[(i / width + 1) * pitch + i % width + 1] = is_dark ? 0.5 : 1;
    b[(i / width + 1) * pitch + i % width + 1] = is_dark ? 0.25 : 0;
  }
  const auto laplacian = [pitch](const double* at) {
    return 0.2 * (at[-1] + at[1] + at[-pitch] + at[pitch]) +
           0.05 * (at[-pitch - 1] + at[-pitch + 1] + at[pitch - 1] + at[pitch + 1]) - at[0];
  };
  for (; steps > 0; --steps, a.swap(next_a), b.swap(next_b)) {
    for (double* values : {a.data(), b.data()}) {
      for (ptrdiff_t row = pitch; row <= height * pitch; row += pitch) {
        values[row] = values[row + width];
        values[row + width + 1] = values[row + 1];
      }
      std::copy_n(values + height * pitch, pitch, values);
      std::copy_n(values + pitch, pitch, values + (height + 1) * pitch);
    }
    for (ptrdiff_t i = pitch + 1; i < (height + 1) * pitch - 1; ++i) {
      const double reaction = a[i] * b[i] * b[i];
      next_a[i] = a[i] + laplacian(&a[i]) - reaction + feed * (1 - a[i]);
      next_b[i] = b[i] + laplacian(&b[i]) / 2 + reaction - (feed + kill) * b[i];
    }
  }
  return {start.size, [&](int x, int y) { return b[(y + 1) * pitch + x + 1]; }};
}

}  // namespace morphogen::test

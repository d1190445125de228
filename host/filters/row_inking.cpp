#include <array>

#include "filters/row_inking.h"

namespace morphogen::inline filters {

namespace {

/// With a count of planes that the compiler knows, this is vectorised.
template <int kPlanes, class Sample>
MORPHOGEN_CLONED_FOR_AVX2 void interleave_planes(RowInking inking, const uint8_t* const* planes,
                                                 Sample* out) {
  const int64_t step = inking.planes;
  std::array<const Sample*, kPlanes> in{};
  for (int c = 0; c < kPlanes; ++c) in[c] = reinterpret_cast<const Sample*>(planes[c]);
  const Sample inversion = inking.sample(Sample{});
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int64_t x = 0; x < inking.width; ++x) {
    MORPHOGEN_UNROLLED
    for (int c = 0; c < kPlanes; ++c)
      out[x * (kPlanes > 1 ? kPlanes : step) + c] = in[c][x] ^ inversion;
  }
}

template <class Sample>
MORPHOGEN_CLONED_FOR_AVX2 void print_plane(RowInking inking, const Sample* in, Sample* out) {
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int64_t x = 0; x < inking.width; ++x) {
    const Sample drawn = in[x];
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) out[3 * x + c] = inking.printed(c, drawn);
  }
}

template <class Sample>
void ink_samples(const RowInking& inking, const uint8_t* const* planes, Sample* out) {
  if (inking.on_paper) return print_plane(inking, reinterpret_cast<const Sample*>(planes[0]), out);
  if (inking.planes == 3) return interleave_planes<3>(inking, planes, out);
  if (inking.planes == 4) return interleave_planes<4>(inking, planes, out);
  for (int c = 0; c < inking.planes; ++c) interleave_planes<1>(inking, planes + c, out + c);
}

}  // namespace

void ink_row(const RowInking& inking, std::span<const uint8_t* const> planes, uint8_t* out) {
  if (inking.is_deep) return ink_samples(inking, planes.data(), reinterpret_cast<uint16_t*>(out));
  ink_samples(inking, planes.data(), out);
}

}  // namespace morphogen::inline filters

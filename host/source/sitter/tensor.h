// The operations of a convolutional network that look at more than one place. Sums are taken in one
// order, with no fused multiply-add, so vectors of any width give the same bits.
#pragma once

#include <vector>

#include "core/geometry.h"

namespace morphogen::inline source {

/// Rows of places, each with its channels side by side.
struct Tensor {
  Size size;
  int channels = 1;
  std::vector<float> values{};

  [[nodiscard]] float* at(int x, int y) {
    return &values[(size_t{1} * y * size.width + x) * channels];
  }
  [[nodiscard]] const float* at(int x, int y) const {
    return &values[(size_t{1} * y * size.width + x) * channels];
  }
};

/// A convolution's weights, in the order in which they are used.
struct Filters {
  /// `given` has a square for each output channel; or if `is_depthwise`, one square, whose
  /// channels each take only their own.
  Filters(const Tensor& given, const Tensor& given_biases, bool is_depthwise);

  int side;
  std::vector<float> weights;
  std::vector<float> biases;
};

// Each fills an `out` that has its shape and zeros. Windows that hang over the edge find zeros
// there.

void convolve(const Tensor& in, const Filters& filters, int stride, Tensor& out);
void convolve_depthwise(const Tensor& in, const Filters& filters, int stride, Tensor& out);
/// Each place becomes a square of 2 × 2 in one channel.
void convolve_transposed(const Tensor& in, const Tensor& weights, float bias, Tensor& out);
/// Over the squares that `out`'s places stand for: the greatest value, or else the mean.
void pool(const Tensor& in, bool takes_greatest, Tensor& out);
void enlarge_bilinearly(const Tensor& in, Tensor& out);

}  // namespace morphogen::inline source

#include <algorithm>
#include <array>
#include <cstring>

#include "core/portable.h"
#include "source/sitter/tensor.h"

namespace morphogen::inline source {

namespace {

/// Output channels are summed so many at a time, for so many places.
constexpr int kChannelsAtOnce = 16;
constexpr int kPlacesAtOnce = 4;

/// With the zeros that the windows need, of which any odd one comes after.
Tensor with_border(const Tensor& in, int side, int stride, Size out) {
  const Size size{std::max((out.width - 1) * stride + side, in.size.width),
                  std::max((out.height - 1) * stride + side, in.size.height)};
  Tensor padded{size, in.channels, std::vector<float>(size.area() * in.channels)};
  for (int y = 0; y < in.size.height; ++y)
    std::copy_n(
        in.at(0, y), in.size.width * in.channels,
        padded.at((size.width - in.size.width) / 2, y + (size.height - in.size.height) / 2));
  return padded;
}

MORPHOGEN_CLONED_FOR_AVX2 void sum_windows(const Tensor& in, const Filters& filters, int stride,
                                           Tensor& out) {
  using Eight = float __attribute__((vector_size(32)));
  const auto places = static_cast<int>(out.size.area());
  const int run = filters.side * in.channels;
  const ptrdiff_t pitch = ptrdiff_t{in.size.width} * in.channels;
  for (int first = 0; first < places; first += kPlacesAtOnce) {
    std::array<const float*, kPlacesAtOnce> windows{};
    for (int i = 0; i < kPlacesAtOnce; ++i) {
      const int place = std::min(first + i, places - 1);
      windows[i] = in.at(place % out.size.width * stride, place / out.size.width * stride);
    }
    const float* weight = filters.weights.data();
    for (int channel = 0; channel < out.channels; channel += kChannelsAtOnce) {
      Eight sums[kPlacesAtOnce][2];
      for (auto& sum : sums) std::memcpy(sum, &filters.biases[channel], sizeof sum);
      for (int row = 0; row < filters.side; ++row) {
        for (ptrdiff_t at = row * pitch; at < row * pitch + run; ++at, weight += kChannelsAtOnce) {
          Eight low;
          Eight high;
          std::memcpy(&low, weight, sizeof low);
          std::memcpy(&high, weight + 8, sizeof high);
          MORPHOGEN_UNROLLED
          for (int i = 0; i < kPlacesAtOnce; ++i) {
            sums[i][0] += windows[i][at] * low;
            sums[i][1] += windows[i][at] * high;
          }
        }
      }
      for (int i = 0; i < std::min(kPlacesAtOnce, places - first); ++i)
        std::memcpy(out.at(first + i, 0) + channel, sums[i],
                    sizeof(float) * std::min(kChannelsAtOnce, out.channels - channel));
    }
  }
}

MORPHOGEN_CLONED_FOR_AVX2 void sum_own_channels(const Tensor& in, const Filters& filters,
                                                int stride, Tensor& out) {
  const int channels = out.channels;
  for (int y = 0; y < out.size.height; ++y) {
    for (int x = 0; x < out.size.width; ++x) {
      float* sums = out.at(x, y);
      std::copy_n(filters.biases.data(), channels, sums);
      const float* weights = filters.weights.data();
      for (int dy = 0; dy < filters.side; ++dy) {
        const float* values = in.at(x * stride, y * stride + dy);
        for (int dx = 0; dx < filters.side; ++dx, values += channels, weights += channels) {
          MORPHOGEN_INDEPENDENT_ITERATIONS
          for (int c = 0; c < channels; ++c) sums[c] += values[c] * weights[c];
        }
      }
    }
  }
}

}  // namespace

Filters::Filters(const Tensor& given, const Tensor& given_biases, bool is_depthwise)
    : side(given.size.width), weights(given.values), biases(given_biases.values) {
  if (is_depthwise) return;
  const size_t outputs = biases.size();
  const size_t taps = given.values.size() / outputs;
  biases.resize(round_up<size_t>(outputs, kChannelsAtOnce));
  weights.assign(biases.size() * taps, 0);
  for (size_t c = 0; c < outputs; ++c) {
    for (size_t tap = 0; tap < taps; ++tap)
      weights[(c / kChannelsAtOnce * taps + tap) * kChannelsAtOnce + c % kChannelsAtOnce] =
          given.values[c * taps + tap];
  }
}

void convolve(const Tensor& in, const Filters& filters, int stride, Tensor& out) {
  if (filters.side == 1) return sum_windows(in, filters, stride, out);
  sum_windows(with_border(in, filters.side, stride, out.size), filters, stride, out);
}

void convolve_depthwise(const Tensor& in, const Filters& filters, int stride, Tensor& out) {
  sum_own_channels(with_border(in, filters.side, stride, out.size), filters, stride, out);
}

void convolve_transposed(const Tensor& in, const Tensor& weights, float bias, Tensor& out) {
  run_plainly(
      [&](int x, int y) {
        float sum = bias;
        for (int c = 0; c < in.channels; ++c)
          sum += in.at(x / 2, y / 2)[c] * weights.at(x % 2, y % 2)[c];
        *out.at(x, y) = sum;
      },
      whole(out.size));
}

void pool(const Tensor& in, bool takes_greatest, Tensor& out) {
  const int side = in.size.width / out.size.width;
  const float share = 1 / static_cast<float>(side * side);
  run_plainly(
      [&](int x, int y) {
        const float* values = in.at(x, y);
        float* found = out.at(x / side, y / side);
        if (takes_greatest && x % side == 0 && y % side == 0)
          std::copy_n(values, in.channels, found);
        for (int c = 0; c < in.channels; ++c)
          found[c] = takes_greatest ? std::max(found[c], values[c]) : found[c] + share * values[c];
      },
      whole(in.size));
}

void enlarge_bilinearly(const Tensor& in, Tensor& out) {
  const auto among = [](int at, int count, int fewer) {
    const float place = std::clamp(
        (static_cast<float>(at) + 0.5F) * static_cast<float>(fewer) / static_cast<float>(count) -
            0.5F,
        0.0F, static_cast<float>(fewer - 1));
    const auto first = static_cast<int>(place);
    return std::tuple(first, std::min(first + 1, fewer - 1), place - static_cast<float>(first));
  };
  run_plainly(
      [&](int x, int y) {
        const auto [left, right, across] = among(x, out.size.width, in.size.width);
        const auto [top, bottom, down] = among(y, out.size.height, in.size.height);
        const std::array corners{in.at(left, top), in.at(right, top), in.at(left, bottom),
                                 in.at(right, bottom)};
        float* values = out.at(x, y);
        for (int c = 0; c < in.channels; ++c) {
          const float above = corners[0][c] + (corners[1][c] - corners[0][c]) * across;
          values[c] =
              above + (corners[2][c] + (corners[3][c] - corners[2][c]) * across - above) * down;
        }
      },
      whole(out.size));
}

}  // namespace morphogen::inline source

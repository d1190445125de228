#pragma once

#include <array>
#include <complex>
#include <vector>

#include "filters/field.h"
#include "image/picture.h"
#include "source/sitter/tensor.h"

namespace morphogen::inline source {

/// The most pixels in a `Photo`, and so in the maps that are made of one.
inline constexpr int64_t kPhotoPixels = int64_t{1024} * 1024;

/// A place or a step on a `Photo`, in pixels: across as the real part, and down as the other.
using PhotoPoint = std::complex<double>;

inline double length_of(PhotoPoint step) {
  return std::sqrt(step.real() * step.real() + step.imag() * step.imag());
}
/// `step` in the frame whose unit across is `unit`. The library's product may be fused.
inline PhotoPoint stepped(PhotoPoint unit, PhotoPoint step) {
  return {unit.real() * step.real() - unit.imag() * step.imag(),
          unit.real() * step.imag() + unit.imag() * step.real()};
}

/// A small copy of a picture in colour, lifted if it is dark, for the networks to look at.
class Photo {
 public:
  explicit Photo(RowSource& source);

  [[nodiscard]] Size size() const { return halvings_.front().front().size; }
  /// Red, green and blue.
  [[nodiscard]] const std::array<ToneMap, 3>& channels() const { return halvings_.front(); }

  /// The same, halved until they have at most so many pixels, or are very narrow.
  [[nodiscard]] const std::array<ToneMap, 3>& channels_within(int64_t pixels) const {
    return *std::find_if(halvings_.begin(), halvings_.end() - 1,
                         [=](const auto& level) { return level[0].size.area() <= pixels; });
  }

  /// A square of `side` pixels, from `black` to 1, that shows the parallelogram with this middle
  /// and these sides. Beyond the photo it is black.
  [[nodiscard]] Tensor view(PhotoPoint middle, PhotoPoint across, PhotoPoint down, int side,
                            float black) const;

 private:
  std::vector<std::array<ToneMap, 3>> halvings_;
};

}  // namespace morphogen::inline source

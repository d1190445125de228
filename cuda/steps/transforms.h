#pragma once

#include <memory>
#include <vector>

#include "core/geometry.h"
#include "cufft_library.h"
#include "resources.h"

namespace morphogen::cuda {

/// Throws a Shortfall if it is not installed.
const Cufft& cufft();

/// The least even size from `least` up whose prime factors are 2, 3, 5 and 7.
int fast_fft_size(int least);

/// cuFFT's plans for one size of real plane. They run on one stream and share one work area.
class Transforms {
 public:
  /// `most_inverses` is a power of two.
  Transforms(Size size, int most_inverses, const Stream& stream);

  /// A spectrum's columns and rows.
  [[nodiscard]] static Size spectrum_of(Size size) { return {size.width / 2 + 1, size.height}; }

  void forward(float* plane, cufftComplex* spectrum) const;
  /// `count` is a power of two. Nothing is normalised, and the spectra are destroyed.
  void inverse(cufftComplex* spectra, float* planes, int count) const;

 private:
  class FftPlan {
   public:
    FftPlan() { check(library.create(&handle), "cufftCreate"); }
    ~FftPlan() { static_cast<void>(library.destroy(handle)); }
    FftPlan(const FftPlan&) = delete;
    FftPlan& operator=(const FftPlan&) = delete;

    const Cufft& library = cufft();
    cufftHandle handle = 0;
  };

  DeviceArray<char> work_area_;
  /// The forward plan, then the inverse ones for 1, 2, 4 and so on.
  std::vector<std::unique_ptr<FftPlan>> plans_;
};

}  // namespace morphogen::cuda

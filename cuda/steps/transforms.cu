#include <algorithm>
#include <array>
#include <bit>

#include "transforms.h"

namespace morphogen::cuda {

int fast_fft_size(int least) {
  for (int size = round_up(least, 2);; size += 2) {
    int rest = size;
    for (const int prime : {2, 3, 5, 7}) {
      while (rest % prime == 0) rest /= prime;
    }
    if (rest == 1) return size;
  }
}

Transforms::Transforms(Size size, int most_inverses, const Stream& stream) {
  size_t most_work = 256;
  const auto add_plan = [&](cufftType type, int batch) {
    const cufftHandle plan = plans_.emplace_back(std::make_unique<FftPlan>())->handle;
    std::array<int, 2> slowest_first{size.height, size.width};
    size_t work = 0;
    MORPHOGEN_CHECKED(cufftSetAutoAllocation, plan, 0);
    // Without the two layouts, planes and spectra are packed one after another.
    MORPHOGEN_CHECKED(cufftMakePlanMany, plan, 2, slowest_first.data(), nullptr, 1, 0, nullptr, 1,
                      0, type, batch, &work);
    MORPHOGEN_CHECKED(cufftSetStream, plan, stream.get());
    most_work = std::max(most_work, work);
  };
  add_plan(CUFFT_R2C, 1);
  for (int batch = 1; batch <= most_inverses; batch *= 2) add_plan(CUFFT_C2R, batch);
  work_area_ = DeviceArray<char>(most_work);
  for (const auto& plan : plans_)
    MORPHOGEN_CHECKED(cufftSetWorkArea, plan->handle, work_area_.get());
}

void Transforms::forward(float* plane, cufftComplex* spectrum) const {
  MORPHOGEN_CHECKED(cufftExecR2C, plans_.front()->handle, plane, spectrum);
}

void Transforms::inverse(cufftComplex* spectra, float* planes, int count) const {
  const FftPlan& plan = *plans_.at(std::bit_width(static_cast<unsigned>(count)));
  MORPHOGEN_CHECKED(cufftExecC2R, plan.handle, spectra, planes);
}

}  // namespace morphogen::cuda

#include <algorithm>
#include <array>
#include <bit>

#include "core/shortfall.h"
#include "transforms.h"

namespace morphogen::cuda {

const Cufft& cufft() {
  if (const Cufft* library = find_cufft()) return *library;
  throw Shortfall("--backend cuda", "this job needs cuFFT, which was not found",
                  "install the CUDA " + std::to_string(CUDART_VERSION / 1000) +
                      " Toolkit or pip's cuFFT, or use --backend cpu");
}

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
    check(cufft().set_auto_allocation(plan, 0), "cufftSetAutoAllocation");
    // Without the two layouts, planes and spectra are packed one after another.
    check(cufft().make_plan_many(plan, 2, slowest_first.data(), nullptr, 1, 0, nullptr, 1, 0, type,
                                 batch, &work),
          "cufftMakePlanMany");
    check(cufft().set_stream(plan, stream.get()), "cufftSetStream");
    most_work = std::max(most_work, work);
  };
  add_plan(CUFFT_R2C, 1);
  for (int batch = 1; batch <= most_inverses; batch *= 2) add_plan(CUFFT_C2R, batch);
  work_area_ = DeviceArray<char>(most_work);
  for (const auto& plan : plans_)
    check(cufft().set_work_area(plan->handle, work_area_.get()), "cufftSetWorkArea");
}

void Transforms::forward(float* plane, cufftComplex* spectrum) const {
  check(cufft().forward(plans_.front()->handle, plane, spectrum), "cufftExecR2C");
}

void Transforms::inverse(cufftComplex* spectra, float* planes, int count) const {
  const FftPlan& plan = *plans_.at(std::bit_width(static_cast<unsigned>(count)));
  check(cufft().inverse(plan.handle, spectra, planes), "cufftExecC2R");
}

}  // namespace morphogen::cuda

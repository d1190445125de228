#include "launch.h"
#include "stages.h"

namespace morphogen::cuda {

void launch_stage(const Stream& stream, const Stage& stage, Rect area) {
  std::visit(
      [&](const auto& chosen) {
        if constexpr (!IsStep<std::decay_t<decltype(chosen)>>) launch_over(stream, area, chosen);
      },
      stage);
}

cudaError_t find_kernel_image() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, at_each_position<stage::Draw>);
}

}  // namespace morphogen::cuda

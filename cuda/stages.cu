#include "launch.h"
#include "react.h"
#include "stages.h"

namespace morphogen::cuda {

void launch_stage(const Stream& stream, const Stage& stage, Rect area) {
  std::visit(
      [&](const auto& chosen) {
        using Chosen = std::decay_t<decltype(chosen)>;
        if constexpr (std::is_same_v<Chosen, stage::React>)
          launch_react(stream, chosen, area);
        else if constexpr (!IsStep<Chosen>)
          launch_over(stream, area, chosen);
      },
      stage);
}

cudaError_t find_kernel_image() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, at_each_position<stage::Draw>);
}

}  // namespace morphogen::cuda

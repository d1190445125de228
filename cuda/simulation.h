#pragma once

#include <cstdint>
#include <memory>

#include "rule/cuda_module.h"

namespace morphogen::cuda {

struct SimulationBytes {
  int64_t host = 0;
  int64_t device = 0;
};

/// `convolution` is `direct` or `fft`.
SimulationBytes simulation_bytes(const Schedule& schedule, Convolution convolution);
std::unique_ptr<Simulation> make_simulation(const Schedule& schedule, int device,
                                            Convolution convolution);

}  // namespace morphogen::cuda

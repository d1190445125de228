#pragma once

#include "resources.h"
#include "rule/cuda_module.h"
#include "rule/stages/step.h"

namespace morphogen::cuda {

/// One of the two ways to find a step's sums.
class Stepper {
 public:
  virtual ~Stepper() = default;
  /// These rows of cells have just been given their kernels.
  virtual void kernels_picked(const Plane& /*kernels*/, Range /*rows*/) {}
  virtual void step(const stage::Step& step, Rect area) = 0;
  /// Throws unless all the steps that have finished were exact.
  virtual void verify() {}
};

/// Gives `direct` or `fft`: the one asked for, or the one that should move fewer bytes.
Convolution choose_convolution(const Plan& plan, Convolution asked);

}  // namespace morphogen::cuda

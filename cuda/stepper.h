#pragma once

#include <array>

#include "pipeline/cuda_module.h"
#include "pipeline/executor.h"
#include "resources.h"

namespace morphogen::cuda {

/// The banks that some steps of a graph share.
struct BankSet {
  std::vector<const Bank*> banks;
  Size reach;
  int alive = 1;  ///< A living cell's input.
};

/// Each once.
std::vector<BankSet> bank_sets_of(const Graph& graph);

/// One of the two ways to find the sums of the steps that have one set of banks.
class Stepper {
 public:
  virtual ~Stepper() = default;

  /// `step` is one of the steps.
  virtual void run(const Stage& step, Rect area) = 0;
  /// Throws unless all the steps that have finished were exact.
  virtual void verify() {}
};

/// Calls `visit` with the step that a stage is, if it is one.
template <class AnyStage, class Visit>
void visit_step(AnyStage& stage, const Visit& visit) {
  std::visit(
      [&](auto& chosen) {
        if constexpr (IsStep<std::decay_t<decltype(chosen)>>) visit(chosen);
      },
      stage);
}

/// Gives `direct` or `fft`: the one asked for, or the one that should move fewer bytes.
Convolution choose_convolution(const BankSet& set, Convolution asked);

}  // namespace morphogen::cuda

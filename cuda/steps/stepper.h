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
  int parts = 1;            ///< Of their input.
  bool keeps_sums = false;  ///< Whether they may keep their sums in their bias.
};

/// Each once.
std::vector<BankSet> bank_sets_of(const Graph& graph);

/// One of the ways to find the sums of the steps that have one set of banks.
class Stepper {
 public:
  virtual ~Stepper() = default;

  /// `step` is one of the steps.
  virtual void run(const Stage& step, Rect area) = 0;
  /// Throws unless all the steps that have finished were exact. If it rounds, it returns its worst
  /// miss.
  virtual std::optional<double> verify() { return std::nullopt; }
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

enum class Method : uint8_t { flips, dense, fft };

/// Of those that `asked` allows, the one that should take the fewest instructions. Without
/// cuFFT, `automatic` gives the FFT only for kernels that no other way can take.
Method choose_method(const BankSet& set, Convolution asked);
/// The device memory that it takes.
int64_t stepper_bytes(const Plan& plan, const BankSet& set, Convolution asked);
std::unique_ptr<Stepper> make_stepper(const Plan& plan, const BankSet& set, Convolution asked,
                                      const Stream& stream);

}  // namespace morphogen::cuda

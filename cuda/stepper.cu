#include "direct_step.h"
#include "stepper.h"

namespace morphogen::cuda {
namespace {

// Estimates, in bytes of device memory for a cell's step; docs/gpu.md derives them.
constexpr double kBytesForATap = 0.1;
constexpr double kBytesForAForward = 23;
constexpr double kBytesForAnInverse = 33;

double mean_taps(const Bank& bank) {
  return static_cast<double>(bank.taps().size()) / bank.size();
}

}  // namespace

Convolution choose_convolution(const Plan& plan, Convolution asked) {
  if (!direct_step_fits(plan)) {
    if (asked != Convolution::direct) return Convolution::fft;
    throw UsageError(
        "--convolution: these kernels are too large for 'direct'; use fft, or a larger --cell");
  }
  if (asked != Convolution::automatic) return asked;
  const double taps =
      mean_taps(*plan.bank) + (plan.classic ? mean_taps(*plan.classic->inhibitors) : 0);
  const int inverses = plan.bank->size() * (plan.classic ? 2 : 1);
  return kBytesForATap * taps < kBytesForAForward + kBytesForAnInverse * inverses
             ? Convolution::direct
             : Convolution::fft;
}

}  // namespace morphogen::cuda

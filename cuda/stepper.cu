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

std::vector<BankSet> bank_sets_of(const Graph& graph) {
  std::vector<BankSet> sets;
  graph.for_each_step([&](const auto& step) {
    const auto is_its = [&](const BankSet& set) { return set.banks.front() == step.banks[0].bank; };
    if (std::any_of(sets.begin(), sets.end(), is_its)) return;
    BankSet& set = sets.emplace_back(BankSet{{}, step.reach(), step.kAlive});
    for (const BankView& view : step.banks) set.banks.push_back(view.bank);
  });
  return sets;
}

Convolution choose_convolution(const BankSet& set, Convolution asked) {
  if (!direct_step_fits(set)) {
    if (asked != Convolution::direct) return Convolution::fft;
    throw UsageError(
        "--convolution: these kernels are too large for 'direct'; use fft, or a larger --cell");
  }
  if (asked != Convolution::automatic) return asked;
  double taps = 0;
  int inverses = 0;
  for (const Bank* bank : set.banks) {
    taps += mean_taps(*bank);
    inverses += bank->size();
  }
  return kBytesForATap * taps < kBytesForAForward + kBytesForAnInverse * inverses
             ? Convolution::direct
             : Convolution::fft;
}

}  // namespace morphogen::cuda

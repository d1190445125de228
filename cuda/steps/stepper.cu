#include <algorithm>

#include "cufft_library.h"
#include "dense_step.h"
#include "fft_step.h"
#include "flip_step.h"
#include "stepper.h"

namespace morphogen::cuda {
namespace {

// Instructions of a thread for one cell's step; docs/gpu.md says where each comes from.
constexpr double kFlipsAtLeast = 100;
constexpr double kFlipsForACellInReach = 0.05;
constexpr double kDenseAtLeast = 200;
constexpr double kDenseForATap = 2.8;
constexpr double kFftForAForward = 190;
constexpr double kFftForAnInverse = 150;

double instructions_of(Method method, const BankSet& set) {
  double taps = 0;
  int inverses = 0;
  for (const Bank* bank : set.banks) {
    taps += static_cast<double>(std::count_if(bank->taps().begin(), bank->taps().end(),
                                              [](int tap) { return tap != 0; })) /
            bank->size();
    inverses += bank->size();
  }
  if (method == Method::fft) return set.parts * (kFftForAForward + kFftForAnInverse * inverses);
  if (method == Method::dense) return kDenseAtLeast + kDenseForATap * taps;
  // Eight cells are summed again for each kernel that they pick.
  return kFlipsAtLeast + (inverses > 1 ? 2 : 1) * kFlipsForACellInReach *
                             (32 + 2 * set.reach.width) * (1 + 2 * set.reach.height);
}

}  // namespace

std::vector<BankSet> bank_sets_of(const Graph& graph) {
  std::vector<BankSet> sets;
  graph.for_each_step([&]<class AnyStep>(const AnyStep& step) {
    const auto is_its = [&](const BankSet& set) { return set.banks.front() == step.banks[0].bank; };
    if (std::any_of(sets.begin(), sets.end(), is_its)) return;
    BankSet& set = sets.emplace_back(
        BankSet{{}, step.reach(), AnyStep::kParts, std::is_same_v<AnyStep, stage::Step>});
    for (const BankView& view : step.banks) set.banks.push_back(view.bank);
  });
  return sets;
}

Method choose_method(const BankSet& set, Convolution asked) {
  const Method direct = flip_step_fits(set)    ? Method::flips
                        : dense_step_fits(set) ? Method::dense
                                               : Method::fft;
  if (asked == Convolution::direct && direct == Method::fft) {
    throw UsageError(
        "--convolution: these kernels are too large for 'direct'; use fft, or a larger --cell");
  }
  if (asked != Convolution::automatic) return asked == Convolution::fft ? Method::fft : direct;
  const bool fft_is_cheaper = instructions_of(Method::fft, set) <= instructions_of(direct, set);
  return fft_is_cheaper && find_cufft() != nullptr ? Method::fft : direct;
}

int64_t stepper_bytes(const Plan& plan, const BankSet& set, Convolution asked) {
  const Method method = choose_method(set, asked);
  // The dense way keeps the banks again, padded.
  return method == Method::fft     ? fft_step_bytes(plan, set)
         : method == Method::flips ? flip_step_bytes(set)
                                   : plan.table_bytes();
}

std::unique_ptr<Stepper> make_stepper(const Plan& plan, const BankSet& set, Convolution asked,
                                      const Stream& stream) {
  const Method method = choose_method(set, asked);
  return method == Method::fft     ? make_fft_stepper(plan, set, stream)
         : method == Method::flips ? make_flip_stepper(set, stream)
                                   : make_dense_stepper(set, stream);
}

}  // namespace morphogen::cuda

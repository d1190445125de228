// The one place that names the back ends.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "pipeline/cuda_module.h"

namespace morphogen::inline backends {

enum class BackendKind : uint8_t { automatic, cuda, cpu, reference };

struct BackendChoice {
  BackendKind kind = BackendKind::automatic;
  /// Without it, the first usable one. With it, `automatic` does not fall back to the CPU.
  std::optional<int> device{};
  Convolution convolution = Convolution::automatic;
  /// The search for a usable device starts this many along, so that processes take one each.
  int turn = 0;
  std::string instruction_set{};  ///< The CPU's; empty for the best.
  /// In place of `device`: the cards that share each job, or none for all there are.
  /// `make_multi_gpu` starts them.
  std::optional<std::vector<int>> cards{};

  bool operator==(const BackendChoice&) const = default;
};

/// For `automatic`, the first usable device whatever the job, or else the CPU. `AutomaticBackend`
/// is the one that weighs the job.
std::unique_ptr<Backend> make_backend(const BackendChoice& choice);

/// The devices, or why there are none. With `thorough`, each is also started to see that it works,
/// and cuFFT is looked for.
CudaInventory list_cuda_devices(bool thorough);

/// Quickly, without starting it.
bool has_cuda_driver();

/// For tests: uses this module, or with null the real one again.
void substitute_cuda_module(const CudaModule* module);
bool cuda_is_emulated();

}  // namespace morphogen::inline backends

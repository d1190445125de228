#include "backends/backends.h"

#include <algorithm>

#include "backends/cpu/cpu_backend.h"
#include "backends/cuda_loader.h"
#include "backends/reference/reference.h"
#include "core/geometry.h"

namespace morphogen::inline backends {
namespace {

const CudaModule* substitute = nullptr;

/// Throws a Shortfall that names no flag.
const CudaModule& cuda_module() {
  return substitute != nullptr ? *substitute : load_cuda_module();
}

/// Null, with the device's problem filled in, if it cannot be started.
std::unique_ptr<Backend> try_device(CudaDevice& device, Convolution convolution) {
  if (device.problem) return nullptr;
  try {
    return cuda_module().make_backend(device.index, convolution);
  } catch (const Shortfall& error) {
    device.problem = error;
    return nullptr;
  }
}

}  // namespace

CudaInventory list_cuda_devices(bool thorough) {
  try {
    CudaInventory inventory = cuda_module().inventory();
    if (!thorough || inventory.problem) return inventory;
    for (CudaDevice& device : inventory.devices) try_device(device, Convolution::automatic);
    const int cufft = cuda_module().cufft_version();
    inventory.has_cufft = cufft != 0;
    inventory.versions += cufft != 0 ? ", cuFFT " + std::to_string(cufft) : ", no cuFFT";
    return inventory;
  } catch (const Shortfall& error) {
    return {"", {}, error};
  }
}

std::unique_ptr<Backend> make_backend(const BackendChoice& choice) {
  if (choice.kind == BackendKind::reference) return make_reference_backend();
  if (choice.kind == BackendKind::cpu) return make_cpu_backend(choice.instruction_set);

  CudaInventory inventory = list_cuda_devices(false);
  std::optional<Shortfall> problem = inventory.problem;
  if (const auto count = static_cast<int>(inventory.devices.size()); count > 0) {
    std::rotate(inventory.devices.begin(), inventory.devices.begin() + modulo(choice.turn, count),
                inventory.devices.end());
  }
  for (CudaDevice& device : inventory.devices) {
    if (choice.device && *choice.device != device.index) continue;
    if (auto backend = try_device(device, choice.convolution)) return backend;
    problem.emplace("", "device " + std::to_string(device.index) + ": " + device.problem->cause,
                    device.problem->remedy);
  }
  if (choice.kind == BackendKind::automatic && !choice.device)
    return make_cpu_backend(choice.instruction_set);
  if (!problem) {
    throw Error("--device: there is no device " + std::to_string(*choice.device) +
                "; 'morphogen devices' lists them");
  }
  throw Shortfall(choice.kind == BackendKind::cuda ? "--backend cuda" : "--device", problem->cause,
                  problem->remedy);
}

bool has_cuda_driver() {
  return substitute != nullptr || finds_cuda_driver();
}

void substitute_cuda_module(const CudaModule* module) {
  substitute = module;
}

bool cuda_is_emulated() {
  return substitute != nullptr && substitute->emulated;
}

}  // namespace morphogen::inline backends

// What the CUDA back end exports. It is loaded at run time, so that the program starts where CUDA's
// libraries do not exist; no CUDA type appears here.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "pipeline/backend.h"

namespace morphogen::inline pipeline {

enum class Convolution : uint8_t { automatic, direct, fft };

struct CudaDevice {
  int index = 0;
  std::string name;
  std::string details;                 ///< Compute capability and memory.
  std::optional<Shortfall> problem{};  ///< Why it cannot be used.
  std::string bus_id{};                ///< On the PCI bus, as in 00000000:3B:00.0.
};

struct CudaInventory {
  std::string versions;
  std::vector<CudaDevice> devices;
  std::optional<Shortfall> problem;  ///< Why there are no devices.
  bool has_cufft = false;            ///< Known only to a thorough list.
};

struct CudaModule {
  /// C++ objects cross this boundary, so the program takes only a module of its own version.
  const char* version;
  bool emulated;
  CudaInventory (*inventory)();
  std::unique_ptr<Backend> (*make_backend)(int device, Convolution convolution);
  /// Loads cuFFT. It gives 0 if that is not installed.
  int (*cufft_version)();
};

/// An allowance of the host's memory for the driver's context and cuFFT, which no call reports.
inline constexpr int64_t kDriverBytes = int64_t{320} << 20;

inline Shortfall missing_driver() {
  return {"", "the NVIDIA driver is missing (no libcuda.so.1)", "install driver 580 or later"};
}

}  // namespace morphogen::inline pipeline

extern "C" __attribute__((visibility("default"))) const morphogen::CudaModule*
morphogen_cuda_module();

#include "devices.h"

#include <array>
#include <cstdio>

#include "core/os/modules.h"
#include "stages.h"

namespace morphogen::cuda {
namespace {

/// 7.5, which is Turing.
constexpr int kLeastCapability = 75;

std::string version_text(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

/// Why the runtime or a device could not be started, and what to do.
Shortfall explain(cudaError_t status) {
  static_cast<void>(cudaGetLastError());
  int driver = 0;
  MORPHOGEN_CHECKED(cudaDriverGetVersion, &driver);
  switch (status) {
    case cudaErrorInsufficientDriver:
      if (driver == 0) return missing_driver();
      [[fallthrough]];
    case cudaErrorUnsupportedPtxVersion:
      return {"",
              "the NVIDIA driver is too old (it has CUDA " + version_text(driver) +
                  ", and this build needs " + version_text(CUDART_VERSION) + ")",
              "update it"};
    case cudaErrorStubLibrary:
      return {"", "the NVIDIA driver is missing and the toolkit's stub was loaded",
              "install the driver, and take the stubs folder off LD_LIBRARY_PATH"};
    case cudaErrorNoDevice:
      return {"", "the driver sees no device", "check nvidia-smi and CUDA_VISIBLE_DEVICES"};
    case cudaErrorNoKernelImageForDevice:
    case cudaErrorInvalidDeviceFunction:
      return {"", "this build has no code for the device",
              "build with -DCMAKE_CUDA_ARCHITECTURES=native"};
    default:
      return {"",
              "CUDA failed to start with error " + std::to_string(status) + " (" +
                  cudaGetErrorString(status) + ")",
              "check nvidia-smi"};
  }
}

CudaDevice describe(int index) {
  cudaDeviceProp properties{};
  MORPHOGEN_CHECKED(cudaGetDeviceProperties, &properties, index);
  const std::string capability =
      std::to_string(properties.major) + "." + std::to_string(properties.minor);
  CudaDevice device{index, properties.name,
                    "compute capability " + capability + ", " +
                        std::to_string(properties.totalGlobalMem >> 20) + " MB"};
  std::array<char, 32> bus_id{};
  std::snprintf(bus_id.data(), bus_id.size(), "%08X:%02X:%02X.0", properties.pciDomainID,
                properties.pciBusID, properties.pciDeviceID);
  device.bus_id = bus_id.data();
  if (10 * properties.major + properties.minor < kLeastCapability) {
    device.problem.emplace("", "its compute capability is " + capability,
                           "use a device with 7.5 or more");
  }
  return device;
}

/// A thread that has never used CUDA is said to be on device 0, and setting that again would start
/// it. Only the driver can tell.
bool thread_has_context() {
  static const auto get_current =
      reinterpret_cast<int (*)(void**)>(symbol_if_loaded("libcuda.so.1", "cuCtxGetCurrent"));
  void* context = nullptr;
  return get_current == nullptr || (get_current(&context) == 0 && context != nullptr);
}

}  // namespace

OnDevice::OnDevice(int device, std::nothrow_t) {
  if (thread_has_context()) status_ = cudaGetDevice(&before_);
  if (status_ == cudaSuccess && before_ != device) status_ = cudaSetDevice(device);
  if (before_ == device) before_ = -1;
}

OnDevice::OnDevice(int device) : OnDevice(device, std::nothrow) {
  check(status_, "cudaSetDevice");
}

OnDevice::~OnDevice() {
  if (before_ >= 0) static_cast<void>(cudaSetDevice(before_));
}

CudaInventory inventory() {
  CudaInventory found;
  int count = 0;
  if (const cudaError_t status = cudaGetDeviceCount(&count); status != cudaSuccess || count == 0) {
    found.problem = explain(status == cudaSuccess ? cudaErrorNoDevice : status);
    return found;
  }
  int driver = 0;
  MORPHOGEN_CHECKED(cudaDriverGetVersion, &driver);
  found.versions = "driver " + version_text(driver) + ", runtime " + version_text(CUDART_VERSION);
  for (int index = 0; index < count; ++index) found.devices.push_back(describe(index));
  return found;
}

CudaDevice open_device(int index) {
  const OnDevice ours(index, std::nothrow);
  const cudaError_t status = ours.status() == cudaSuccess ? find_kernel_image() : ours.status();
  if (status != cudaSuccess) throw explain(status);
  return describe(index);
}

}  // namespace morphogen::cuda

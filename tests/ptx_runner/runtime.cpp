// The calls of nvcc's own host code that the emulator does not take as they are: those that
// register and launch kernels, and those with the toolkit's structures. This file has the real
// headers.
#include "runtime.h"

#include <cuda_runtime_api.h>
#include <cxxabi.h>
#include <cstring>
#include <fstream>
#include <memory>
#include <sstream>

#include "emulator.h"
#include "kernel.h"

namespace ptx {
namespace {

struct Runtime {
  std::map<const void*, std::string> names;  ///< By the host's stand-in for each kernel.
  std::map<std::string, Kernel> kernels;
};

/// Kernels are registered before `main`.
Runtime& runtime() {
  static Runtime state;
  return state;
}

thread_local cudaLaunchConfig_t pushed_config;

std::string demangled(const std::string& name) {
  const std::unique_ptr<char, void (*)(void*)> text(
      abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr), std::free);
  return text ? text.get() : name;
}

}  // namespace

void load(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  runtime().kernels = parse(text.str());
  for (const auto& [function, name] : runtime().names) {
    if (!runtime().kernels.contains(name)) throw Failure(path + " lacks " + demangled(name));
  }
}

void report(std::ostream& out) {
  for (const auto& [name, kernel] : runtime().kernels) {
    const Counts& counts = kernel.counts;
    out << counts.launches << '\t' << counts.warp_instructions << '\t' << counts.thread_instructions
        << '\t' << counts.global_bytes << '\t' << counts.shared_bytes << '\t' << demangled(name)
        << '\n';
  }
}

}  // namespace ptx

// NOLINTBEGIN(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name):
// the names are the toolkit's.
extern "C" {

void** __cudaRegisterFatBinary(void* /*binary*/) {
  static void* handle = nullptr;
  return &handle;
}
void __cudaRegisterFatBinaryEnd(void** /*handle*/) {}
void __cudaUnregisterFatBinary(void** /*handle*/) {}

/// Its other arguments are of no use here. A kernel that used a variable would not be parsed.
void __cudaRegisterVar(void** /*handle*/) {}
void __cudaRegisterFunction(void** /*handle*/, const char* function, char* name) {
  ptx::runtime().names[function] = name;
}

cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* config, const void* function,
                                void** arguments) {
  const std::string& name = ptx::runtime().names.at(function);
  ptx::Kernel& kernel = ptx::runtime().kernels.at(name);
  std::vector<uint8_t> parameters;
  for (const auto& [offset, bytes] : kernel.parameters) {
    parameters.resize(offset + bytes);
    std::memcpy(&parameters[offset], *arguments++, bytes);
  }
  const dim3 grid = config->gridDim;
  const dim3 block = config->blockDim;
  const ptx::Shape shape{
      {grid.x, grid.y, grid.z}, {block.x, block.y, block.z}, config->dynamicSmemBytes};
  return static_cast<cudaError_t>(emulator::queue_launch(
      {shape.grid, shape.block, shape.shared_bytes + kernel.shared_bytes, parameters.size(),
       config->stream},
      [&kernel, &name, shape, parameters] {
        try {
          ptx::run(kernel, shape, parameters);
        } catch (const ptx::Failure& failure) {
          emulator::fail_launch(std::string(failure.what()) + " in " + ptx::demangled(name));
        }
      }));
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared_bytes,
                                     cudaStream_t stream) {
  ptx::pushed_config = {grid, block, shared_bytes, stream, nullptr, 0};
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared_bytes,
                                       void* stream) {
  *grid = ptx::pushed_config.gridDim;
  *block = ptx::pushed_config.blockDim;
  *shared_bytes = ptx::pushed_config.dynamicSmemBytes;
  *static_cast<cudaStream_t*>(stream) = ptx::pushed_config.stream;
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(const void** kernel, const void* function) {
  *kernel = function;
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(const void* kernel, dim3 grid, dim3 block, void** arguments,
                               size_t shared_bytes, cudaStream_t stream) {
  const cudaLaunchConfig_t config{grid, block, shared_bytes, stream, nullptr, 0};
  return cudaLaunchKernelExC(&config, kernel, arguments);
}

/// Its name in CUDA 12.
cudaError_t cudaLaunchKernel(const void* function, dim3 grid, dim3 block, void** arguments,
                             size_t shared_bytes, cudaStream_t stream) {
  return __cudaLaunchKernel(function, grid, block, arguments, shared_bytes, stream);
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* /*function*/) {
  *attributes = {};
  attributes->ptxVersion = attributes->binaryVersion = 75;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
  *properties = {};
  std::string_view("an emulator on the CPU, running nvcc's PTX")
      .copy(properties->name, sizeof properties->name);
  properties->totalGlobalMem = emulator::Settings().memory;
  properties->major = 7;
  properties->minor = 5;
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  static const std::map<cudaDeviceAttr, int> known{{cudaDevAttrComputeCapabilityMajor, 7},
                                                   {cudaDevAttrComputeCapabilityMinor, 5},
                                                   {cudaDevAttrMultiProcessorCount, 4},
                                                   {cudaDevAttrMaxGridDimX, INT32_MAX},
                                                   {cudaDevAttrMaxSharedMemoryPerBlock, 48 << 10}};
  if (!known.contains(attribute)) return cudaErrorInvalidValue;
  *value = known.at(attribute);
  return cudaSuccess;
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks,
                                                                   const void* /*function*/,
                                                                   int /*threads*/,
                                                                   size_t /*shared_bytes*/,
                                                                   unsigned /*flags*/) {
  *blocks = 2;
  return cudaSuccess;
}

const char* cudaGetErrorName(cudaError_t /*status*/) {
  return "cudaError";
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)

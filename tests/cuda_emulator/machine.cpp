#include "machine.h"

#include <sstream>
#include <stdexcept>
#include <utility>

namespace emulator {
namespace {

thread_local cudaError_t last_error = cudaSuccess;

cudaError_t require_device(int device) {
  return device >= 0 && device < machine().settings.devices ? cudaSuccess : cudaErrorInvalidDevice;
}

}  // namespace

Machine& machine() {
  static Machine state;
  return state;
}

int& current_device() {
  thread_local int device = 0;
  return device;
}

size_t memory_of(int device) {
  const Settings& settings = machine().settings;
  return device == settings.small_device ? settings.small_memory : settings.memory;
}

cudaError_t refuse(cudaError_t status, const std::string& why) {
  if (this_device().sticky == cudaSuccess) machine().complaint = why;
  return status;
}

void fault(cudaError_t status, const std::string& why) {
  if (this_device().sticky == cudaSuccess) this_device().sticky = refuse(status, why);
}

cudaError_t admit(const char* name) {
  Machine& m = machine();
  const Settings& settings = m.settings;
  for (const char* counted : {name, "*"}) {
    const int count = ++m.calls[counted];
    if (settings.fail_call != counted) continue;
    if (settings.fail_device < 0 ? count != settings.fail_at
                                 : settings.fail_device != current_device() ||
                                       ++this_device().calls_towards_failure != settings.fail_at)
      continue;
    const auto status = static_cast<cudaError_t>(settings.fail_with);
    if (status >= cudaErrorIllegalAddress) fault(status, "an injected fault");
    return status;
  }
  if (settings.driver < CUDART_VERSION) return cudaErrorInsufficientDriver;
  return settings.devices == 0 ? cudaErrorNoDevice : this_device().sticky;
}

cudaError_t remember(cudaError_t status) {
  if (status != cudaSuccess) last_error = status;
  return status;
}

cudaError_t find_kernel() {
  return api_call("cudaFuncGetAttributes", [] {
    return machine().settings.capability < 75 ? cudaErrorNoKernelImageForDevice : cudaSuccess;
  });
}

Settings parse_settings(const std::string& text) {
  Settings settings;
  std::istringstream stream(text);
  for (std::string key, value;
       std::getline(stream, key, '=') && std::getline(stream, value, ',');) {
    bool known = false;
    const auto take = [&](const char* name, auto& member) {
      if (key == name) known = static_cast<bool>(std::istringstream(value) >> member);
    };
    take("seed", settings.seed);
    take("devices", settings.devices);
    take("driver", settings.driver);
    take("capability", settings.capability);
    take("memory", settings.memory);
    take("hidden_memory", settings.hidden_memory);
    take("small_device", settings.small_device);
    take("small_memory", settings.small_memory);
    take("fail_device", settings.fail_device);
    take("has_cufft", settings.has_cufft);
    take("fft_error", settings.fft_error);
    take("fail_call", settings.fail_call);
    take("fail_at", settings.fail_at);
    take("fail_with", settings.fail_with);
    if (key == "skipped") std::tie(known, settings.skipped) = std::pair(true, value);
    if (!known) throw std::invalid_argument("the emulator has no such setting: " + key);
  }
  return settings;
}

void reset(const Settings& settings) {
  Machine& m = machine();
  const std::lock_guard lock(m.mutex);
  for (auto& [number, device] : m.devices) {
    current_device() = number;
    static_cast<void>(drain_all());
    device = {.allocated_bytes = device.allocated_bytes};
  }
  m.settings = settings;
  m.random.seed(settings.seed);
  m.calls.clear();
  m.counts = {};
  m.launching_threads.clear();
  last_error = cudaSuccess;
  m.complaint.clear();
  current_device() = 0;
}

int calls(const std::string& name) {
  const std::lock_guard lock(machine().mutex);
  return machine().calls[name];
}

int64_t threads_launched(int device) {
  const std::lock_guard lock(machine().mutex);
  return machine().devices[device].threads_launched;
}

Counts counts() {
  const std::lock_guard lock(machine().mutex);
  return machine().counts;
}

int live_objects() {
  return machine().live_objects;
}

std::string complaint() {
  const std::lock_guard lock(machine().mutex);
  return machine().complaint;
}

}  // namespace emulator

cudaError_t cudaGetLastError() {
  const std::lock_guard lock(emulator::machine().mutex);
  return std::exchange(emulator::last_error, emulator::this_device().sticky);
}

cudaError_t cudaPeekAtLastError() {
  return emulator::last_error;
}

const char* cudaGetErrorString(cudaError_t /*status*/) {
  thread_local std::string complaint;
  complaint = emulator::complaint();
  return complaint.empty() ? "an emulated error" : complaint.c_str();
}

cudaError_t cudaDriverGetVersion(int* version) {
  *version = emulator::machine().settings.driver;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  return emulator::api_call(__func__, [&] {
    *count = emulator::machine().settings.devices;
    return cudaSuccess;
  });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  return emulator::api_call(__func__, [&] {
    const emulator::Settings& settings = emulator::machine().settings;
    *properties = {"an emulator on the CPU",
                   emulator::memory_of(device),
                   settings.capability / 10,
                   settings.capability % 10,
                   0,
                   0x3B + device,
                   0};
    return emulator::require_device(device);
  });
}

cudaError_t cudaGetDevice(int* device) {
  *device = emulator::current_device();
  return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
  return emulator::releasing_call(__func__, [&] {
    const cudaError_t status = emulator::require_device(device);
    if (status == cudaSuccess) emulator::current_device() = device;
    return status;
  });
}

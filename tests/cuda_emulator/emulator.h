// What tests can tell the emulator, and ask it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>

namespace emulator {

struct Settings {
  uint32_t seed = 0;  ///< Of the order in which streams, blocks and threads run.
  int devices = 1;
  int driver = 13000;  ///< 0 for none.
  int capability = 75;
  size_t memory = size_t{4} << 30;
  /// Taken by another program: cudaMemGetInfo counts it as free, and cudaMalloc does not.
  size_t hidden_memory = 0;
  /// This one, if any, has `small_memory` in place of `memory`.
  int small_device = -1;
  size_t small_memory = 0;
  bool has_cufft = true;
  float fft_error = 0;  ///< Added to each value that an inverse transform gives.

  /// Takes an asynchronous copy to memory that is not pinned, as Thrust makes, and waits for it.
  bool pageable_copies = false;

  /// The `fail_at`th call (from 1) with this name, or of all calls for "*", gives `fail_with`.
  std::string fail_call{};
  int fail_at = 1;
  int fail_with = 719;
  int fail_device = -1;  ///< If it is one, only its calls are counted for `fail_at`.

  /// The stages whose kernels are counted but not run, by their names and with + between; or "all".
  /// That is quick at any size, and the pixels are rubbish.
  std::string skipped{};
};

/// Reads "devices=2,fail_call=cudaMalloc" and so on, by the members' names.
Settings parse_settings(const std::string& text);

/// A fresh machine, with no faults and no calls counted.
void reset(const Settings& settings = {});

/// How often the function with this name, or any for "*", has been called.
int calls(const std::string& name);
/// The threads of all the kernels that have been launched on a device.
int64_t threads_launched(int device);
/// What has been asked of all the devices.
struct Counts {
  int64_t launches = 0;
  int64_t small_launches = 0;  ///< Of fewer blocks than an H100 has multiprocessors.
  int64_t bytes_up = 0;
  int64_t bytes_down = 0;
  int threads = 0;  ///< Of the host, that have launched any.
};
Counts counts();
/// How many allocations, streams, events and plans exist.
int live_objects();
/// The last broken rule, or nothing.
std::string complaint();

// For the runner of PTX, which cannot include the stand-ins for the toolkit's headers.

struct Launch {
  std::array<unsigned, 3> grid{};
  std::array<unsigned, 3> block{};
  size_t shared_bytes = 0;
  size_t parameter_bytes = 0;
  void* stream = nullptr;
};

/// Checks it against the limits, and puts `run` in its stream. Returns the runtime's status.
int queue_launch(const Launch& launch, std::function<void()> run);
/// From `run`: ends the use of the device.
void fail_launch(const std::string& why);
/// The allocation that holds an address; empty if none does.
std::span<uint8_t> allocation_at(uintptr_t address);

}  // namespace emulator

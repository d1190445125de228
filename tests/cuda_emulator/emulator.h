// What tests can tell the emulator, and ask it.
#pragma once

#include <cstddef>
#include <cstdint>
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
  float fft_error = 0;  ///< Added to each value that an inverse transform gives.

  /// The `fail_at`th call (from 1) with this name, or of all calls for "*", gives `fail_with`.
  std::string fail_call{};
  int fail_at = 1;
  int fail_with = 719;
};

/// Reads "devices=2,fail_call=cudaMalloc" and so on, by the members' names.
Settings parse_settings(const std::string& text);

/// A fresh machine, with no faults and no calls counted.
void reset(const Settings& settings = {});

/// How often the function with this name, or any for "*", has been called.
int calls(const std::string& name);
/// How many allocations, streams, events and plans exist.
int live_objects();
/// The last broken rule, or nothing.
std::string complaint();

}  // namespace emulator

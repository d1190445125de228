// The fixed jobs that `morphogen bench` times.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "effect/effect.h"

namespace morphogen::inline bench {

/// It rises whenever a workload changes, though not when one is added, so that only figures with
/// the same number are compared.
inline constexpr int kWorkloadsVersion = 3;

struct Workload {
  std::string name;
  int side = 0;
  double radius = 0;  ///< 0 if it has none.
  int64_t pixel_steps = 0;
  /// What any implementation must read and write for a pixel's step.
  int least_bytes = 0;
  /// An effect keeps its plans and buffers, so only its first render sets them up.
  std::function<std::unique_ptr<Effect>()> make_effect{};
  /// Renders from memory to the sink; or from file to file, and then `read_back` gives the sink
  /// what was written.
  std::function<void(Effect&, RowSink&, const Context&)> render{};
  std::function<void(RowSink&)> read_back{};
};

const std::vector<std::string>& workload_names();

/// `name` is one of those. Its files, if it has any, are hidden in the scratch folder for as long
/// as it lives.
Workload make_workload(const std::string& name, int side, double radius,
                       const std::string& scratch = "");

}  // namespace morphogen::inline bench

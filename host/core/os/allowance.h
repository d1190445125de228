// What this process may use of the machine. Containers, Slurm and systemd set such limits through
// *control groups*.
#pragma once

#include <cstdint>
#include <string>

namespace morphogen::inline core {

/// The tightest limits of the process's control group and those above it.
struct Allowance {
  int64_t memory = INT64_MAX;
  int cores = INT32_MAX;  ///< Its quota of processor time, rounded up.
};

/// `root` is the folder that holds /proc and /sys.
Allowance allowance_under(const std::string& root);
const Allowance& allowance();

/// How much the machine has, or the process may use if that is less.
int64_t machine_memory();
/// The budget without --memory: half of the machine's, or three quarters of the allowance.
int64_t usual_budget();

}  // namespace morphogen::inline core

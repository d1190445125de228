// What MPI and Slurm tell a process about its place in a job.
#pragma once

#include <optional>
#include <string>

#include "delivery/job.h"

namespace morphogen::inline api {

/// "I/N", or "auto" for the environment's.
Shard parse_shard(const std::string& text);

/// This process's number among the job's on this machine.
std::optional<int> local_rank();

}  // namespace morphogen::inline api

#include "api/cluster.h"

#include <cstdlib>
#include <fstream>

#include "api/values.h"

namespace morphogen::inline api {
namespace {

std::optional<int> variable(const char* name) {
  const char* text = std::getenv(name);
  return text != nullptr && *text != '\0' ? std::optional(parse_integer(text)) : std::nullopt;
}

std::optional<Shard> shard_from(const char* index, const char* count) {
  if (!variable(index) || !variable(count)) return std::nullopt;
  return Shard{*variable(index), *variable(count), true};
}

/// Empty if it cannot be read.
std::string process_file(int process, const std::string& name) {
  std::ifstream file("/proc/" + std::to_string(process) + "/" + name);
  return {std::istreambuf_iterator<char>(file), {}};
}

/// Whether this runs in a batch script, which had the variable from its start: sbatch passes on the
/// environment of whoever calls it, who may be one rank of some other job.
bool is_inherited(const std::string& name) {
  const std::optional<int> task = variable("SLURM_TASK_PID");
  if (!task) return false;
  const std::string status = process_file(*task, "status");
  const size_t label = status.find("\nPPid:");
  if (label == std::string::npos) return false;
  // The daemon above it is titled with the job and the step.
  return process_file(std::atoi(&status[label + 6]), "cmdline").find(".batch") !=
             std::string::npos &&
         ('\0' + process_file(*task, "environ")).find('\0' + name + '=') != std::string::npos;
}

std::optional<Shard> rank_from(const char* index, const char* count) {
  return is_inherited(count) ? std::nullopt : shard_from(index, count);
}

/// Where the daemon cannot be seen, a batch script still shows by being alone on a node that the
/// step would share.
bool is_alone_on_shared_node() {
  const char* tasks_here = std::getenv("SLURM_GTIDS");
  const char* tasks_on_each = std::getenv("SLURM_STEP_TASKS_PER_NODE");
  return tasks_here != nullptr && tasks_on_each != nullptr && std::string_view(tasks_here) == "0" &&
         variable("SLURM_NODEID") == 0 && std::atoi(tasks_on_each) > 1;
}

/// A batch script has the variables of rank 0 of all the job's tasks, though it is the only
/// process. Only those that srun starts are in a step.
std::optional<Shard> slurm_rank() {
  const auto rank = rank_from("SLURM_PROCID", "SLURM_STEP_NUM_TASKS");
  if (rank && !is_alone_on_shared_node()) return rank;
  if (!variable("SLURM_PROCID")) return std::nullopt;
  return variable("SLURM_PROCID") == 0 ? Shard{0, 1, true}
                                       : shard_from("SLURM_PROCID", "SLURM_NTASKS");
}

/// Each task of an array may itself have several ranks.
Shard shard_from_environment() {
  auto rank = rank_from("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE");
  if (!rank) rank = rank_from("PMI_RANK", "PMI_SIZE");
  if (!rank) rank = slurm_rank();
  const auto task = shard_from("SLURM_ARRAY_TASK_ID", "SLURM_ARRAY_TASK_COUNT");
  if (!rank && !task)
    throw UsageError(
        "'auto' finds no rank from MPI or Slurm; run under mpirun, srun or sbatch --array, or give "
        "I/N");
  if (!task) return *rank;
  const int64_t first = variable("SLURM_ARRAY_TASK_MIN").value_or(0);
  const int step = std::max(variable("SLURM_ARRAY_TASK_STEP").value_or(1), 1);
  if (const auto last = variable("SLURM_ARRAY_TASK_MAX");
      last && (*last - first) / step + 1 != task->count) {
    throw UsageError(
        "'auto' cannot share the work among an array whose numbers have gaps; give "
        "$SLURM_ARRAY_TASK_ID/N, with the N of the whole job");
  }
  const int64_t place = (task->index - first) / step;
  const Shard within = rank.value_or(Shard());
  const auto bounded = [](int64_t value) {
    return static_cast<int>(std::clamp<int64_t>(value, -1, INT32_MAX));
  };
  return {bounded(place * within.count + within.index),
          bounded(int64_t{task->count} * within.count), true};
}

}  // namespace

Shard parse_shard(const std::string& text) {
  const size_t slash = text.find('/');
  const bool automatic = lower_case(text) == "auto";
  if (!automatic && slash == std::string::npos) reject(text, "I/N, as in 0/4, or auto");
  const Shard shard = automatic ? shard_from_environment()
                                : Shard{parse_integer(text.substr(0, slash)),
                                        parse_integer(text.substr(slash + 1))};
  if (shard.index < 0 || shard.index >= shard.count) {
    reject(std::to_string(shard.index) + "/" + std::to_string(shard.count),
           "I/N with I from 0 to N - 1");
  }
  return shard;
}

std::optional<int> local_rank() {
  const auto rank = variable("OMPI_COMM_WORLD_LOCAL_RANK");
  if (rank) return rank;
  const auto hydra = variable("MPI_LOCALRANKID");
  return hydra ? hydra : variable("SLURM_LOCALID");
}

}  // namespace morphogen::inline api

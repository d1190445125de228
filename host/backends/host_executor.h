#pragma once

#include "core/os/host_memory.h"
#include "pipeline/executor.h"

namespace morphogen::inline backends {

/// What the back ends that run in the host's memory share.
class HostExecutor : public Executor {
 public:
  explicit HostExecutor(const Plan& plan) : memory_(plan.block_bytes()) {}

  void* allocate(size_t bytes) override { return memory_.allocate(bytes); }
  void time_stages(StageTimes* times) override { times_ = times; }
  void run(const Stage& stage, Rect area) final {
    time_stage(times_, name_of(stage), [&] { compute(stage, area); });
  }

 private:
  virtual void compute(const Stage& stage, Rect area) = 0;

  HostMemory memory_;
  StageTimes* times_ = nullptr;
};

}  // namespace morphogen::inline backends

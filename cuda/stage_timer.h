#pragma once

#include <nvtx3/nvToolsExt.h>

#include <deque>

#include "core/stage_times.h"
#include "resources.h"

namespace morphogen::cuda {

/// Names queued work for Nsight and, when asked, times it between events.
class StageTimer {
 public:
  /// Waits for the work so far and adds it to the last `times`. Null stops the timing.
  void report_to(StageTimes* times) {
    for (; !spans_.empty(); spans_.pop_front()) {
      const Span& span = spans_.front();
      float milliseconds = 0;
      span.end.wait();
      MORPHOGEN_CHECKED(cudaEventElapsedTime, &milliseconds, span.start.get(), span.end.get());
      times_->add(span.name, milliseconds / 1000.0);
    }
    times_ = times;
  }

  /// `work` queues on `stream`.
  template <class Work>
  void time(const char* name, const Stream& stream, const Work& work) {
    const NamedRange range(name);
    if (times_ == nullptr) return work();
    spans_.push_back({name});
    spans_.back().start.mark(stream);
    work();
    spans_.back().end.mark(stream);
  }

 private:
  struct NamedRange {
    explicit NamedRange(const char* name) { nvtxRangePushA(name); }
    ~NamedRange() { nvtxRangePop(); }
  };

  struct Span {
    const char* name;
    Event start{cudaEventDefault};
    Event end{cudaEventDefault};
  };

  StageTimes* times_ = nullptr;
  std::deque<Span> spans_;
};

}  // namespace morphogen::cuda

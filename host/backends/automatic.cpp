#include "backends/automatic.h"

#include "core/threads.h"
#include "pipeline/executor.h"

namespace morphogen::inline backends {
namespace {

/// Starting CUDA, the check and ending it take about this long, on an H100.
constexpr double kStartSeconds = 0.4;

}  // namespace

AutomaticBackend::AutomaticBackend(BackendChoice choice, Backend& cpu, DeviceCheck check)
    : choice_(std::move(choice)), check_(std::move(check)), cpu_(cpu) {}

void AutomaticBackend::begin_job(int64_t memory, Notice notice) {
  memory_ = memory;
  expecting_ = &current() != &cpu_;
  notice_ = std::move(notice);
}

bool AutomaticBackend::expect(const Effort& effort) {
  // A device that an earlier job started stays, but what a pipe gave cannot be asked for again.
  expecting_ = expecting_ && effort.can_repeat;
  if (has_tried_ || !has_cuda_driver()) return false;
  if (effort.seconds / thread_count() < kStartSeconds) {
    reason_ = effort.seconds == 0 ? "a GPU has no part in this job"
                                  : "this job is too small to repay starting CUDA";
    return false;
  }
  if (!effort.can_repeat) {
    reason_ = "a pipe could not start again if the device failed; --backend cuda takes that risk";
    return false;
  }
  if (memory_ < kDriverBytes + kDriverBytes / 4) {
    fall_back("the budget is too small for the driver");
    return false;
  }
  has_tried_ = expecting_ = true;
  reason_.clear();
  starting_ = std::async(std::launch::async, make_checked_card, choice_, check_);
  return true;
}

void AutomaticBackend::fall_back(const std::string& why) const {
  reason_ = "CUDA could not be used";
  if (notice_) notice_(why + "; the CPU does the job");
}

void AutomaticBackend::give_up(const std::string& why) {
  // One that could not start has been reported.
  if (&current() != &cpu_) fall_back(why);
  device_.reset();
  expecting_ = false;
}

Backend& AutomaticBackend::current() const {
  try {
    if (starting_.valid()) device_ = starting_.get();
  } catch (const Shortfall& error) {
    fall_back(error.cause);
  } catch (const Error& error) {
    fall_back(error.what());
  }
  return device_ ? *device_ : cpu_;
}

std::string AutomaticBackend::description() const {
  const std::string name = current().description();
  return reason_.empty() ? name : name + ", as " + reason_;
}

Capabilities AutomaticBackend::capabilities() const {
  Capabilities facts = current().capabilities();
  facts.weighs_jobs = has_cuda_driver();
  facts.has_fallback = expecting_;
  return facts;
}

int64_t AutomaticBackend::overhead() const {
  return starting_.valid() ? kDriverBytes : current().overhead();
}

}  // namespace morphogen::inline backends

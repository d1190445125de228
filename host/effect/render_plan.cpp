#include "effect/render_plan.h"

#include "pipeline/budget.h"

namespace morphogen::inline effect {

void RenderPlan::then(std::function<void(const Context&)> work, double effort, int64_t bytes) {
  add({effort, [bytes](Band /*band*/) { return bytes; },
       [work = std::move(work)](const Context& context) {
         work(context);
         return Advance();
       }});
}

int64_t RenderPlan::bytes(Band band) const {
  int64_t most = 0;
  for (const Step& step : steps_) most = std::max(most, step.bytes(band));
  return held_ + most;
}

int64_t RenderPlan::least_memory() const {
  return std::max(resting_memory(context_) + bytes(Band::lowest), context_.least_memory);
}

void RenderPlan::run() {
  for (begin(context_); advance();) {
  }
}

void RenderPlan::begin(Context context) {
  context_ = std::move(context);
  // Low bands take longer to plan, so they are looked into only if need be.
  if (std::max(resting_memory(context_) + bytes(Band::preferred), context_.least_memory) >
      context_.memory)
    require_memory(context_, least_memory());
}

bool RenderPlan::advance() {
  if (under_way_) {
    if (!under_way_()) under_way_ = {};
    return true;
  }
  if (next_ == steps_.size()) return false;
  double all = 0;
  for (const Step& step : steps_) all += step.effort;
  const auto share = [&] { return all > 0 ? effort_done_ / all : 0; };
  const double from = share();
  const Step& step = steps_[next_++];
  effort_done_ += step.effort;
  step_context_ = context_.part(from, share());
  step_context_.reserved += held_;
  under_way_ = step.start(step_context_);
  return true;
}

}  // namespace morphogen::inline effect

#include "delivery/sharing/teams.h"

#include <algorithm>

#include "pipeline/multi_gpu.h"

namespace morphogen::inline delivery {

Teams::Teams(const Context& context, int64_t cpu_teams) : backends_{context.backend} {
  if (context.multi_gpu != nullptr && context.multi_gpu->working().size() > 1) {
    multi_gpu_ = context.multi_gpu;
    backends_ = multi_gpu_->working();
  } else if (cpu_teams > 1 && context.probes.stage_times == nullptr &&
             context.backend->capabilities().is_cpu) {
    backends_.assign(cpu_teams, context.host_backend);
  }
}

Teams Teams::on_any_backend(const Context& context, int64_t teams) {
  // Each has a picture's planes on the card.
  constexpr int64_t kMostOnCard = 4;
  Teams all(context, teams);
  const Capabilities facts = context.backend->capabilities();
  if (teams > 1 && context.multi_gpu == nullptr && context.probes.stage_times == nullptr &&
      !facts.is_cpu && !facts.is_plain)
    all.backends_.assign(std::min(teams, kMostOnCard), &context.backend->worker());
  return all;
}

void Teams::limit(int64_t most, const std::string& why) {
  most = std::max<int64_t>(most, 1);
  if (most >= count()) return;
  backends_.resize(most);
  if (multi_gpu_ == nullptr) return;
  multi_gpu_->say("--device: only " +
                  (most == 1 ? "one card works" : std::to_string(most) + " cards work") +
                  " on this job, as " + why);
}

void Teams::fit(int64_t room, int64_t least) {
  limit(room / std::max<int64_t>(least, 1),
        "each needs " + megabytes(least) + " of the budget; give a larger --memory");
}

}  // namespace morphogen::inline delivery

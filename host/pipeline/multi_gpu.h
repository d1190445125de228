#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "core/notice.h"
#include "pipeline/backend.h"

namespace morphogen::inline pipeline {

/// Cards that share a job. As a back end it is its first working card, which does whatever is not
/// shared out. Any thread may call it.
class MultiGpuBackend final : public Backend {
 public:
  /// `spare` takes over once every card has failed, and must outlive this. If it is null, a card's
  /// failure ends the job.
  MultiGpuBackend(std::vector<std::unique_ptr<Backend>> cards, Backend* spare);

  void begin_job(Notice notice);
  void say(const std::string& line) const { notice_(line); }

  [[nodiscard]] std::vector<Backend*> working() const;
  /// The first of those, or else the spare.
  [[nodiscard]] Backend& lead() const;
  /// Takes a card that has failed off this job and all later ones, and says so. Returns false, and
  /// does neither, if the failure is to end the job.
  bool dismiss(const Backend& card, const std::string& why);
  /// Notes that a card, or the spare, has finished a piece of this job.
  void credit(const Backend& worker);

  /// After a job that was shared out, it says how many pieces each card did.
  [[nodiscard]] std::string description() const override;
  [[nodiscard]] Capabilities capabilities() const override;
  bool expect(const Effort& effort) override;
  [[nodiscard]] int preferred_band(const Graph& graph) const override {
    return lead().preferred_band(graph);
  }
  [[nodiscard]] int64_t overhead() const override { return lead().overhead(); }
  [[nodiscard]] int64_t footprint(const Plan& plan) const override {
    return lead().footprint(plan);
  }
  [[nodiscard]] std::unique_ptr<Executor> begin(const Plan& plan) override;
  [[nodiscard]] double copy_bandwidth() override { return lead().copy_bandwidth(); }

 private:
  struct Member {
    Backend* backend = nullptr;
    bool has_failed = false;
    int pieces = 0;
  };

  std::vector<std::unique_ptr<Backend>> cards_;
  Backend* spare_;
  Notice notice_ = ignore_notice;
  bool can_repeat_ = true;
  mutable std::mutex mutex_;
  std::vector<Member> members_;  ///< The cards, and then any spare.
};

}  // namespace morphogen::inline pipeline

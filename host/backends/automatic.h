#pragma once

#include <functional>
#include <future>
#include <memory>
#include <string>

#include "backends/checked.h"
#include "pipeline/executor.h"

namespace morphogen::inline backends {

/// The CPU, until a job comes that is worth starting CUDA for. A device is used only once it has
/// passed a check.
class AutomaticBackend final : public Backend {
 public:
  /// `cpu` must outlive it.
  AutomaticBackend(BackendChoice choice, Backend& cpu, DeviceCheck check);

  /// For the notices of the next job, which has this budget.
  void begin_job(int64_t memory, Notice notice);
  bool expect(const Effort& effort) override;

  /// From now on it is the CPU. No executor of the device may be left.
  void give_up(const std::string& why);

  [[nodiscard]] Backend& worker() override { return current(); }
  [[nodiscard]] std::string description() const override;
  [[nodiscard]] Capabilities capabilities() const override;
  [[nodiscard]] int preferred_band(const Graph& graph) const override {
    return current().preferred_band(graph);
  }
  /// While a device is starting, this does not wait for it.
  [[nodiscard]] int64_t overhead() const override;
  [[nodiscard]] int64_t footprint(const Plan& plan) const override {
    return current().footprint(plan);
  }
  [[nodiscard]] std::unique_ptr<Executor> begin(const Plan& plan) override {
    return current().begin(plan);
  }
  [[nodiscard]] double copy_bandwidth() override { return current().copy_bandwidth(); }

 private:
  /// Waits for a device that is starting.
  [[nodiscard]] Backend& current() const;
  void fall_back(const std::string& why) const;

  BackendChoice choice_;
  DeviceCheck check_;
  int64_t memory_ = 0;
  Notice notice_;
  Backend& cpu_;
  bool has_tried_ = false;
  bool expecting_ = false;  ///< Whether this job has used a device, or set memory aside for one.
  mutable std::string reason_;  ///< For staying on the CPU, on a machine that has a driver.
  mutable std::future<std::unique_ptr<Backend>> starting_;
  mutable std::unique_ptr<Backend> device_;
};

}  // namespace morphogen::inline backends

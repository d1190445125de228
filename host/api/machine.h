#pragma once

#include <functional>
#include <memory>

#include "api/settings.h"
#include "backends/automatic.h"

namespace morphogen::inline api {

/// The back ends and threads that some hardware settings ask for.
class Machine {
 public:
  /// Keeps the back ends unless the settings ask for others.
  void configure(const Hardware& hardware);

  /// Runs `work` on the threads, starting the back ends if need be. If a device that `auto` chose
  /// fails, or leaves too little of the budget, it calls `forget` and runs the work again on the
  /// next card, or on the CPU. `forget` must drop all that the work kept on the back end.
  void run(const std::function<void(const Context&)>& work, const std::function<void()>& forget,
           const Notice& notice = {});

 private:
  void start(const Notice& notice);
  void run_on_crew(const std::function<void()>& work, const std::function<void()>& forget);

  Hardware hardware_;
  std::unique_ptr<Backend> host_backend_;
  std::unique_ptr<Backend> backend_;
  AutomaticBackend* automatic_ = nullptr;  ///< `backend_`, if it is that.
  MultiGpuBackend* multi_gpu_ = nullptr;   ///< Likewise.
};

}  // namespace morphogen::inline api

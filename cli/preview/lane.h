#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include "api/engine.h"
#include "preview/look.h"

namespace morphogen::preview {

/// An engine that requests use one at a time.
class Lane {
 public:
  /// `run_flags` choose the hardware for every look.
  explicit Lane(Arguments run_flags) : run_flags_(std::move(run_flags)) {}

  /// Calls `work` with the engine, set to this look, and with the callback to give it. If the turn
  /// is `urgent`, all the work before it ends with Cancelled.
  template <class Work>
  auto take_turn(const Look& look, bool urgent, const Work& work) {
    const int64_t ticket = urgent ? ++latest_ : latest_.load();
    const std::lock_guard lock(mutex_);
    const Engine::Progress progress = [this, ticket](double share) {
      if (ticket != latest_) throw Cancelled();
      share_ = share;
    };
    progress(0);
    return work(engine_for(look), progress);
  }

  void cancel() { ++latest_; }
  /// Of the latest work.
  [[nodiscard]] double share_done() const { return share_; }

 private:
  Engine& engine_for(const Look& look) {
    if (look == look_) return *engine_;
    Arguments arguments = look.arguments;
    arguments.values.insert(run_flags_.values.begin(), run_flags_.values.end());
    if (engine_) {
      engine_->configure(*look.command, arguments);
    } else {
      engine_.emplace(*look.command, arguments);
    }
    look_ = look;
    return *engine_;
  }

  Arguments run_flags_;
  std::atomic<int64_t> latest_ = 0;
  std::atomic<double> share_ = 0;
  std::mutex mutex_;
  std::optional<Engine> engine_;
  Look look_;
};

}  // namespace morphogen::preview

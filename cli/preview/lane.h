#pragma once

#include <atomic>
#include <list>
#include <mutex>
#include <optional>

#include "api/engine.h"
#include "preview/look.h"
#include "preview/room.h"

namespace morphogen::preview {

/// An engine that requests use one at a time.
class Lane {
 public:
  using Work = std::function<void(Engine&, const Engine::Progress&)>;

  /// `run_flags` choose the hardware for every look.
  Lane(Arguments run_flags, Room& room, Room::Share share);

  /// Calls `work` with the engine, set to this look, and with the callback to give it; and perhaps
  /// again, with more memory. If the turn is `urgent`, the earlier work of the look's tab ends with
  /// Cancelled.
  void take_turn(const Look& look, bool urgent, const Work& work);

  /// Without a tab, the work of all.
  void cancel(const std::optional<std::string>& tab = std::nullopt);
  /// Of the tab's work.
  [[nodiscard]] double share_done(const std::string& tab) const;

 private:
  struct Turn {
    explicit Turn(std::string whose) : tab(std::move(whose)) {}

    std::string tab;
    std::atomic<bool> cancelled = false;
    std::atomic<double> done = 0;
    Engine* engine = nullptr;  ///< While it is the turn's.
  };

  void run(Turn& turn, Engine& engine, const Work& work);
  Engine& engine_for(const Look& look, int64_t budget);

  Arguments run_flags_;
  Room& room_;
  Room::Share share_;
  mutable std::mutex turns_mutex_;
  std::list<Turn> turns_;
  std::timed_mutex engine_mutex_;
  std::optional<Engine> engine_;
  Look look_;
};

}  // namespace morphogen::preview

#include "preview/lane.h"

#include <chrono>

#include "core/on_exit.h"

namespace morphogen::preview {

Lane::Lane(Arguments run_flags, Room& room, Room::Share share)
    : run_flags_(std::move(run_flags)), room_(room), share_(share) {
  room.add_tenant([this] { engine_.reset(); });
}

void Lane::take_turn(const Look& look, bool urgent, const Work& work) {
  if (urgent) cancel(look.tab);
  std::unique_lock listing(turns_mutex_);
  const auto turn = turns_.emplace(turns_.end(), look.tab);
  listing.unlock();
  const OnExit leave([&] {
    listing.lock();
    turns_.erase(turn);
  });
  const auto look_up = [&] {
    if (turn->cancelled) throw Cancelled();
  };
  std::unique_lock own(engine_mutex_, std::defer_lock);
  while (!own.try_lock_for(std::chrono::milliseconds(50))) look_up();
  room_.work_within(
      share_, [&](int64_t budget) { run(*turn, engine_for(look, budget), work); }, look_up);
}

void Lane::run(Turn& turn, Engine& engine, const Work& work) {
  const auto lend = [&](Engine* lent) {
    const std::lock_guard lock(turns_mutex_);
    turn.engine = lent;
  };
  lend(&engine);
  const OnExit take_back([&] { lend(nullptr); });
  const Engine::Progress progress = [&turn](double share) {
    if (turn.cancelled) throw Cancelled();
    turn.done = share;
  };
  progress(0);
  work(engine, progress);
}

void Lane::cancel(const std::optional<std::string>& tab) {
  const std::lock_guard lock(turns_mutex_);
  for (Turn& turn : turns_) {
    if (tab && turn.tab != *tab) continue;
    turn.cancelled = true;
    if (turn.engine != nullptr) turn.engine->cancel();
  }
}

double Lane::share_done(const std::string& tab) const {
  const std::lock_guard lock(turns_mutex_);
  for (const Turn& turn : turns_) {
    if (turn.tab == tab && !turn.cancelled) return turn.done;
  }
  return 0;
}

Engine& Lane::engine_for(const Look& look, int64_t budget) {
  if (engine_ && look == look_) return *engine_;
  Arguments arguments = look.arguments;
  arguments.values["memory"] = {std::to_string(budget)};
  arguments.values.insert(run_flags_.values.begin(), run_flags_.values.end());
  if (engine_) {
    engine_->configure(*look.command, arguments);
  } else {
    engine_.emplace(*look.command, arguments);
  }
  look_ = look;
  return *engine_;
}

}  // namespace morphogen::preview

#include "delivery/sharing/dispatcher.h"

#include <algorithm>
#include <atomic>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

#include "core/on_exit.h"
#include "core/os/condition_variable.h"
#include "pipeline/multi_gpu.h"

namespace morphogen::inline delivery {
namespace {

class Dispatcher {
 public:
  Dispatcher(const Teams& teams, const Sharing& sharing, const Effect& effect,
             const Context& context)
      : teams_(teams),
        sharing_(sharing),
        effect_(effect),
        context_(context),
        teams_left_(teams.count()) {}

  void run() {
    context_.report(0);
    stop_if_cancelled();
    std::vector<std::jthread> threads;
    const OnExit stop([this] { end_with(nullptr); });
    threads.reserve(teams_.count() + 1);
    for (int team = 0; team < teams_.count(); ++team) free_teams_.push_back(team);
    for (int team = 0; team < teams_.count(); ++team)
      threads.emplace_back([this, team] { guarded([&] { work(team); }); });
    threads.emplace_back([this] { guarded([&] { feed(); }); });
    while (const std::unique_ptr<Piece> piece = await_first()) {
      piece->deliver();
      const std::lock_guard lock(mutex_);
      delivered_ += piece->share();
      slots_.pop_front();
      changed_.notify_all();
    }
  }

 private:
  enum class State : uint8_t { waiting, taken, rendered };

  struct Slot {
    std::unique_ptr<Piece> piece;
    int64_t number = 0;
    double share = 0;
    double progress = 0;
    State state = State::waiting;
  };

  /// What a team keeps from one piece to the next.
  struct Team {
    Backend* backend = nullptr;
    std::unique_ptr<Effect> effect{};
    int64_t last_piece = -1;
  };

  /// Stops every thread. Only the first error counts.
  void end_with(std::exception_ptr error) {
    const std::lock_guard lock(mutex_);
    if (!ending_.exchange(true)) error_ = std::move(error);
    changed_.notify_all();
  }

  void guarded(const std::function<void()>& body) {
    const CancelledBy scope(&ending_);
    try {
      body();
    } catch (...) {
      end_with(std::current_exception());
    }
  }

  Slot* first_waiting() {
    const auto slot = std::ranges::find(slots_, State::waiting, &Slot::state);
    return slot != slots_.end() ? &*slot : nullptr;
  }

  void feed() {
    int64_t added = 0;
    const Sharing::Add add = [&](std::unique_ptr<Piece> piece) {
      std::unique_lock lock(mutex_);
      const double share = piece->share();
      slots_.push_back({std::move(piece), added++, share});
      changed_.notify_all();
      changed_.wait(lock, [this] {
        return ending_ ||
               (first_waiting() == nullptr && std::ssize(slots_) < sharing_.most_in_hand);
      });
      stop_if_cancelled();
    };
    std::exception_ptr error;
    try {
      with_threads(threads_, [&] { sharing_.feed(add); });
    } catch (...) {
      error = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    feeding_error_ = std::move(error);
    is_fed_ = true;
    changed_.notify_all();
  }

  /// The next piece to be delivered, whose slot stays; or null after the last.
  std::unique_ptr<Piece> await_first() {
    for (;;) {
      std::unique_lock lock(mutex_);
      const auto is_ready = [this] {
        return ending_ || (slots_.empty() ? is_fed_ : slots_.front().state == State::rendered);
      };
      const bool ready = changed_.wait_for(lock, std::chrono::milliseconds(50), is_ready);
      if (ending_) std::rethrow_exception(error_);
      if (ready && slots_.empty() && feeding_error_) std::rethrow_exception(feeding_error_);
      std::unique_ptr<Piece> piece =
          ready && !slots_.empty() ? std::move(slots_.front().piece) : nullptr;
      double done = delivered_;
      for (const Slot& slot : slots_) done += slot.share * slot.progress;
      lock.unlock();
      // A piece that is begun again does not take the progress back.
      reported_ = std::clamp(done, reported_, 1.0);
      context_.report(reported_);
      if (ready) return piece;
    }
  }

  void work(int number) {
    Team team{teams_.backends()[number]};
    std::unique_lock lock(mutex_);
    for (;;) {
      changed_.wait(lock, [&] {
        return ending_ || (free_teams_.front() == number && first_waiting() != nullptr);
      });
      if (ending_) return;
      free_teams_.pop_front();
      Slot& slot = *first_waiting();
      slot.state = State::taken;
      const int among = teams_left_;
      changed_.notify_all();
      lock.unlock();
      const std::exception_ptr shortfall = try_piece(team, slot, among);
      lock.lock();
      slot.state = shortfall ? State::waiting : State::rendered;
      slot.progress = shortfall ? 0 : 1;
      changed_.notify_all();
      if (shortfall && teams_left_ > 1) {
        --teams_left_;
        return;
      }
      // The last team goes on with what is left: another back end, or the whole budget.
      if (team.backend == nullptr)
        team.backend = &context_.multi_gpu->lead();
      else if (shortfall && among == 1)
        std::rethrow_exception(shortfall);
      free_teams_.push_back(number);
    }
  }

  /// Returns the Shortfall, if there was one. A team whose card has failed is left without any.
  std::exception_ptr try_piece(Team& team, Slot& slot, int among) {
    Context own = context_;
    own.backend = team.backend;
    own.multi_gpu = nullptr;
    own.reserved += context_.memory - (context_.memory - sharing_.held) / among;
    own.progress = [&](double share) {
      const std::lock_guard lock(mutex_);
      slot.progress = share;
    };
    // An effect cannot go back in a matte.
    if (slot.number <= std::exchange(team.last_piece, slot.number)) team.effect.reset();
    if (!team.effect) team.effect = effect_.clone();
    try {
      const auto beside = static_cast<int>(std::min<int64_t>(among, sharing_.count - slot.number));
      with_threads(divide_up(threads_, beside), [&] { slot.piece->render(*team.effect, own); });
      if (teams_.are_cards()) context_.multi_gpu->credit(*team.backend);
      return nullptr;
    } catch (const BudgetTooSmall&) {
      team.effect.reset();
      return std::current_exception();
    } catch (const Shortfall& error) {
      team.effect.reset();
      const bool is_crowded = among > 1 && !teams_.are_cards() &&
                              dynamic_cast<const OutOfDeviceMemory*>(&error) != nullptr;
      if (is_crowded || team.backend->capabilities().is_cpu) return std::current_exception();
      if (context_.multi_gpu == nullptr || !context_.multi_gpu->dismiss(*team.backend, error.cause))
        throw;
      team.backend = nullptr;
      return std::current_exception();
    }
  }

  const Teams& teams_;
  const Sharing& sharing_;
  const Effect& effect_;
  const Context& context_;
  const int threads_ = thread_count();
  double reported_ = 0;
  /// It cancels the teams' work and the feeding.
  std::atomic<bool> ending_ = false;

  std::mutex mutex_;  ///< Guards all that follows.
  std::condition_variable changed_;
  std::deque<Slot> slots_;
  std::deque<int> free_teams_;  ///< The one that has waited longest comes first.
  int teams_left_;
  double delivered_ = 0;
  bool is_fed_ = false;
  std::exception_ptr error_;
  std::exception_ptr feeding_error_;
};

}  // namespace

void share_out(const Teams& teams, const Sharing& sharing, Effect& effect, const Context& context) {
  if (teams.count() == 1) {
    double done = 0;
    return sharing.feed([&](const std::unique_ptr<Piece>& piece) {
      const double before = std::exchange(done, std::min(done + piece->share(), 1.0));
      piece->render(effect, context.part(before, done));
      piece->deliver();
    });
  }
  if (!teams.are_cards() && context.probes.most_cpu_teams != nullptr)
    *context.probes.most_cpu_teams = std::max(*context.probes.most_cpu_teams, teams.count());
  Dispatcher(teams, sharing, effect, context).run();
}

}  // namespace morphogen::inline delivery

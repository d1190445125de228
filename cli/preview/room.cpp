#include "preview/room.h"

#include <chrono>
#include <mutex>

#include "core/on_exit.h"
#include "core/shortfall.h"
#include "core/threads.h"
#include "pipeline/budget.h"

namespace morphogen::preview {
namespace {

/// The server's libraries and threads.
constexpr int64_t kServerBytes = int64_t{16} << 20;
constexpr int64_t kLeastSpareBytes = int64_t{32} << 20;
constexpr int kAllWork = int{Room::viewing} + Room::printing + Room::thumbnails + Room::decoding;

template <class Lock>
Lock patiently(std::shared_timed_mutex& mutex, const std::function<void()>& look_up) {
  Lock lock(mutex, std::defer_lock);
  while (!lock.try_lock_for(std::chrono::milliseconds(50))) look_up();
  return lock;
}

}  // namespace

Room::Room(int64_t budget)
    : budget_(budget),
      program_bytes_(process_memory(thread_count())),
      sixteenth_((budget - program_bytes_ - kServerBytes) / 16) {
  const int64_t least = program_bytes_ + kServerBytes + kLeastSpareBytes;
  if (budget < least) throw BudgetTooSmall(budget, least);
}

void Room::clear() {
  for (const auto& tenant : tenants_) tenant();
}

void Room::work_within(Share share, const std::function<void(int64_t)>& work,
                       const std::function<void()>& look_up) {
  try {
    const auto beside_others =
        patiently<std::shared_lock<std::shared_timed_mutex>>(mutex_, look_up);
    return work(program_bytes_ + bytes(share));
  } catch (const Shortfall&) {
    look_up();
  }
  const auto alone = patiently<std::unique_lock<std::shared_timed_mutex>>(mutex_, look_up);
  clear();
  const OnExit leave([this] { clear(); });
  try {
    work(program_bytes_ + kAllWork * sixteenth_);
  } catch (const BudgetTooSmall& error) {
    throw BudgetTooSmall(budget_,
                         program_bytes_ + kServerBytes +
                             16 * divide_up<int64_t>(error.needed() - program_bytes_, kAllWork));
  }
}

}  // namespace morphogen::preview

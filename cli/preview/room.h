#pragma once

#include <cstdint>
#include <functional>
#include <shared_mutex>
#include <vector>

namespace morphogen::preview {

/// The preview's memory budget, shared out among all that it holds and does at once.
class Room {
 public:
  /// In sixteenths of what the program itself leaves. They add up to all of it, if a view counts
  /// three times: as pixels, as an answer, and as the answer before, which is still being sent.
  enum Share : uint8_t {
    source = 2,
    kept_print = 1,
    view = 1,
    viewing = 4,
    printing = 4,
    thumbnails = 1,
    decoding = 1
  };

  /// Throws BudgetTooSmall if the program itself would leave too little.
  explicit Room(int64_t budget);

  [[nodiscard]] int64_t bytes(Share share) const { return sixteenth_ * share; }

  /// `clear` frees what a kind of work keeps from one time to the next. It is called only while no
  /// work is under way.
  void add_tenant(std::function<void()> clear) { tenants_.push_back(std::move(clear)); }

  /// Gives `work` its budget, which counts the program too. If that is too small, `work` is called
  /// again, alone and with the shares of all other work. While it waits, `look_up` may throw.
  void work_within(
      Share share, const std::function<void(int64_t)>& work,
      const std::function<void()>& look_up = [] {});

 private:
  void clear();

  int64_t budget_;
  int64_t program_bytes_;
  int64_t sixteenth_;
  std::shared_timed_mutex mutex_;
  std::vector<std::function<void()>> tenants_;
};

}  // namespace morphogen::preview

#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <queue>
#include <vector>

namespace morphogen::inline models {

/// Pixels filed under the tick of their birth: a ring of buckets, and a heap for the distant
/// future.
class CalendarQueue {
 public:
  static constexpr int64_t kNever = INT64_MAX;

  CalendarQueue() : ring_(kRing) {}

  /// `wait` is at least 1, and `now` is the last tick that was taken, or later.
  [[gnu::always_inline]] void add(uint32_t pixel, int64_t now, int wait) {
    std::vector<uint32_t>& bucket = ring_[static_cast<uint64_t>(now + wait) % kRing];
    if (wait >= kRing || bucket.size() == bucket.capacity()) return add_slowly(pixel, now, wait);
    bucket.emplace_back(pixel);
    ++in_ring_;
  }

  /// The first tick after `now` that has any.
  [[nodiscard]] int64_t next_after(int64_t now) const {
    const int64_t distant = distant_.empty() ? kNever : distant_.top().first;
    for (int64_t tick = now + 1; in_ring_ > 0 && tick < distant; ++tick) {
      if (!ring_[tick % kRing].empty()) return tick;
    }
    return distant;
  }

  /// Replaces `pixels` with those of this tick. No earlier tick has any left.
  void take(int64_t tick, std::vector<uint32_t>& pixels) {
    // The spent buffer goes to a bucket that is about to fill, so only a few large ones exist.
    std::vector<uint32_t>& soon = ring_[(tick + kSoon) % kRing];
    if (soon.capacity() < pixels.capacity()) {
      pixels.assign(soon.begin(), soon.end());
      pixels.swap(soon);
    }
    pixels.clear();
    pixels.swap(ring_[tick % kRing]);
    in_ring_ -= std::ssize(pixels);
    for (; !distant_.empty() && distant_.top().first == tick; distant_.pop()) {
      pixels.push_back(distant_.top().second);
    }
  }

 private:
  [[gnu::noinline]] void add_slowly(uint32_t pixel, int64_t now, int wait) {
    if (wait >= kRing) return distant_.emplace(now + wait, pixel);
    ring_[(now + wait) % kRing].push_back(pixel);
    ++in_ring_;
  }

  static constexpr int kRing = 4096;
  static constexpr int kSoon = 100;
  using Entry = std::pair<int64_t, uint32_t>;

  std::vector<std::vector<uint32_t>> ring_;
  int64_t in_ring_ = 0;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> distant_;
};

}  // namespace morphogen::inline models

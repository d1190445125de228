#pragma once

#include <algorithm>
#include <chrono>
#include <string>
#include <vector>

namespace morphogen::inline core {

/// The seconds spent in each stage, in the order in which they first ran. For one thread at a time.
class StageTimes {
 public:
  struct Entry {
    std::string name;
    double seconds = 0;
  };

  void add(const std::string& name, double seconds) {
    auto found = std::find_if(entries_.begin(), entries_.end(),
                              [&](const Entry& e) { return e.name == name; });
    if (found == entries_.end()) found = entries_.insert(found, {name});
    found->seconds += seconds;
  }
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;
};

template <class Work>
double seconds_taken(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// By the host's clock. `times` may be null.
template <class Work>
void time_stage(StageTimes* times, const char* name, const Work& work) {
  if (times == nullptr) return work();
  times->add(name, seconds_taken(work));
}

}  // namespace morphogen::inline core

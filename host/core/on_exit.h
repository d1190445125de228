#pragma once

#include <utility>

namespace morphogen::inline core {

/// Does something as its scope ends, in whatever way. That must not throw.
template <class Action>
class OnExit {
 public:
  explicit OnExit(Action action) : action_(std::move(action)) {}
  ~OnExit() { action_(); }
  OnExit(const OnExit&) = delete;
  OnExit& operator=(const OnExit&) = delete;

 private:
  Action action_;
};

}  // namespace morphogen::inline core

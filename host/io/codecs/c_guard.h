#pragma once

#include <csetjmp>
#include <exception>
#include <string>
#include <utility>

namespace morphogen::inline io {

/// Carries failures out of a C library whose error handler must not return. Exceptions may not
/// cross its frames, so the handler jumps back to `call`, which reports from there.
class CGuard {
 public:
  /// Runs `work`, which holds no object with a destructor. Returns false, or throws what a callback
  /// threw, if it was left by `leave`.
  template <class Work>
  [[nodiscard]] bool call(const Work& work) {
    if (setjmp(place_) != 0) {
      if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
      return false;
    }
    work();
    return true;
  }

  /// For the library's error handler.
  [[noreturn]] void leave(const char* message) {
    message_ = message;
    std::longjmp(place_, 1);
  }

  /// For a callback's body.
  template <class Work>
  void callback(const Work& work) {
    try {
      work();
      return;
    } catch (...) {
      thrown_ = std::current_exception();
    }
    leave("");
  }

  [[nodiscard]] const std::string& message() const { return message_; }

 private:
  std::jmp_buf place_{};
  std::string message_;
  std::exception_ptr thrown_;
};

}  // namespace morphogen::inline io

#pragma once

namespace morphogen::test {

/// While it lives, the CUDA module is one whose cards are the CPU back end under other names. They
/// are far quicker than the emulator's, and ThreadSanitizer can follow them.
class FakeCards {
 public:
  /// Card `failing`, if there is one, passes the check of `auto`, and fails at its first work.
  explicit FakeCards(int count, int failing = -1);
  ~FakeCards();
  FakeCards(const FakeCards&) = delete;
  FakeCards& operator=(const FakeCards&) = delete;
};

}  // namespace morphogen::test

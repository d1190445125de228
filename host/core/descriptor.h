#pragma once

#include <utility>

namespace morphogen {

/// Owns an open file. Its number is never that of a standard stream, even where the process has
/// closed those, so that nobody's messages land in the file.
class Descriptor {
 public:
  /// Numbers below this are left to the standard streams, and to files handed to other programs.
  static constexpr int kLowest = 10;

  Descriptor() = default;
  /// Takes what `open` or the like returned. After a failure it is empty, and `errno` says why.
  explicit Descriptor(int opened);
  ~Descriptor();
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }

  /// Another descriptor for a file that stays the caller's.
  static Descriptor copy_of(int number);

  explicit operator bool() const { return number_ >= 0; }
  [[nodiscard]] int number() const { return number_; }

 private:
  int number_ = -1;
};

}  // namespace morphogen

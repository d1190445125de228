#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace morphogen {

/// Another program, started without a shell, with a pipe to or from it. Unless it has been waited
/// for, it is killed with this object.
class Child {
 public:
  enum class Pipe : uint8_t { from_it, to_it };
  /// The number under which it gets `shared_file`.
  static constexpr int kSharedFile = 3;

  /// `subject` starts its errors. Throws an Error if the program is missing.
  Child(std::string subject, const std::vector<std::string>& command, Pipe pipe,
        int shared_file = -1);
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  /// A name by which what it writes can be opened.
  [[nodiscard]] std::string pipe_name() const;
  void write(std::span<const uint8_t> bytes);
  /// Closes the pipe and waits. Throws an Error, with its own complaint, if it failed.
  void finish();

 private:
  std::string subject_;
  std::string program_;
  int process_ = -1;
  int pipe_ = -1;
  int log_ = -1;
};

}  // namespace morphogen

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/os/descriptor.h"
#include "core/os/input_file.h"

namespace morphogen::inline core {

using CommandLine = std::vector<std::string>;

/// Splits at spaces. It is for the project's own words: no user's text is ever part of a command.
void add_words(CommandLine& command, const std::string& words);

/// Another program, with a pipe to or from it. Unless it has been waited for, it is killed with
/// this object.
class Child {
 public:
  enum class Pipe : uint8_t { from_it, to_it };

  /// The name by which it can open one of the files that it is given. Since it never sees a user's
  /// name, it cannot take one for an option, a pattern or a network address.
  static std::string name_of_file(int index);
  /// The descriptor by which it has that file.
  static int number_of_file(int index);

  /// `subject` starts its errors. Throws an Error if the program is missing.
  Child(std::string subject, const CommandLine& command, Pipe pipe, const std::vector<int>& files);
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  /// What it writes.
  [[nodiscard]] InputFile output() const;
  void write(std::span<const uint8_t> bytes);

  /// Closes the pipe and waits. Returns whether it succeeded.
  [[nodiscard]] bool wait();
  /// The same, but throws an Error with its own complaint.
  void finish();
  /// The start and the end of what it has said.
  [[nodiscard]] std::string log() const;
  /// The first line of that, without the program's own prefixes.
  [[nodiscard]] std::string complaint() const;
  [[noreturn]] void fail() const;

 private:
  [[noreturn]] void fail_to_start(int error) const;

  std::string subject_;
  std::string program_;
  int process_ = -1;
  bool succeeded_ = false;
  Descriptor pipe_;
  Descriptor log_;
  Descriptor status_;  ///< Where a shell writes the exit status, if one has to.
};

}  // namespace morphogen::inline core

// Running programs, and the files around the tests.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <string>
#include <vector>

namespace morphogen::test {

using Words = std::vector<std::string>;

/// Splits at spaces.
Words words(const std::string& text);
Words operator+(Words a, const Words& b);

struct Outcome {
  int status = 0;  ///< 128 more than the signal, if one ended it.
  std::string out;
  std::string error;
  int64_t peak_bytes = 0;
};

/// A program running in the background. No shell is involved.
class Process {
 public:
  explicit Process(const Words& command);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void send(int signal) const;
  /// Waits until the program has written this many bytes, to any file.
  void await_written(int64_t bytes) const;
  Outcome wait();

 private:
  int id_ = -1;
  int out_;
  int error_;
};

Outcome run_command(const Words& command);
/// Runs morphogen.
Outcome run_program(const Words& arguments);

/// Succeeds if the run gave this status and one line of error that holds `text`.
testing::AssertionResult failed_with(const Outcome& outcome, int status, const std::string& text);
testing::AssertionResult succeeded(const Outcome& outcome);

std::string source_path(const std::string& name);
std::string build_path(const std::string& name);
/// A file in the folder of photographs and test files that lies beside the checkout.
std::string shared_path(const std::string& name);

#define SKIP_WITHOUT_SHARED_FILES()                                                       \
  if (!std::filesystem::exists(shared_path("photos"))) {                                  \
    GTEST_SKIP() << "the photographs and test files (../shared) are not on this machine"; \
  }

std::string read_file(const std::string& path);
void write_file(const std::string& path, const std::string& content);
/// Sorted, hidden ones included.
Words files_in(const std::string& folder);

/// Runs each test in an empty folder of its own.
class InFolder : public testing::Test {
 protected:
  InFolder();
  ~InFolder() override;

 private:
  std::filesystem::path before_ = std::filesystem::current_path();
  std::string folder_;
};

}  // namespace morphogen::test

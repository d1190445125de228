// All that the program says.
#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace morphogen::cli {

/// Prints a report on standard output.
void print(std::string_view text);

/// Prints one line on standard error, after the program's name. Control characters, which a file's
/// name may hold, are shown as escapes.
void say(std::string_view line);

/// Shows nothing for short work; then a bar with the time left on a terminal, and a few plain lines
/// elsewhere.
class Progress {
 public:
  Progress();
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void show(double share);
  /// For a stream whose length is unknown.
  void count(int64_t frames);
  [[nodiscard]] double seconds() const;

 private:
  using Clock = std::chrono::steady_clock;

  bool terminal_;
  Clock::time_point start_ = Clock::now();
  double next_seconds_;
  double next_share_ = 0;
};

/// "45 s", "3 min 20 s", "2 h 05 min".
std::string duration_text(double seconds);

}  // namespace morphogen::cli

#include "console.h"

#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <mutex>

#include "core/os/descriptor.h"
#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen::cli {
namespace {

bool bar_is_showing = false;

/// A notice may come from any thread.
std::mutex console_mutex;

void clear_bar() {
  const std::lock_guard lock(console_mutex);
  if (bar_is_showing) std::fputs("\r\033[K", stderr);
  bar_is_showing = false;
}

std::string two_digits(long value) {
  return (value < 10 ? "0" : "") + std::to_string(value);
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw Error(std::string("standard output: cannot write it (") + std::strerror(errno) + ")");
  }
}

void say(std::string_view line) {
  std::string shown = "morphogen: ";
  for (const char letter : line) {
    const auto code = static_cast<unsigned char>(letter);
    if (code < 0x20 || code == 0x7F) {
      shown += "\\x" + hex_of({code});
    } else {
      shown += letter;
    }
  }
  clear_bar();
  std::fputs((shown + '\n').c_str(), stderr);
}

std::string duration_text(double seconds) {
  const long whole = std::lround(std::ceil(seconds));
  if (whole < 60) return std::to_string(whole) + " s";
  if (whole < 3600) return std::to_string(whole / 60) + " min " + two_digits(whole % 60) + " s";
  return std::to_string(whole / 3600) + " h " + two_digits(whole / 60 % 60) + " min";
}

Progress::Progress() : terminal_(is_terminal(kStandardError)), next_seconds_(terminal_ ? 0.5 : 2) {}

Progress::~Progress() {
  clear_bar();
}

double Progress::seconds() const {
  return std::chrono::duration<double>(Clock::now() - start_).count();
}

void Progress::count(int64_t frames) {
  if (seconds() < next_seconds_) return;
  const std::string status = std::to_string(frames) + " frames in " + duration_text(seconds());
  next_seconds_ = terminal_ ? seconds() + 0.1 : 2 * seconds();
  if (!terminal_) return say(status);
  const std::lock_guard lock(console_mutex);
  std::fprintf(stderr, "\r%s\033[K", status.c_str());
  bar_is_showing = true;
}

void Progress::show(double share) {
  const double seconds = this->seconds();
  if (seconds < next_seconds_ || share <= next_share_ || share >= 1) return;
  const std::string status = std::to_string(static_cast<int>(100 * share)) + "%, " +
                             duration_text(seconds * (1 - share) / share) + " left";
  if (!terminal_) {
    say(status);
    next_seconds_ = seconds + 2;
    next_share_ = share + 0.1;
    return;
  }
  constexpr size_t kWidth = 30;
  std::string bar(static_cast<size_t>(share * kWidth), '#');
  bar.resize(kWidth, '-');
  const std::lock_guard lock(console_mutex);
  std::fprintf(stderr, "\r[%s] %s\033[K", bar.c_str(), status.c_str());
  bar_is_showing = true;
  next_seconds_ = seconds + 0.1;
}

}  // namespace morphogen::cli

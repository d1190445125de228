#include "io/video/timing.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <utility>
#include <vector>

namespace morphogen::inline io {
namespace {

/// A frame's time is usually stored to a thousandth of a second.
constexpr double kClockError = 0.0011;
/// Frames are not repeated faster than this to keep their times exact.
constexpr double kFastestChosenRate = 60.5;

/// A frame that lies less than this share of a frame from its turn is on time.
constexpr double kOnTime = 0.6;

/// The usual rate that this one was meant to be, if there is one.
Fraction nearest_rate(double rate) {
  const auto whole = static_cast<int>(std::lround(std::clamp(rate, 1.0, 1e5)));
  for (const Fraction usual : {Fraction{whole, 1}, Fraction{1000 * whole, 1001}}) {
    if (std::fabs(usual.value() / rate - 1) < 3e-4) return usual;
  }
  const auto period = static_cast<int>(std::lround(std::clamp(1e4 / rate, 1.0, 1e9)));
  return {10'000 / std::gcd(10'000, period), period / std::gcd(10'000, period)};
}

/// `sorted` is not empty, and all of it is positive.
Fraction choose_rate(const std::vector<double>& sorted, Fraction declared) {
  const double short_time = sorted[sorted.size() / 10];
  const double median = sorted[sorted.size() / 2];
  for (const double usual : {short_time, median}) {
    if (declared.numerator > 0 && std::fabs(usual * declared.value() - 1) < 0.4)
      return declared.denominator > 1001 ? nearest_rate(declared.value()) : declared;
  }
  // An animation's frames are often held for whole multiples of one period.
  for (int parts = 1; parts / sorted.front() < kFastestChosenRate; ++parts) {
    const double period = sorted.front() / parts;
    const auto fits = [period](double time) {
      return std::fabs(std::remainder(time, period)) < kClockError;
    };
    if (!std::all_of(sorted.begin(), sorted.end(), fits)) continue;
    const double total = std::accumulate(sorted.begin(), sorted.end(), 0.0);
    return nearest_rate(std::round(total / period) / total);
  }
  // A camera's or a browser's come about so often, with pauses.
  const auto pauses = std::upper_bound(sorted.begin(), sorted.end(), 2 * median);
  const double rate =
      static_cast<double>(pauses - sorted.begin()) / std::accumulate(sorted.begin(), pauses, 0.0);
  return nearest_rate(rate >= 10 ? std::round(rate) : rate);
}

Timing timing_at(Fraction rate, std::span<const double> seconds) {
  Timing timing{rate, true, std::ssize(seconds)};
  double end = 0;
  for (size_t i = 0; i < seconds.size(); ++i) {
    end += seconds[i] * rate.value();
    timing.regular = timing.regular && std::fabs(end - static_cast<double>(i + 1)) < kOnTime;
  }
  if (!timing.regular) timing.frames = std::llround(std::clamp(end, 1.0, 1e15));
  return timing;
}

}  // namespace

Fraction fraction_in(std::string_view text, Fraction otherwise) {
  Fraction read;
  const char* const end = text.data() + text.size();
  const char* between = std::from_chars(text.data(), end, read.numerator).ptr;
  if (between == end || (*between != ':' && *between != '/')) return otherwise;
  const bool whole = std::from_chars(between + 1, end, read.denominator).ptr == end;
  return whole && read.numerator > 0 && read.denominator > 0 ? read : otherwise;
}

std::string text_of(Fraction fraction, char between) {
  return std::to_string(fraction.numerator) + between + std::to_string(fraction.denominator);
}

Timing timing_of(std::span<const double> seconds, Fraction declared) {
  std::vector<double> sorted;
  std::copy_if(seconds.begin(), seconds.end(), std::back_inserter(sorted),
               [](double time) { return time > 1e-5 && time < 1e6; });
  std::sort(sorted.begin(), sorted.end());
  if (!sorted.empty()) return timing_at(choose_rate(sorted, declared), seconds);
  return {declared.numerator > 0 ? declared : Timing().rate, true, std::ssize(seconds)};
}

Timing animation_timing(std::span<const double> seconds) {
  constexpr double kFastest = 100;
  const Timing usual = timing_of(seconds);
  if (usual.regular) return usual;
  const double shortest = std::max(*std::min_element(seconds.begin(), seconds.end()), 1 / kFastest);
  if (shortest + kClockError > 1 / usual.rate.value()) return usual;
  return timing_at({static_cast<int>(std::ceil(1 / shortest - 1e-6)), 1}, seconds);
}

int64_t FrameSlots::place(double time) {
  // In seconds. A clock that goes back by more than this was started again.
  constexpr double kRestart = 0.5;
  const auto turn = static_cast<double>(slot_ + 1);
  if (std::isnan(time)) {
    exact_ = turn;
    return ++slot_;
  }
  if (!origin_ || time * rate_ - *origin_ < exact_ - kRestart * rate_)
    origin_ = time * rate_ - turn;
  const double before = std::exchange(exact_, time * rate_ - *origin_);
  const bool on_time = regular_ && (std::fabs(exact_ - turn) < kOnTime || exact_ <= before);
  return slot_ = on_time ? slot_ + 1 : std::max<int64_t>(slot_, std::llround(exact_));
}

int64_t FrameSlots::end(double seconds) const {
  return std::max<int64_t>(slot_ + 1, regular_ ? 0 : std::llround(exact_ + seconds * rate_));
}

std::optional<std::string> later_timecode(const std::string& timecode, int64_t frames,
                                          Fraction rate) {
  // The frames have as many digits as the rate needs.
  constexpr std::string_view kForm = "00:00:00:000";
  if (timecode.size() + 2 < kForm.size() || timecode.size() > kForm.size()) return std::nullopt;
  const bool dropping = timecode[8] == ';';
  for (size_t i = 0; i < timecode.size(); ++i) {
    const bool digit = timecode[i] >= '0' && timecode[i] <= '9';
    if (kForm[i] == '0' ? !digit : timecode[i] != ':' && !(i == 8 && dropping)) return std::nullopt;
  }
  const auto part = [&](int index) { return std::stoll(timecode.substr(size_t{3} * index, 3)); };
  const int64_t second = std::llround(rate.value());
  if (second < 1 || second > 255 || (dropping && second % 30 != 0)) return std::nullopt;
  // Nine minutes in ten leave out their first few numbers.
  const int64_t dropped = dropping ? second / 15 : 0;
  const int64_t minutes = 60 * part(0) + part(1);
  int64_t count =
      (60 * minutes + part(2)) * second + part(3) - dropped * (minutes - minutes / 10) + frames;
  const int64_t ten_minutes = 600 * second - 9 * dropped;
  count +=
      dropped * (9 * (count / ten_minutes) +
                 std::max<int64_t>(count % ten_minutes - dropped, 0) / (60 * second - dropped));
  std::array<char, 64> text{};
  std::snprintf(text.data(), text.size(), "%02d:%02d:%02d%c%02d",
                static_cast<int>(count / (3600 * second) % 24),
                static_cast<int>(count / (60 * second) % 60), static_cast<int>(count / second % 60),
                timecode[8], static_cast<int>(count % second));
  return text.data();
}

}  // namespace morphogen::inline io

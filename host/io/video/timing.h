// Frame rates, and the constant rate that stands for frames which each last their own time.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace morphogen {

struct Fraction {
  int numerator = 0;
  int denominator = 0;

  [[nodiscard]] double value() const { return 1.0 * numerator / denominator; }
};

/// Two positive whole numbers with a colon or a slash between, or else `otherwise`.
Fraction fraction_in(std::string_view text, Fraction otherwise);
std::string text_of(Fraction fraction, char between);

struct Timing {
  Fraction rate{25, 1};
  bool regular = true;  ///< Whether each frame comes exactly once at that rate.
  int64_t frames = 0;   ///< At that rate.
};

/// `seconds` says how long each frame is shown. The rate that the file `declared` is kept where it
/// fits them: some files declare only their clock's.
Timing timing_of(std::span<const double> seconds, Fraction declared = {});

/// An SMPTE timecode such as 01:00:00:00, or 01:00:00;00 with dropped numbers, this many frames
/// later. Nothing if the text is no timecode at this rate.
std::optional<std::string> later_timecode(const std::string& timecode, int64_t frames,
                                          Fraction rate);

}  // namespace morphogen

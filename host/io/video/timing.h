// Frame rates, and the constant rate that stands for frames which each last their own time.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include "core/text.h"

namespace morphogen::inline io {

using core::text_of;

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
/// The same for a GIF or the like, of which every frame was drawn to be seen. Up to 100 frames a
/// second, the rate is high enough to leave none out.
Timing animation_timing(std::span<const double> seconds);

/// Gives each decoded frame its slot: the number of the first frame at the constant rate that shows
/// it. It is shown until the next one's slot, and so not at all if that is no later.
class FrameSlots {
 public:
  explicit FrameSlots(const Timing& timing)
      : rate_(timing.rate.value()), regular_(timing.regular) {}

  /// For each frame in turn, with the time in seconds at which it is shown, or NaN.
  int64_t place(double time);
  /// The slot after the last frame, if that is shown for so many seconds.
  [[nodiscard]] int64_t end(double seconds) const;

 private:
  double rate_;
  bool regular_;
  std::optional<double> origin_;  ///< Where slot 0 lies on the file's clock, counted in frames.
  double exact_ = -1;             ///< The last frame's slot, before it was rounded.
  int64_t slot_ = -1;
};

/// An SMPTE timecode such as 01:00:00:00, or 01:00:00;00 with dropped numbers, this many frames
/// later. Nothing if the text is no timecode at this rate.
std::optional<std::string> later_timecode(const std::string& timecode, int64_t frames,
                                          Fraction rate);

}  // namespace morphogen::inline io

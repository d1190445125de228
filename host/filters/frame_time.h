#pragma once

#include <cstdint>
#include <map>
#include <memory>

#include "filters/way_back.h"

namespace morphogen::inline filters {

/// Frames a second, where neither an input nor --fps gives a rate.
inline constexpr int kUsualRate = 25;

/// A part of a sound's spectrum, in hertz. A `high` of 0 stands for no limit.
struct Pitches {
  double low = 0;
  double high = 0;

  auto operator<=>(const Pitches&) const = default;
};

/// Where a picture lies in its sequence or animation, whatever part of that is rendered.
struct FrameTime {
  int64_t place = 0;   ///< From 0.
  int64_t number = 0;  ///< As --frames counts it.
  int64_t count = 1;   ///< Of all the frames; 0 if that is unknown.
  /// Frames to the next one from which a shard may start.
  int64_t until_lead_in = INT32_MAX;
  double rate = 0;                 ///< Frames a second; 0 unless they are a video's.
  bool has_gaps = false;           ///< Whether the frames' numbers leave any out.
  double shown_rate = kUsualRate;  ///< That of the result.
  /// From 0 to 1, for those that fields listen to. It is empty for a still.
  std::map<Pitches, double> loudness{};
  /// To the frame that --follow names, from that frame on.
  std::shared_ptr<const WayBack> way{};
};

}  // namespace morphogen::inline filters

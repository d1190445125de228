#include "source/motion/in_time.h"

#include "morphogen/error.h"

namespace morphogen::inline source {

double share_in_time(const FieldSource& source, const FrameTime& time, const std::string& flag) {
  if (source.kind == FieldSource::Kind::sound) {
    const auto found = time.loudness.find(source.pitches);
    return found != time.loudness.end() ? found->second : 0;
  }
  if (source.keys.empty() && time.count == 0)
    throw UsageError(flag + ": the input's length is unknown; " +
                     (source.kind == FieldSource::Kind::reveal
                          ? "give its times, as in reveal:0.5,0.5:0s:2s"
                          : "give values at frames, as in t:0=1,48=2"));
  const auto place = static_cast<double>(time.place);
  if (source.keys.empty())
    return std::min(place / static_cast<double>(std::max<int64_t>(time.count - 1, 1)), 1.0);
  const double now =
      source.counts_seconds ? place / time.shown_rate : static_cast<double>(time.number);
  const auto after = source.keys.upper_bound(now);
  if (after == source.keys.begin()) return after->second;
  const auto before = std::prev(after);
  if (after == source.keys.end()) return before->second;
  const double t = (now - before->first) / (after->first - before->first);
  return before->second + (after->second - before->second) * t * t * (3 - 2 * t);
}

}  // namespace morphogen::inline source

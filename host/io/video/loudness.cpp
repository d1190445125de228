#include "io/video/loudness.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/exact_math.h"
#include "core/threads.h"

namespace morphogen::inline io {
namespace {

using Stereo = std::array<float, 2>;

/// A filter of the second order, for both channels.
class Biquad {
 public:
  /// `share` is its corner's frequency over the rate of samples.
  Biquad(double share, double damping, bool passes_high) {
    const auto [cosine, sine] = exact::direction(360 * share);
    const double scale = 1 / (1 + damping * sine);
    outer_ = scale * (passes_high ? 1 + cosine : 1 - cosine) / 2;
    middle_ = (passes_high ? -2 : 2) * outer_;
    back_ = {-2 * cosine * scale, (1 - damping * sine) * scale};
  }

  double operator()(double sample, size_t channel) {
    // In silence it keeps the state away from subnormal numbers, which are slow.
    constexpr double kHum = 1e-20;
    auto& [first, second] = states_[channel];
    const double out = outer_ * sample + first + kHum;
    first = middle_ * sample - back_[0] * out + second;
    second = outer_ * sample - back_[1] * out;
    return out;
  }

 private:
  double outer_ = 0;
  double middle_ = 0;
  std::array<double, 2> back_{};
  std::array<std::array<double, 2>, 2> states_{};
};

/// Finds the root mean square of a band in each frame.
class BandMeter {
 public:
  BandMeter(Pitches band, double sample_rate) {
    // Each edge is a Butterworth filter of the fourth order.
    constexpr double kHighestCorner = 0.49;
    for (const double degrees : {22.5, 67.5}) {
      const double damping = exact::direction(degrees).x;
      if (band.low > 0)
        filters_.emplace_back(std::min(band.low / sample_rate, kHighestCorner), damping, true);
      if (band.high > 0 && band.high < kHighestCorner * sample_rate)
        filters_.emplace_back(band.high / sample_rate, damping, false);
    }
  }

  void add(std::span<const Stereo> samples) {
    for (const Stereo& pair : samples) {
      for (size_t channel = 0; channel < pair.size(); ++channel) {
        double sample = std::isfinite(pair[channel]) ? pair[channel] : 0;
        for (Biquad& filter : filters_) sample = filter(sample, channel);
        energy_ += sample * sample;
      }
    }
  }

  void end_frame(int64_t samples) {
    levels_.push_back(std::sqrt(std::exchange(energy_, 0) / static_cast<double>(2 * samples)));
    loudest_ = std::max(loudest_, levels_.back());
  }

  [[nodiscard]] double loudest() const { return loudest_; }

  /// They rise at once, and fall to a tenth in a quarter of a second.
  [[nodiscard]] std::vector<uint8_t> steps(double full, double rate) const {
    const double falling = exact::pow(0.1, 4 / rate);
    std::vector<uint8_t> steps;
    steps.reserve(levels_.size());
    double held = 0;
    for (const double level : levels_) {
      held = std::max(level, falling * held);
      steps.push_back(static_cast<uint8_t>(std::lround(kLoudest * held / full)));
    }
    return steps;
  }

 private:
  std::vector<Biquad> filters_;
  double energy_ = 0;
  double loudest_ = 0;
  std::vector<double> levels_;
};

/// It writes pairs of floats at the track's own rate, with silence in any gaps.
Child sound_decoder(const MediaFile& media, int64_t sample_rate) {
  CommandLine command;
  // Without its vector code, one ffmpeg gives the same bits on any processor.
  add_words(command, "ffmpeg -cpuflags 0 -v error -nostdin -copyts");
  media.add_as_input(command, 0);
  add_words(command, "-map 0:" + media.sound()->text("index") + " -af asetpts=PTS-(" +
                         text_of(media.video_start) +
                         ")/TB,aresample=async=1:first_pts=0 -ac 2 -ar " +
                         std::to_string(sample_rate) + " -f f32le pipe:1");
  return {media.file.path(), command, Child::Pipe::from_it, {media.file.descriptor()}};
}

}  // namespace

Loudness measure_loudness(const MediaFile& media, const std::set<Pitches>& bands, Fraction rate) {
  // What leaks into an empty band, and the hiss of a silent track, must not count as loud.
  constexpr double kLeastShareOfAll = 0.03;
  constexpr double kLeastLevel = 1e-3;
  const auto sample_rate = static_cast<int64_t>(media.sound()->number("sample_rate"));
  std::map<Pitches, BandMeter> meters;
  meters.try_emplace(Pitches(), Pitches(), sample_rate);
  for (const Pitches& band : bands) meters.try_emplace(band, band, sample_rate);

  Child decoder = sound_decoder(media, sample_rate);
  InputFile output = decoder.output();
  const double samples_in_frame = static_cast<double>(sample_rate) / rate.value();
  std::vector<Stereo> piece(size_t{1} << 14);
  bool has_ended = false;
  for (int64_t frame = 1, done = 0; !has_ended; ++frame, stop_if_cancelled()) {
    const int64_t first = done;
    const int64_t end = std::llround(static_cast<double>(frame) * samples_in_frame);
    while (done < end && !has_ended) {
      const size_t wanted = std::min<int64_t>(end - done, std::ssize(piece));
      const size_t count =
          output.read({reinterpret_cast<uint8_t*>(piece.data()), wanted * sizeof(Stereo)}) /
          sizeof(Stereo);
      for (auto& [band, meter] : meters) meter.add(std::span(piece).first(count));
      done += static_cast<int64_t>(count);
      has_ended = count < wanted;
    }
    if (has_ended && done == first) break;
    for (auto& [band, meter] : meters) meter.end_frame(std::max<int64_t>(end - first, 1));
  }
  decoder.finish();

  const double least = std::max(kLeastShareOfAll * meters.at({}).loudest(), kLeastLevel);
  Loudness loudness;
  for (const Pitches& band : bands) {
    const BandMeter& meter = meters.at(band);
    loudness[band] = meter.steps(std::max(meter.loudest(), least), rate.value());
  }
  return loudness;
}

}  // namespace morphogen::inline io

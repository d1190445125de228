// Curves, the tone controls, and blending by a plane of shares. A share is a tone: white is all.
#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// `value` times a share.
MORPHOGEN_HD inline int share_of(int value, int share) {
  // 2^14 / kWhite is just over 1 + 1/256, so this takes kWhite to exactly kQ14.
  return mul14(value, share + ((share + 128) >> 8));
}

/// The tone curve has an entry for every 16th tone.
inline constexpr int kCurveShift = 4;
inline constexpr int kCurveSize = (kWhite >> kCurveShift) + 1;

MORPHOGEN_HD inline int curve_index(int tone) {
  return clamp((tone + (1 << (kCurveShift - 1))) >> kCurveShift, 0, kCurveSize - 1);
}

/// Passes tones through a curve, with kCurveSize entries.
struct ApplyCurve {
  static constexpr const char* kName = "apply curve";
  Plane in;
  const int16_t* curve;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in);
    ports.table(curve, kCurveSize);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int tone = clamp<int>(in.at(x, y), 0, kWhite);
    const int low = min(tone >> kCurveShift, kCurveSize - 2);
    const int rise = (curve[low + 1] - curve[low]) * (tone - (low << kCurveShift));
    out.at(x, y) = static_cast<int16_t>(curve[low] + (rise >> kCurveShift));
  }
};

/// Takes a curve's nearest entry, where `ApplyCurve` interpolates.
struct LookUpTone {
  static constexpr const char* kName = "look up tone";
  Plane tones;
  const int16_t* curve;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(tones);
    ports.table(curve, kCurveSize);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    out.at(x, y) = curve[curve_index(tones.at(x, y))];
  }
};

/// Near enough to guide by: half green, and a quarter of each of the others.
struct Luma {
  static constexpr const char* kName = "luma";
  Plane red;
  Plane green;
  Plane blue;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(red, green, blue);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    out.at(x, y) = static_cast<int16_t>((red.at(x, y) + 2 * green.at(x, y) + blue.at(x, y)) >> 2);
  }
};

struct AddMultiple {
  static constexpr const char* kName = "add multiple";
  Plane in;
  int factor;
  Plane total;

  void declare(Ports& ports) {
    ports.updates(total);
    ports.reads(in);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    total.at(x, y) = static_cast<int16_t>(total.at(x, y) + factor * in.at(x, y));
  }
};

/// From `none` where the share is 0 to `all` where it is white.
struct Mix {
  static constexpr const char* kName = "mix";

  Plane none;
  Plane all;
  Plane share;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(none, all, share);
    ports.expects(share, 0, kWhite);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    out.at(x, y) = static_cast<int16_t>(none.at(x, y) +
                                        share_of(all.at(x, y) - none.at(x, y), share.at(x, y)));
  }
};

struct AtLeast {
  static constexpr const char* kName = "at least";

  int least;
  Plane values;

  void declare(Ports& ports) { ports.updates(values); }

  MORPHOGEN_HD void operator()(int x, int y) const {
    values.at(x, y) = static_cast<int16_t>(max<int>(values.at(x, y), least));
  }
};

struct WeighChannels {
  static constexpr const char* kName = "weigh channels";
  static constexpr int kWeightBits = 12;

  Plane channels[3];
  int weights[3];
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    for (Plane& channel : channels) ports.reads(channel);
    for (const int weight : weights)
      ports.expects(weight, -8 * (1 << kWeightBits), 8 << kWeightBits);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    int sum = 1 << (kWeightBits - 1);
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) sum += weights[c] * channels[c].at(x, y);
    out.at(x, y) = static_cast<int16_t>(clamp(sum >> kWeightBits, 0, kWhite));
  }
};

/// Moves a tone further from its surroundings; less so near black and white, which would clip.
struct LocalContrast {
  static constexpr const char* kName = "local contrast";

  Plane luma;
  Plane surround;
  int gain;  ///< Q8.
  Plane tones;

  void declare(Ports& ports) {
    ports.updates(tones);
    ports.reads_each(luma, surround);
    ports.expects(gain, -256, 4 * 256);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int tone = tones.at(x, y);
    const int change = (luma.at(x, y) - surround.at(x, y)) * gain >> 8;
    const int room = change > 0 ? kWhite - tone : tone;
    // It tends to the whole room as the change grows.
    tones.at(x, y) =
        static_cast<int16_t>(tone + quotient(change * room, magnitude(change) + room + 1));
  }
};

/// Passes each tone through a curve of its own, from among a family that `place` runs through.
struct ApplyCurves {
  static constexpr const char* kName = "apply curves";
  static constexpr int kPlaceShift = 9;
  static constexpr int kCurves = (kWhite >> kPlaceShift) + 2;

  Plane in;
  Plane place;
  const int16_t* curves;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(in, place);
    ports.table(curves, int64_t{kCurves} * kCurveSize);
    ports.expects(in, 0, kWhite);
    ports.expects(place, 0, kWhite);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int first = (place.at(x, y) >> kPlaceShift) * kCurveSize + curve_index(in.at(x, y));
    const int rise =
        (curves[first + kCurveSize] - curves[first]) * (place.at(x, y) & ((1 << kPlaceShift) - 1));
    out.at(x, y) = static_cast<int16_t>(curves[first] + (rise >> kPlaceShift));
  }
};

/// Interpolates among versions of a plane, such as its blurs at several widths.
struct BlendLevels {
  static constexpr const char* kName = "blend levels";
  static constexpr int kMostLevels = 4;

  Plane levels[kMostLevels];  ///< Those past `count` repeat the last.
  int gains[kMostLevels];     ///< Q8.
  int count;
  Plane place;  ///< 0 for the first level, and white for the last.
  int limit;    ///< Of the result's magnitude.
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    for (Plane& level : levels) ports.reads(level);
    ports.reads(place);
    ports.expects(place, 0, kWhite);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int at = share_of((count - 1) * kQ14, place.at(x, y));
    int sum = kQ14 / 2;
    MORPHOGEN_UNROLLED
    for (int i = 0; i < kMostLevels; ++i)
      sum += (levels[i].at(x, y) * gains[i] >> 8) * max(kQ14 - magnitude(at - i * kQ14), 0);
    out.at(x, y) = static_cast<int16_t>(clamp(sum >> kQ14Bits, -limit, limit));
  }
};

}  // namespace morphogen::stage

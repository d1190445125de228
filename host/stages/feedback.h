// The feedback term, on nodes: the running sum of the blurred excess of coverage over tone.
#pragma once

#include "core/fixed.h"
#include "stages/carry.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// Feedback never moves a cell's threshold by more than this.
inline constexpr int kMaxFeedback = 8000;

template <class T>
MORPHOGEN_HD int node_sum(const RingBuffer<T>& cells, int shift, int x, int y) {
  int sum = 0;
  for (int dy = 0; dy < 1 << shift; ++dy) {
    for (int dx = 0; dx < 1 << shift; ++dx) {
      sum += cells.folded((x << shift) + dx, (y << shift) + dy);
    }
  }
  return sum;
}

struct MeanTone {
  static constexpr const char* kName = "mean tone";
  Plane tones;
  Plane mean;
  int shift;

  void declare(Ports& ports) {
    ports.writes(mean);
    ports.reads(tones);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    mean.at(x, y) = static_cast<int16_t>(node_sum(tones, shift, x, y) >> (2 * shift));
  }
};

/// Half of coverage less tone.
struct Excess {
  static constexpr const char* kName = "excess";
  BytePlane state;
  Plane mean;
  Plane excess;
  int shift;

  void declare(Ports& ports) {
    ports.writes(excess);
    ports.reads_each(state, mean);
    ports.expects(mean, 0, kWhite);
    ports.expects(shift, 0, 3);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int coverage = node_sum(state, shift, x, y) * (kWhite >> (2 * shift));
    excess.at(x, y) = static_cast<int16_t>((coverage - mean.at(x, y)) >> 1);
  }
};

struct Integrate {
  static constexpr const char* kName = "integrate";
  Plane excess;
  Plane total;
  int gain;
  bool first;       ///< `total` holds nothing yet.
  Plane retention;  ///< If present, nodes that are held keep their total.

  void declare(Ports& ports) {
    if (first) ports.writes(total);
    if (!first) ports.updates(total);
    ports.reads_each(excess, retention);
    ports.expects(gain, 0, kQ15 - 1);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    if (retention && retention.at(x, y) == kHeld) return;
    const int sum = (first ? 0 : total.at(x, y)) + mul15(excess.at(x, y), gain);
    total.at(x, y) = static_cast<int16_t>(clamp(sum, -kMaxFeedback, kMaxFeedback));
  }
};

/// Marks can be drawn out or squeezed a long way before they split or merge of themselves. So where
/// the scene is stretched, the middle of each mark and gap is inhibited, until it splits; and where
/// it is squeezed, thin ones are starved.
struct ResistStretch {
  static constexpr const char* kName = "resist stretch";
  Plane near;  ///< The excess, blurred over about a mark's width.
  Plane far;   ///< And over several.
  Plane stretch;
  int splitting;  ///< Q15, at the greatest stretch.
  int merging;
  Plane total;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(near, far, stretch, total);
    ports.expects(stretch, -kSignedLimit, kSignedLimit);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int amount = stretch.at(x, y);
    const int gain = amount * (amount > 0 ? splitting : merging) / (kSignedLimit + 1);
    out.at(x, y) = static_cast<int16_t>(clamp(
        total.at(x, y) + mul15(near.at(x, y) - far.at(x, y), gain), -kMaxFeedback, kMaxFeedback));
  }
};

}  // namespace morphogen::stage

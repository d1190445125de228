// Everything that decides a render's pixels, in integers. An effect makes a plan; any back end
// turns it into the same bits.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/fixed.h"
#include "core/geometry.h"
#include "rule/axis.h"
#include "rule/bank.h"
#include "rule/field.h"
#include "rule/gaussian.h"

namespace morphogen {

/// Feedback never moves a cell's threshold by more than this.
inline constexpr int kMaxFeedback = 8000;

/// The last step's field is cut off here, which leaves room for softening to overshoot.
inline constexpr int kFieldLimit = 6000;

/// The tone curve has an entry for every 16th tone.
inline constexpr int kCurveShift = 4;
inline constexpr int kCurveSize = (kWhite >> kCurveShift) + 1;

/// What a tone means to a cell.
struct CurveEntry {
  int16_t bias = 0;
  int16_t start = 0;  ///< The cell starts alive where the blurred noise exceeds this.
};

/// How a picture sets the cells' thresholds and their start.
struct PicturePlan {
  Size source;
  Axis across;  ///< From the source's pixels to cells.
  Axis down;
  BlurTaps soft;   ///< Smooths the tones that index the curve and give edges.
  BlurTaps grain;  ///< Smooths the noise. It reaches no further than `soft`.
  BlurTaps broad;  ///< Detail is what this blur removes.
  std::vector<CurveEntry> curve;
  int detail_gain = 0;  ///< Over 2^12.
  int noise_gain = 0;   ///< Over 2^12.
};

/// How fields set a pattern's cells up.
struct PatternPlan {
  std::array<Field, 2> biases;  ///< They are added.
  Field level;                  ///< Picks among the bank's sets of `angles` kernels.
  std::optional<Field> start;   ///< Alive where it is positive. Without it, noise.
};

/// Marks follow the picture's edges: the nearby ones, and where there are none, those further off.
struct FollowPlan {
  BlurTaps near;  ///< On nodes.
  BlurTaps far;   ///< Applied to the result of `near`.
};

/// Thresholds move against the difference between coverage and tone.
struct FeedbackPlan {
  BlurTaps blur;       ///< On nodes.
  int gain = 0;        ///< Over 2^15, of an error in which white is kWhite / 2.
  int first_step = 0;  ///< The first step that feels it, counting from 0.
};

/// Frames after the first start from the last one's marks, and leave them alone where the picture
/// has not changed.
struct CarryPlan {
  int threshold = 0;  ///< The change of tone that counts.
  int steps = 1;      ///< In such a frame; no more than in the first.
  BlurTaps spread;    ///< On nodes: how far around a change the marks may move.
};

/// The classic rule weighs a second bank's sum against the first's, over a state with noise on it.
struct ClassicPlan {
  /// The state is scaled by this, so that weak noise can be added in integers.
  static constexpr int kAlive = 8;
  /// The sum of each kernel of both banks.
  static constexpr int kUnit = 1 << 14;
  /// A weight of 1.
  static constexpr int kWeightOne = 1 << 12;

  std::shared_ptr<const Bank> inhibitors;
  std::vector<int16_t> weight_curve;  ///< Indexed as the tone curve is.
  std::optional<Field> weight;        ///< In place of the curve.
  int noise_height = 0;               ///< Noise is 0, or this with either sign.
  int noise_chance = 0;               ///< That it is not 0, over 2^15.
};

/// Where each pixel lies among the columns and rows of a grid that is turned or sheared.
struct Slant {
  static constexpr int kBits = 32;
  Linear column;
  Linear row;
};

/// How the last step's smooth field becomes pixels.
struct DrawingPlan {
  BlurTaps soften;  ///< Rounds off the field's jumps between kernels. May be empty.
  Axis across;      ///< From cells to pixels.
  Axis down;
  int depth = 8;
  bool field = false;  ///< Draws the field itself, at 16 bits, with half of full for zero.
  /// With it, `across` gives only the width, and `down` only which rows each row of pixels reads.
  std::optional<Slant> slant{};

  [[nodiscard]] Size size() const { return {across.size(), down.size()}; }
  /// Whether each cell is a pixel as it stands.
  [[nodiscard]] bool copies(Size grid) const {
    return size() == grid && across.taps == 1 && across.first.front() == 0 && soften.empty() &&
           !slant;
  }
  [[nodiscard]] int row_bytes() const { return divide_up(across.size() * depth, 8); }
};

/// At each step, a cell lives if its kernel's sum over the state, plus its bias, less its
/// feedback, is positive.
struct Plan {
  Size grid;
  Edge edge_x = Edge::mirror;
  Placement placement;
  Stretch stretch;  ///< For fields.
  int steps = 1;
  uint32_t key = 0;  ///< Of all noise.
  std::shared_ptr<const Bank> bank;
  /// The bank's kernels lie at this many evenly spaced angles.
  int angles = 1;
  /// Phases that pick among them, unless marks follow the picture.
  Field angle;
  /// Smooth terms live on nodes, each standing for a square of cells with 2 to this power (1 to 3)
  /// on a side.
  int node_shift = 2;

  /// One of these two sets the cells up.
  std::optional<PicturePlan> picture;
  std::optional<PatternPlan> pattern;
  std::optional<FollowPlan> follow;
  std::optional<FeedbackPlan> feedback;
  std::optional<ClassicPlan> classic;
  std::optional<CarryPlan> carry;
  DrawingPlan drawing;

  [[nodiscard]] int reach_x() const {
    return std::max(bank->reach_x(), classic ? classic->inhibitors->reach_x() : 0);
  }
  [[nodiscard]] int reach_y() const {
    return std::max(bank->reach_y(), classic ? classic->inhibitors->reach_y() : 0);
  }
  /// A bias of the first keeps a cell dead, and of the second alive, whatever else happens.
  [[nodiscard]] int least_bias() const {
    return classic ? INT16_MIN : -bank->greatest_sum() - kMaxFeedback;
  }
  [[nodiscard]] int greatest_bias() const {
    return classic ? INT16_MAX : 1 - bank->least_sum() + kMaxFeedback;
  }
  [[nodiscard]] Size nodes() const {
    return {divide_up(grid.width, 1 << node_shift), divide_up(grid.height, 1 << node_shift)};
  }
};

}  // namespace morphogen

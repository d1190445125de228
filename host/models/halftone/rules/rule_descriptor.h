// All that the rest of the program knows of a halftone's rule.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "models/halftone/rules/mark_options.h"

namespace morphogen::inline models {

class HalftoneRule;

/// Gives, for a tone, the drive at which a rule gives that coverage. Both run from 0 to 1. A drive
/// is the tone that an uncalibrated rule is given.
using DriveCurve = std::function<double(double)>;

struct RuleDescriptor {
  std::string_view name;     ///< For --rule.
  std::string_view summary;  ///< For --help.
  /// Of the flags that only some rules have, those that this one has.
  std::vector<std::string_view> flags{};

  /// A flag that most rules have, and this one has not.
  struct Lack {
    std::string_view flag;
    /// Why it is refused, and what to do. Without one it does nothing, and draws a notice.
    std::string_view refusal{};
  };
  std::vector<Lack> lacks{};

  /// A rule of waves always has this many cells in a radius, and its marks are lines that run on
  /// past the picture's edges. With 0 it is a rule of two-level cells, whose size is --cell.
  double wave_cells_in_radius = 0;
  double finest_radius = 1.2;  ///< In pixels: the least at which its marks still show well.
  double smooth = 2.5;         ///< The default of --smooth.

  /// The ramp on which its coverage is measured, so that a drive can be found for each tone.
  struct Calibration {
    Size ramp;
    bool is_symmetric = false;  ///< Whether the rule treats black and white alike.
  };
  std::optional<Calibration> calibration{};

  /// How a frame carries on from the last, at a coherence of 1.
  struct Pace {
    int steps = 1;
    double retention = 0;  ///< The share of the last frame's marks that stays.
    /// For marks that keep the tone that they began with: the change of tone that restarts them.
    int drift = 0;
  } pace{};

  /// Roughly the seconds of one core.
  struct Cost {
    double for_a_cell = 2e-7;
    double for_a_pixel = 2e-9;
  } cost{};

  /// `radius` is in cells. `drive` is empty if the rule is not calibrated, or is being measured.
  std::unique_ptr<HalftoneRule> (*make)(const MarkOptions& options, double radius,
                                        const DriveCurve& drive) = nullptr;

  [[nodiscard]] bool has_waves() const { return wave_cells_in_radius > 0; }
  /// If so it has no `make`. Its marks are placed on the host, by an effect of their own.
  [[nodiscard]] bool is_plotted() const { return make == nullptr; }
};

/// A rule's `make`, for a class with such a constructor.
template <class Rule>
std::unique_ptr<HalftoneRule> construct(const MarkOptions& options, double radius,
                                        const DriveCurve& drive) {
  return std::make_unique<Rule>(options, radius, drive);
}

const RuleDescriptor* feedback_rule();
const RuleDescriptor* lines_rule();
const RuleDescriptor* classic_rule();

inline const RuleDescriptor* pen_rule() {
  static const RuleDescriptor rule{
      .name = "pen",
      .summary = "a plotter's strokes",
      .flags = {"detail", "hatch-angle"},
      .lacks = {{"radius"},
                {"scale"},
                {"iterations"},
                {"anisotropy"},
                {"centerlines"},
                {"wrap", "a pen's strokes do not join across a tile's edges; use another --rule"},
                {"min-mark", "a pen's marks are as small as its nib; use --pen"},
                {"underbase", "a pen draws none; use another --rule"}},
      .finest_radius = 1,
      .smooth = 7,
      .cost = {.for_a_cell = 1e-7, .for_a_pixel = 1e-8}};
  return &rule;
}

inline const RuleDescriptor* stipple_rule() {
  static const RuleDescriptor rule{
      .name = "stipple",
      .summary = "round dots",
      .flags = {"detail"},
      .lacks = {{"scale"},
                {"anisotropy"},
                {"centerlines"},
                {"wrap", "dots do not join across a tile's edges; use another --rule"},
                {"min-mark", "all dots have one size; use --radius"},
                {"underbase", "a stipple has none; use another --rule"}},
      .finest_radius = 1,
      .cost = {.for_a_cell = 4e-6, .for_a_pixel = 1e-8}};
  return &rule;
}

/// The one list of rules.
inline std::vector<const RuleDescriptor*>& halftone_rules() {
  static std::vector rules{feedback_rule(), lines_rule(), classic_rule(), pen_rule(),
                           stipple_rule()};
  return rules;
}

}  // namespace morphogen::inline models

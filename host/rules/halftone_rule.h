// What a halftone's rule is, and the parts that the rules share.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "rules/history.h"
#include "rules/rule_descriptor.h"

namespace morphogen::inline rules {

/// The most sigmas that any of a halftone's kernels reaches.
inline constexpr double kGreatestCutoff = 3.5;

/// One channel of a picture.
struct Channel {
  Plane tones;       ///< On cells.
  uint32_t key = 0;  ///< Of all its noise.
  History& history;
  SharedBlurs& blurs;
  Plane guide{};  ///< If present, marks follow its edges and not those of `tones`.
};

/// A rule's real numbers, turned into integer taps and curves. It owns them, so it must outlive any
/// graph that it adds to.
class HalftoneRule {
 public:
  virtual ~HalftoneRule() = default;

  /// Adds the stages that halftone a channel, and returns its pixels.
  virtual BytePlane add(Graph& graph, const Geometry& geometry, const Channel& channel) const = 0;
  /// The same for grey, RGB or CMYK. Unless a rule says otherwise, channels know nothing of each
  /// other.
  virtual std::vector<BytePlane> add_all(Graph& graph, const Geometry& geometry,
                                         std::span<const Channel> channels) const;
};

/// Smooth terms live on nodes, each for a square of 2 to this power of cells: about a radius.
int node_shift_for(double radius);

/// A blur on nodes that has this sigma, in cells, together with the averaging into nodes and the
/// interpolation out of them.
BlurTaps node_blur(double sigma, int node_shift);

int16_t to_int16(double value);

/// Which of a bank's kernels each cell takes.
class Orientation {
 public:
  Orientation(const MarkOptions& options, double radius);

  /// The angles, in degrees, that the bank needs.
  [[nodiscard]] const std::vector<double>& angles() const { return angles_; }
  /// Absent if there is only one. In a frame that carries on, the direction is smoothed on coarser
  /// nodes, at an eighth of the cost.
  [[nodiscard]] Plane kernels(Graph& graph, const Geometry& geometry, const Channel& channel) const;

 private:
  std::vector<double> angles_;
  std::optional<Field> phases_;
  int node_shift_;
  BlurTaps soft_;
  DirectionBlurs blurs_;
  DirectionBlurs rough_blurs_;
};

/// How tones set the cells' thresholds and their start.
struct ToneResponse {
  explicit ToneResponse(double radius);

  /// The deviation of the noise, once it is blurred.
  [[nodiscard]] double noise_deviation() const;
  /// `bias` gives the bias for a drive. Without `drive`, a tone is its own. Pure black and white
  /// are given one that nothing overcomes.
  void set_curve(const DriveCurve& drive, const std::function<double(double)>& bias);

  [[nodiscard]] Cells set_up(Graph& graph, const Geometry& geometry, const Channel& channel) const;

  BlurTaps soft;   ///< Smooths the tones that index the curve and give edges.
  BlurTaps grain;  ///< Smooths the noise.
  BlurTaps broad;  ///< Detail is what this blur removes.
  std::vector<stage::CurveEntry> curve;
  int detail_gain = 0;  ///< Q12.
  int noise_gain = 0;   ///< Q12.
  /// A bias of the first keeps a cell dead, and of the second alive, whatever else happens.
  int least_bias = INT16_MIN;
  int greatest_bias = INT16_MAX;
};

}  // namespace morphogen::inline rules

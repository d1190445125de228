// What a halftone's rule is, and the parts that the rules share.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "chains/scale_field.h"
#include "models/halftone/rules/history.h"
#include "models/halftone/rules/rule_descriptor.h"

namespace morphogen::inline models {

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

/// How far the edges' direction is averaged, in the finest marks' radii.
ScaleField smoothing_of(const MarkOptions& options);

/// The broad tones, moved towards `tones` where a --detail that varies is under its greatest.
Plane broad_for_detail(Graph& graph, const Geometry& geometry, const Field& detail,
                       const Plane& tones, const Plane& broad);

/// The shapes that a two-level rule's marks can take, and which of them each cell does.
class MarkShapes {
 public:
  /// `radius` is that of the finest marks.
  MarkShapes(const MarkOptions& options, double radius);
  MarkShapes(const MarkShapes&) = delete;
  MarkShapes& operator=(const MarkShapes&) = delete;

  struct Shape {
    double radius = 0;
    double angle = 0;  ///< In degrees.
  };
  /// One for each kernel of the bank, from the finest up.
  [[nodiscard]] const std::vector<Shape>& all() const { return shapes_; }
  [[nodiscard]] const ScaleField& scale() const { return scale_; }
  [[nodiscard]] int node_shift() const { return node_shift_; }
  /// Rounds off a level set's jumps between kernels, where marks are broader than the finest.
  [[nodiscard]] Plane rounded(const Plane& level_set, const Channel& channel) const;
  /// Absent if there is only one. In a frame that carries on, the direction is smoothed on coarser
  /// nodes, at an eighth of the cost.
  [[nodiscard]] Plane kernels(Graph& graph, const Geometry& geometry, const Channel& channel) const;

 private:
  [[nodiscard]] Plane angles(Graph& graph, const Geometry& geometry, const Channel& channel) const;

  ScaleField scale_;
  ScaleField smoothing_;
  int node_shift_;
  std::vector<Shape> shapes_;
  int angles_ = 1;
  std::vector<int16_t> first_kernels_;  ///< For each place on the scale, as a tone curve.
  std::optional<Field> phases_;
  std::vector<Field> guide_;
  VaryingBlur soft_;
  VaryingBlur rounding_;
  /// On the usual nodes, and on those of a frame that carries on.
  std::array<VaryingBlur, 2> near_;
  std::array<VaryingBlur, 2> far_;
};

/// How tones set the cells' thresholds and their start.
struct ToneResponse {
  ToneResponse(double radius, const ScaleField& scale);

  /// The deviation of the noise, once it is blurred.
  [[nodiscard]] double noise_deviation() const;
  /// `bias` gives the bias for a drive. Without `drive`, a tone is its own. Pure black and white
  /// are given one that nothing overcomes.
  void set_curve(const DriveCurve& drive, const std::function<double(double)>& bias);

  [[nodiscard]] Cells set_up(Graph& graph, const Geometry& geometry, const Channel& channel) const;

  VaryingBlur soft;   ///< Smooths the tones that index the curve and give edges.
  VaryingBlur grain;  ///< Smooths the noise.
  VaryingBlur broad;  ///< Detail is what this blur removes.
  std::vector<stage::CurveEntry> curve;
  Field detail;
  int detail_gain = 0;  ///< Q12, where `detail` is greatest.
  int noise_gain = 0;   ///< Q12.
  /// A bias of the first keeps a cell dead, and of the second alive, whatever else happens.
  int least_bias = INT16_MIN;
  int greatest_bias = INT16_MAX;
};

}  // namespace morphogen::inline models

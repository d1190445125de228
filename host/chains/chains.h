// Short chains of stages that several rules and effects use. Each adds them to a graph and returns
// the plane that they make. Taps, fields and axes must outlive the graph.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "chains/geometry.h"

namespace morphogen::inline chains {

/// Into `out` if that is given, and otherwise into a new plane.
Plane blurred(Graph& graph, const Plane& in, const BlurTaps& taps, Plane out = {});

/// A Gaussian blur of any width, at about the cost of a narrow one: it is done on a smaller copy.
/// `sigma` is in the plane's own values.
Plane widely_blurred(Graph& graph, const Plane& in, double sigma);

/// A curve for `stage::ApplyCurve`, from a function of the tone's share of white.
template <class Function>
std::vector<int16_t> tabulated(const Function& function) {
  std::vector<int16_t> table(stage::kCurveSize);
  for (int i = 0; i < stage::kCurveSize; ++i)
    table[i] = static_cast<int16_t>(std::lround(function(1.0 * i / (stage::kCurveSize - 1))));
  return table;
}

Plane curved(Graph& graph, const Plane& tones, const std::vector<int16_t>& curve);
/// Takes these two shares of white to black and white. The tones may lie a little beyond those.
Plane stretched(Graph& graph, const Plane& tones, double black, double white);
/// Multiplies the distance of some tones from `middle`, a share of white, which becomes mid-grey.
Plane steepened(Graph& graph, const Plane& tones, double middle, double gain);
Plane mixed(Graph& graph, const Plane& none, const Plane& all, const Plane& share);
/// The weights are scaled to sum to 1. Rec. 601's are `kLumaWeights`.
Plane weighed(Graph& graph, std::span<const Plane> channels, std::array<double, 3> weights);
inline constexpr std::array kLumaWeights{0.299, 0.587, 0.114};

struct Term {
  Plane plane;
  double weight = 1;  ///< Within ±8.
};

/// The sum, kept within the range of tones; or within that of signed planes.
Plane as_tones(Graph& graph, double offset, const Term& first, const Term& second = {});
Plane as_signed(Graph& graph, double offset, const Term& first, const Term& second = {});
/// Tones as Q14 shares of white.
Plane as_shares(Graph& graph, const Plane& tones);

/// The deviation of white noise, whose values are uniform: their limit over √3.
inline constexpr double kWhiteNoiseDeviation = (kSignedLimit + 1) / 1.7320508075688772;
Plane white_noise(Graph& graph, uint32_t key, const Placement& placement, bool each_frame = false);
/// A `stage::Ripple`, whose waves are about nine times `sigma` cells long.
Plane ripples(Graph& graph, uint32_t key, const Placement& placement, double sigma, double height);
void copy(Graph& graph, const Plane& from, const Plane& to);
Plane sampled(Graph& graph, const Geometry& geometry, const Field& field);
Plane sampled_mask(Graph& graph, const Geometry& geometry, const Field& mask);
/// A field as shares of its greatest value.
Plane sampled_shares(Graph& graph, const Geometry& geometry, const Field& field);
/// A direction, on cells or nodes, turned towards each guide's in turn. A guide has two parts.
Plane guided(Graph& graph, const Geometry& geometry, const Plane& phase,
             const std::vector<Field>& guide);
Plane filled(Graph& graph, const Plane& plane, int value);
/// The mean of each square of 2^shift values.
Plane node_means(Graph& graph, const Plane& cells, int shift);
/// Rows of nodes with a value for each column of cells, for `stage::between_rows`.
Plane upsampled_rows(Graph& graph, const Plane& nodes, int shift, Plane out = {});
/// With 2^shift times the resolution, by straight lines.
Plane upsampled(Graph& graph, const Plane& nodes, int shift);
/// With twice the resolution, and its short waves whole.
Plane doubled(Graph& graph, const Plane& nodes);

/// The program's input: the source's tones on cells, with a plane for each channel.
std::vector<Plane> source_tones(Graph& graph, const Sampling& sampling, int channels);
/// The two halves of that. `out` has the sampling's size.
std::vector<Plane> source_planes(Graph& graph, Size source, int channels);
Plane resampled(Graph& graph, const Plane& source, const Sampling& sampling, const Plane& out);

/// One plane that holds most of the drawing in grey, RGB or CMYK tones.
Plane guiding_tones(Graph& graph, std::span<const Plane> channels);

/// How far the direction of a picture's edges is smoothed, on nodes: over the nearby edges, and
/// where there are none, over those further off.
struct DirectionBlurs {
  BlurTaps near;
  BlurTaps far;        ///< Applied to the result of `near`.
  int coarser_by = 0;  ///< The shift of their nodes, and the result's, less that of the edges'.
};

/// The direction of the edges in some smoothed tones, as phases on nodes.
Plane edge_directions(Graph& graph, const Plane& tones, int shift, const DirectionBlurs& blurs);
using Blurrer = std::function<Plane(const Plane&)>;
Plane edge_directions(Graph& graph, const Plane& tones, int shift, int coarser_by,
                      const Blurrer& near, const Blurrer& far);

/// Rows of cells with a value, from `low` to `high`, for each column of pixels.
Plane on_pixel_columns(Graph& graph, const Drawing& drawing, const Plane& cells, int low, int high);
Plane tones_on_pixels(Graph& graph, const Drawing& drawing, const Plane& tones);
/// Pixels of 8 or 16 bits that have these tones.
BytePlane drawn_tones(Graph& graph, const Drawing& drawing, const Plane& tones);
/// A plane for a channel's pixels.
BytePlane drawn_pixels(Graph& graph, const Drawing& drawing);
/// Pixels that are white where the level set is positive.
BytePlane drawn(Graph& graph, const Drawing& drawing, const Plane& level_set);

/// Ends the program, with a plane of pixels for each channel as its output.
void output_pixels(Graph& graph, const std::vector<BytePlane>& channels);

}  // namespace morphogen::inline chains

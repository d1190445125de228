#include "models/pattern/neighbourhoods.h"

#include <cmath>

#include "core/text.h"
#include "core/threads.h"

namespace morphogen::inline models {
namespace {

/// Unless told otherwise, a larger outer radius is simulated as this many cells.
constexpr double kCellsInOuterRadius = 12;
/// A hexagonal lattice's masks reach 8% further than their radius, and a cell further for its rim.
constexpr double kGreatestRadiusInCells = 0.9 * kMaxReach;

/// Steps this fine are lost in the pattern's own irregularity.
constexpr double kScaleStep = 0.015;
constexpr int kMostScales = 192;
constexpr int kMostRotations = 120;
/// When both vary, or the masks are huge, the steps are widened to keep within these.
constexpr double kMostKernels = 2048;
constexpr double kMostTaps = 4e6;

Offset in_pixels(const char* flag, const Radii& radii, const Layout& layout) {
  const Offset pixels{radii.x.pixels(layout.dpi), radii.y.pixels(layout.dpi)};
  for (const double radius : {pixels.x, pixels.y})
    require_range(flag, radius, layout.least(0.1), kGreatestLength);
  return pixels;
}

}  // namespace

Neighbourhoods::Neighbourhoods(const PatternOptions& options, const Layout& layout)
    : options_(options) {
  const Offset inner = in_pixels("--inner (in pixels)", options.inner, layout);
  const Offset outer = in_pixels("--outer (in pixels)", options.outer, layout);
  if (inner.x >= outer.x && inner.y >= outer.y) {
    throw UsageError(
        "--inner and --outer: the inner neighbourhood covers the outer; make --inner smaller or "
        "--outer larger");
  }
  const double least_outer = std::max(outer.x, outer.y) * options.scale.least();
  const double finest = layout.is_physical && options.outer.x.inches
                            ? std::min(layout.unit(), 2 * least_outer / kCellsInOuterRadius)
                            : 1;
  cell_ = options.cell ? options.cell->pixels(layout.dpi)
                       : std::max(finest, least_outer / kCellsInOuterRadius);
  if (options.cell) require_range("--cell (in pixels)", cell_, layout.least(1), kGreatestLength);
  inner_ = {snapped(inner.x / cell_), snapped(inner.y / cell_)};
  outer_ = {snapped(outer.x / cell_), snapped(outer.y / cell_)};
  if (greatest_radius() > kGreatestRadiusInCells) {
    throw UsageError("--cell: with this --outer and --scale a radius would span over " +
                     text_of(kGreatestRadiusInCells) + " cells; use --cell " +
                     text_of(std::ceil(cell_ * greatest_radius() / kGreatestRadiusInCells)) +
                     " or more");
  }
  if (std::max(outer_.x, outer_.y) * options.scale.greatest() <= 0.5) {
    throw UsageError(
        "--outer: it lies within one cell, so no pattern can form; make it larger, or --cell "
        "smaller");
  }
}

double Neighbourhoods::greatest_radius() const {
  return std::max({inner_.x, inner_.y, outer_.x, outer_.y}) * options_.scale.greatest();
}

void Neighbourhoods::fill_bank(NeighbourhoodRule& rule, const Basis& basis) const {
  const Field& scale = options_.scale;
  const double range = scale.greatest() - scale.least();
  const bool round = inner_.x == inner_.y && outer_.x == outer_.y;
  double scales =
      1 + std::min(range / (kScaleStep * scale.least()) + (range > 0 ? 1 : 0), kMostScales - 1.0);
  double rotations = options_.rotate.varies() && !round ? kMostRotations : 1;
  const double side = 2 * greatest_radius() + 1;
  const double excess = scales * rotations / std::min(kMostKernels, kMostTaps / (side * side));
  if (excess > 1) {
    const double thinning = scales > 1 && rotations > 1 ? std::sqrt(excess) : excess;
    if (scales > 1) scales = std::max(2.0, scales / thinning);
    if (rotations > 1) rotations = std::max(2.0, rotations / thinning);
  }
  const auto levels = static_cast<int>(scales);
  rule.angles = static_cast<int>(rotations);
  if (rule.angles > 1) rule.phase = options_.rotate.scaled(kPhasesInDegree);
  if (levels > 1) {
    rule.level = scale.scaled(1, -scale.least()).scaled((levels - 1) / range);
  }

  const MaskMaker masks(basis, options_.mask_samples);
  std::vector<Stencil> stencils(size_t{1} * levels * rule.angles, Stencil(0, 0));
  parallel_ranges({0, static_cast<int>(stencils.size())}, 1, [&](Range kernels) {
    for (int kernel = kernels.begin; kernel < kernels.end; ++kernel) {
      stop_if_cancelled();
      const auto [level, angle] = std::div(kernel, rule.angles);
      const double size = scale.least() + range * level / std::max(levels - 1, 1);
      const auto turn =
          exact::direction(rule.angles > 1 ? 180.0 * angle / rule.angles : options_.rotate.from);
      const Ellipse near = inner(size, turn);
      Stencil inside = masks.cover(near, nullptr);
      Stencil outside = masks.cover(outer(size, turn), options_.ring ? &near : nullptr);
      // A ring too thin to hold a sample has no say.
      if (outside.sum() == 0) outside = inside;
      inside.normalise();
      outside.normalise();
      stencils[kernel] = inside.minus(outside, 1);
    }
  });

  for (const Stencil& stencil : stencils) rule.bank.add(stencil, kPatternUnit);
}

}  // namespace morphogen::inline models

#include "effects/halftone.h"

#include <algorithm>
#include <cmath>

#include "core/noise.h"
#include "core/text.h"
#include "effects/calibration.h"
#include "effects/drawing.h"
#include "effects/halftone_rule.h"
#include "effects/tone_reader.h"
#include "tiling/bands.h"

namespace morphogen {
namespace {

constexpr double kLeastRadius = 0.5;

/// About the same number of marks on any picture, but none too fine for its pixels.
double default_radius(const Layout& layout) {
  return std::max(1.2, std::sqrt(layout.across.exact * layout.down.exact) / 540);
}

void require_reach(double radius_in_cells, double radius, double anisotropy) {
  const double most = std::floor(kMaxReach * anisotropy / kGreatestCutoff);
  if (radius_in_cells > most) {
    throw UsageError("--cell: the radius may span at most " + text_of(most) +
                     " cells at this anisotropy; use --cell " + text_of(std::ceil(radius / most)) +
                     " or more, or leave it out");
  }
  if (radius_in_cells < kLeastRadius) {
    throw UsageError("--cell: a cell may be at most twice the radius; use --cell " +
                     text_of(radius / kLeastRadius) + " or less, or leave it out");
  }
}

}  // namespace

void validate(const HalftoneOptions& options) {
  if (options.weight && options.rule != HalftoneRule::classic)
    throw UsageError("--weight: only the classic rule has a weight; use --rule classic");
  if (options.color != ColourMode::gray && options.inks != Inks{}) {
    throw UsageError("--ink and --paper: they colour only a grey result; use --color gray");
  }
}

Marks plan_halftone(const HalftoneOptions& options, const PictureFormat& source, const Run& run,
                    const std::optional<CarryPlan>& carry) {
  if (source.cmyk != (options.color == ColourMode::cmyk))
    throw UsageError("--color: the picture must come as CMYK for cmyk, and only then");
  Layout layout = fit_layout(options.layout, &source);
  const double radius =
      options.radius ? options.radius->pixels(layout.dpi) : default_radius(layout);
  require_range("--radius (in pixels)", radius, kLeastRadius, kGreatestLength);
  const double cell =
      options.cell ? options.cell->pixels(layout.dpi) : std::max(1.0, radius / kCellsInRadius);
  require_range("--cell (in pixels)", cell, 1, kGreatestLength);
  require_reach(radius / cell, radius, options.anisotropy);

  layout.thin_for_tracing(cell);
  Plan plan = halftone_rule(options, radius / cell,
                            options.weight ? DriveCurve() : calibrate(options, radius / cell, run));
  fit_to_layout(plan, layout, source.size, cell, radius / cell, options.depth);
  plan.carry = carry;
  std::vector<Plan> plans(channels_of(options.color), plan);
  for (size_t channel = 0; channel < plans.size(); ++channel) {
    plans[channel].key = subkey(seed_key(options.seed), static_cast<int>(channel));
  }
  return crop_marks(std::move(plans), layout, options.inks);
}

void halftone(RowSource& source, RowSink& sink, const HalftoneOptions& options, const Run& run) {
  const Marks marks = plan_halftone(options, source.format(), run);
  ToneReader tones(source, options.linear);
  MarksRenderer(marks).render(&tones, sink, run);
}

}  // namespace morphogen

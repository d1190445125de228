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
double default_radius(const Frame& frame) {
  return std::max(1.2, std::sqrt(frame.across.exact * frame.down.exact) / 540);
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
  require_depth(options.depth);
  require_range("--ratio", options.ratio, 0.1, 0.9);
  require_range("--iterations", options.iterations, 1, 10'000);
  require_range("--anisotropy", options.anisotropy, 0.1, 1);
  require_range("--angles", options.angles, 1, 180);
  require_range("--detail", options.detail, 0, 4);
  require_range("--noise", options.noise, 0, 1);
  if (options.angle) require_range("--angle", *options.angle, -kGreatestAngle, kGreatestAngle);
  if (options.weight) {
    require_range("--weight", *options.weight, 0, 4);
    if (options.rule != HalftoneRule::classic) {
      throw UsageError("--weight: only the classic rule has a weight; use --rule classic");
    }
  }
  if (options.color != ColourMode::gray && options.inks != Inks{}) {
    throw UsageError("--ink and --paper: they colour only a grey result; use --color gray");
  }
}

Marks plan_halftone(const HalftoneOptions& options, const PictureFormat& source,
                    Backend& calibrator, const std::optional<CarryPlan>& carry) {
  validate(options);
  if (source.cmyk != (options.color == ColourMode::cmyk))
    throw UsageError("--color: the picture must come as CMYK for cmyk, and only then");
  Frame frame = fit_frame(options.frame, &source);
  const double radius = options.radius ? options.radius->pixels(frame.dpi) : default_radius(frame);
  require_range("--radius (in pixels)", radius, kLeastRadius, kGreatestLength);
  const double cell =
      options.cell ? options.cell->pixels(frame.dpi) : std::max(1.0, radius / kCellsInRadius);
  require_range("--cell (in pixels)", cell, 1, kGreatestLength);
  require_reach(radius / cell, radius, options.anisotropy);

  frame.thin_for_tracing(cell);
  Plan plan =
      halftone_rule(options, radius / cell,
                    options.weight ? DriveCurve() : calibrate(options, radius / cell, calibrator));
  fit_to_frame(plan, frame, source.size, cell, radius / cell, options.depth);
  plan.carry = carry;
  std::vector<Plan> plans(options.color == ColourMode::gray  ? 1
                          : options.color == ColourMode::rgb ? 3
                                                             : 4,
                          plan);
  for (size_t channel = 0; channel < plans.size(); ++channel) {
    plans[channel].key = subkey(seed_key(options.seed), static_cast<int>(channel));
  }
  return frame_marks(std::move(plans), frame, options.inks);
}

void halftone(RowSource& source, RowSink& sink, const HalftoneOptions& options, const Run& run) {
  const Marks marks = plan_halftone(options, source.format(), *run.host_backend);
  ToneReader tones(source, options.linear);
  MarksRenderer(marks).render(&tones, sink, run);
}

}  // namespace morphogen

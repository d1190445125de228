// Redraws a picture as reaction-diffusion marks.

#include <cmath>

#include "core/text.h"
#include "effects/effect.h"
#include "effects/halftone/calibration.h"
#include "effects/halftone/halftone_geometry.h"
#include "effects/halftone/halftone_programs.h"
#include "effects/kept.h"
#include "effects/marks.h"
#include "image/tiled_tones.h"
#include "image/tone_reader.h"
#include "rules/waves.h"

namespace morphogen {
namespace {

constexpr double kLeastRadius = 0.5;
constexpr int64_t kMostTileBytes = int64_t{32} << 20;

/// About the same number of marks on any picture, but none too fine for its pixels.
double default_radius(const Layout& layout) {
  constexpr double kRadiiInSide = 540;
  constexpr double kFinest = 1.2;
  return std::max(kFinest, std::sqrt(layout.across.exact * layout.down.exact) / kRadiiInSide);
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

double radius_of(const HalftoneOptions& options, const Layout& layout) {
  return options.radius ? options.radius->pixels(layout.dpi) : default_radius(layout);
}

double cell_of(const HalftoneOptions& options, double radius, const Layout& layout) {
  return options.cell ? options.cell->pixels(layout.dpi) : std::max(1.0, radius / kCellsInRadius);
}

CellPlan plan_marks(const HalftoneOptions& options, double radius, Layout& layout) {
  const double cell = cell_of(options, radius, layout);
  require_range("--cell (in pixels)", cell, 1, kGreatestLength);
  require_reach(radius / cell, radius, options.anisotropy);
  layout.thin_for_tracing(cell);
  return {cell, radius / cell, options.depth};
}

CellPlan plan_lines(const HalftoneOptions& options, double radius, Layout& layout) {
  // Enough for a hairline of a twenty-fifth of the spacing.
  constexpr double kSamplesInRadius = 10;
  layout.sample_for_tracing(radius / kSamplesInRadius);
  return {radius / kLineCellsInRadius, kLineCellsInRadius, options.depth, true};
}

/// `radius` is in cells.
std::unique_ptr<HalftoneRule> make_rule(const HalftoneOptions& options, double radius,
                                        const Run& run) {
  if (options.rule == RuleKind::lines) return lines_rule(options);
  const DriveCurve drive = options.weight ? DriveCurve() : calibrate(options, radius, run);
  return options.rule == RuleKind::classic ? classic_rule(options, radius, drive)
                                           : feedback_rule(options, radius, drive, true);
}

/// A halftone of pictures of one size.
class Halftone {
 public:
  /// If the pass is a sequence's, it can render all that sequence's frames.
  Halftone(const HalftoneOptions& options, const PictureFormat& source, const Pass& pass,
           const Run& run) {
    if (pass.continuity != Continuity::none) carry_ = carry_for(options, pass);
    Layout layout = fit_layout(options.layout, &source);
    const double radius = radius_of(options, layout);
    require_range("--radius (in pixels)", radius, kLeastRadius, kGreatestLength);
    const CellPlan plan = options.rule == RuleKind::lines ? plan_lines(options, radius, layout)
                                                          : plan_marks(options, radius, layout);
    rule_ = make_rule(options, plan.radius, run);
    const auto build = [&](Graph& graph, const Geometry& geometry) {
      add_programs(graph, geometry, *rule_, options, carry_ ? &*carry_ : nullptr,
                   pass.handover.steps > 0);
    };
    if (!options.wrap) {
      marks_.emplace(halftone_geometry(layout, source.size, plan), layout, options.inks, build);
      return;
    }
    TiledGeometry tiled = tiled_geometry(layout, source.size, plan, build);
    tile_ = tiled.tile;
    first_row_ = tiled.first_row;
    marks_.emplace(std::move(tiled.geometry), layout, options.inks, build);
  }

  void render(RowSource& source, RowSink& sink, const HalftoneOptions& options, const Pass& pass,
              const Run& run) {
    ToneReader tones(source, options.linear);
    // A large tile goes to a scratch file.
    TiledTones tiled(tones, source.format().size, channels_of(options.color), tile_, first_row_,
                     run.spill(kMostTileBytes));
    marks_->render(options.wrap ? static_cast<PlaneSource*>(&tiled) : &tones, sink, run,
                   program_for(pass), pass.frame_values());
  }

 private:
  std::optional<Carry> carry_;
  std::unique_ptr<HalftoneRule> rule_;
  std::optional<MarksRenderer> marks_;
  Rect tile_;
  int first_row_ = 0;
};

class HalftoneEffect final : public Effect {
 public:
  explicit HalftoneEffect(const HalftoneOptions& options)
      : Effect({true, true, options.color == ColourMode::gray && !options.linear}, options.layout),
        options_(options) {}

  [[nodiscard]] std::unique_ptr<Effect> twin() const override {
    return std::make_unique<HalftoneEffect>(options_);
  }

  [[nodiscard]] double effort(const Layout& layout) const override {
    const bool lines = options_.rule == RuleKind::lines;
    const double radius = radius_of(options_, layout);
    const double cell = lines ? radius / kLineCellsInRadius : cell_of(options_, radius, layout);
    const double for_a_cell = options_.rule == RuleKind::classic ? 1e-6 : 2e-7;
    return channels_of(options_.color) * static_cast<double>(layout.region.area()) *
           (for_a_cell / (cell * cell) + (lines ? 5e-9 : 2e-9));
  }

  void render(RowSource* source, RowSink& sink, const Pass& pass, const Run& run) override {
    const PictureFormat& format = source->format();
    if (format.cmyk != (options_.color == ColourMode::cmyk))
      throw UsageError("--color: the picture must come as CMYK for cmyk, and only then");
    HalftoneOptions options = options_;
    options.layout = pass.layout;
    options.iterations = steps_taken(options.iterations, pass);
    const bool sequence = pass.continuity != Continuity::none;
    Halftone& halftone =
        halftone_.get({layout_key(pass.layout, format), options.iterations,
                       sequence ? pass.coherence : 0, pass.handover.steps > 0},
                      [&] { return std::make_unique<Halftone>(options, format, pass, run); });
    halftone.render(*source, sink, options, pass, run);
  }

 private:
  HalftoneOptions options_;
  Kept<std::tuple<LayoutKey, int, double, bool>, Halftone> halftone_;
};

}  // namespace

std::unique_ptr<Effect> halftone_effect(const HalftoneOptions& options) {
  if (options.weight && options.rule != RuleKind::classic)
    throw UsageError("--weight: only the classic rule has a weight; use --rule classic");
  if (options.crosshatch && options.rule != RuleKind::lines)
    throw UsageError("--crosshatch: only the lines rule has it; use --rule lines");
  if (options.color != ColourMode::gray && options.inks != Inks{})
    throw UsageError("--ink and --paper: they colour only a grey result; use --color gray");
  return std::make_unique<HalftoneEffect>(options);
}

}  // namespace morphogen

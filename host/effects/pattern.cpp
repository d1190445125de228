#include "effects/pattern.h"

#include "core/noise.h"
#include "core/text.h"
#include "effects/drawing.h"
#include "effects/lattice.h"
#include "effects/neighbourhoods.h"
#include "effects/scattered_cells.h"
#include "tiling/budget.h"

namespace morphogen {
namespace {

/// A mask's hard rim leaves ripples in the field. This much of the outer radius removes them.
constexpr double kPatternSoftness = 0.14;

void validate_pattern(const PatternOptions& options) {
  require_depth(options.depth);
  require_range("--iterations", options.iterations, 1, 10'000);
  require_range("--inner-bias", options.inner_bias, -1, 1);
  require_range("--outer-bias", options.outer_bias, -1, 1);
  require_range("--scale", options.scale, 0.01, 1000);
  require_range("--rotate", options.rotate, -kGreatestAngle, kGreatestAngle);
  require_range("--lattice-angle", options.lattice_angle, -kGreatestAngle, kGreatestAngle);
  require_range("--mask-samples", options.mask_samples, 1, 64);
}

void set_model(Plan& plan, const PatternOptions& options) {
  plan.steps = options.iterations;
  plan.key = seed_key(options.seed);
  plan.pattern->biases = {options.inner_bias.scaled(kPatternUnit),
                          options.outer_bias.scaled(-kPatternUnit)};
  if (options.start)
    plan.pattern->start = Field{Field::Kind::map, -kSignedLimit, kSignedLimit, options.start};
}

/// One step, with no neighbours, whose bias is the scattered cells' field.
void set_scattered_result(Plan& plan, const PatternOptions& options, const Neighbourhoods& shapes,
                          Size grid, const Run& run) {
  if (grid.area() > INT32_MAX) {
    throw UsageError("--lattice random: it takes at most 2147483647 cells; use a larger --cell");
  }
  require_memory(run, resting_memory(run) + ScatteredCells::bytes(grid));
  ScatteredCells cells(options, shapes, grid);
  cells.run(run);
  auto bank = std::make_shared<Bank>();
  bank->add(Stencil(0, 0), 1);
  plan.bank = bank;
  plan.pattern->biases[0] = {Field::Kind::map, -kPatternUnit / 2.0, kPatternUnit / 2.0,
                             std::make_shared<ToneMap>(cells.field())};
}

}  // namespace

Marks plan_pattern(const PatternOptions& options, const Run& run) {
  validate_pattern(options);
  const PictureFormat start{options.start ? options.start->original : Size{}};
  Frame frame = fit_frame(options.frame, options.start ? &start : nullptr);
  const Neighbourhoods shapes(options, frame.dpi);
  frame.thin_for_tracing(shapes.cell());
  const bool scattered = options.lattice == LatticeKind::random;
  const Lattice lattice(scattered ? LatticeKind::square : options.lattice,
                        scattered ? 0 : options.lattice_angle, options.wrap, frame, shapes.cell());
  Plan plan;
  plan.pattern.emplace();
  if (scattered) {
    set_scattered_result(plan, options, shapes, frame.grid(shapes.cell()), run);
  } else {
    set_model(plan, options);
    shapes.fill_bank(plan, lattice.basis());
  }
  const double least_radius = shapes.outer(options.scale.least(), {1, 0}).least_radius();
  lattice.lay_out(plan, options.depth, kPatternSoftness * least_radius);
  return frame_marks({plan}, frame, options.inks);
}

void pattern(RowSink& sink, const PatternOptions& options, const Run& run) {
  const Marks marks = plan_pattern(options, run);
  MarksRenderer(marks).render(nullptr, sink, run);
}

}  // namespace morphogen

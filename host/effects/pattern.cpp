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
                          Size grid, Run& run) {
  if (grid.area() > INT32_MAX) {
    throw UsageError("--lattice random: it takes at most 2147483647 cells; use a larger --cell");
  }
  // Cells that do not fit are not run, and the render is refused once its whole need is known.
  run.least_memory = std::max(run.least_memory, resting_memory(run) + ScatteredCells::bytes(grid));
  run.reserved += int64_t{sizeof(int16_t)} * grid.area();
  ToneMap field{{1, 1}, {0}};
  if (run.least_memory <= run.memory) {
    ScatteredCells cells(options, shapes, grid);
    cells.run(run);
    field = cells.field();
  }
  auto bank = std::make_shared<Bank>();
  bank->add(Stencil(0, 0), 1);
  plan.bank = bank;
  plan.pattern->biases[0] = {Field::Kind::map, -kPatternUnit / 2.0, kPatternUnit / 2.0,
                             std::make_shared<ToneMap>(std::move(field))};
}

}  // namespace

Marks plan_pattern(const PatternOptions& options, Run& run) {
  const PictureFormat start{options.start ? options.start->original : Size{}};
  Layout layout = fit_layout(options.layout, options.start ? &start : nullptr);
  const Neighbourhoods shapes(options, layout.dpi);
  layout.thin_for_tracing(shapes.cell());
  const bool scattered = options.lattice == LatticeKind::random;
  const Lattice lattice(scattered ? LatticeKind::square : options.lattice,
                        scattered ? 0 : options.lattice_angle, options.wrap, layout, shapes.cell());
  Plan plan;
  plan.pattern.emplace();
  if (scattered) {
    set_scattered_result(plan, options, shapes, layout.grid(shapes.cell()), run);
  } else {
    set_model(plan, options);
    shapes.fill_bank(plan, lattice.basis());
  }
  const double least_radius = shapes.outer(options.scale.least(), {1, 0}).least_radius();
  lattice.lay_out(plan, options.depth, kPatternSoftness * least_radius);
  return crop_marks({plan}, layout, options.inks);
}

void pattern(RowSink& sink, const PatternOptions& options, const Run& given) {
  Run run = given;
  const Marks marks = plan_pattern(options, run);
  MarksRenderer(marks).render(nullptr, sink, run);
}

}  // namespace morphogen

// Makes a Turing pattern from two neighbourhoods.

#include "core/exact_math.h"
#include "effect/kept.h"
#include "finish/marks.h"
#include "finish/relief.h"
#include "models/assembly.h"
#include "models/models.h"
#include "models/optional_photo.h"
#include "models/pattern/lattice.h"
#include "models/pattern/neighbourhoods.h"
#include "models/pattern/pace.h"
#include "models/pattern/scattered_cells.h"
#include "pipeline/budget.h"

namespace morphogen::inline models {
namespace {

/// A mask's hard rim leaves ripples in the level set. This much of the outer radius removes them.
constexpr double kPatternSoftness = 0.14;
/// What counts as a mark's width: about two thirds of a stripe, as a halftone's radius is.
constexpr double kMarkInOuterRadii = 0.5;

/// For relief: a blur that the lighting needs; the span of the level set after it; and a stripe's
/// period.
constexpr double kReliefSoftness = 0.2;
constexpr double kUsualLevels = 0.42 * kPatternUnit;
constexpr double kPeriodInOuterRadii = 1.55;

NeighbourhoodRule rule_for(const PatternOptions& options, const Neighbourhoods& shapes,
                           const Basis& basis) {
  NeighbourhoodRule rule;
  shapes.fill_bank(rule, basis);
  rule.biases = {options.inner_bias.scaled(kPatternUnit), options.outer_bias.scaled(-kPatternUnit)};
  if (options.shown) {
    // So the lights and the darks break up into spots.
    constexpr double kPhotoBias = 0.07 * kPatternUnit;
    const std::vector ends =
        options.palette.empty() ? std::vector{options.inks.ink, options.paper()} : options.palette;
    const double in_lights =
        luma_of(ends.back()) >= luma_of(ends.front()) ? kPhotoBias : -kPhotoBias;
    rule.biases[2] = options.shown->between(-in_lights, in_lights);
  }
  if (options.start)
    rule.start = Field{Field::Kind::map, -kSignedLimit, kSignedLimit, options.start};
  rule.has_noise_round_start = options.held.has_value();
  rule.key = seed_key(options.seed);
  rule.steps = options.iterations;
  return rule;
}

/// A count of steps that need not be whole.
struct Steps {
  int whole;
  double early;  ///< The share of the last step that is not taken.

  /// A moment runs from 0, after one step, to 1, after `all`. Most of the change is in the first
  /// few.
  static Steps at(double moment, int all) {
    const double steps = exact::pow(all, moment);
    const int whole = std::min(static_cast<int>(std::ceil(steps - 1e-9)), all);
    return {whole, whole > 1 && moment < 1 ? std::max(whole - steps, 0.0) : 0};
  }
};

class Pattern {
 public:
  /// It is drawn this share of a step `early`.
  Pattern(const PatternOptions& given, double early, bool cycles = false) : options_(given) {
    const PatternOptions& options = options_;
    Layout layout = fit_layout(options.layout, nullptr);
    const Neighbourhoods& shapes = shapes_.emplace(options, layout);
    const double outer = shapes.outer(options.scale.least(), {1, 0}).least_radius();
    const double mark = kMarkInOuterRadii * outer * shapes.cell();
    if (options.centerlines) layout.sample_for_tracing(mark / kSamplesInStrokedMark);
    if (options.traces_coarsely()) layout.thin_for_tracing(shapes.cell());
    const bool scattered = options.lattice == LatticeKind::random;
    const Lattice lattice(scattered ? LatticeKind::square : options.lattice,
                          scattered ? 0 : options.lattice_angle, options.wrap, layout,
                          shapes.cell());
    if (scattered) make_room_for_scattered(layout.grid(shapes.cell()));
    if (!scattered) rule_ = rule_for(options, shapes, lattice.basis());
    if (cycles) rule_.ripple_size = std::max(outer / 2, 1.0);
    if (early > 0) earlier_rule_ = rule_;
    --earlier_rule_.steps;

    const MarksBuilder build = [&](Graph& graph, const Geometry& geometry) {
      Plane level_set =
          scattered ? sampled(graph, geometry, scattered_result_) : rule_.add(graph, geometry);
      if (early > 0)
        level_set = as_signed(graph, 0, {level_set, 1 - early},
                              {earlier_rule_.add(graph, geometry), early});
      if (!options.is_shaded())
        return output_marks(graph, geometry, options, level_set, kUsualLevels / 2,
                            kPeriodInOuterRadii * outer);
      const Plane smooth =
          blurred(graph, level_set, graph.keep(blur_taps(std::max(kReliefSoftness * outer, 0.7))));
      const Plane tones = as_tones(graph, kWhite / 2.0, {smooth, kWhite / kUsualLevels});
      output_domes(graph, geometry,
                   {tones, kPeriodInOuterRadii * outer, shapes.cell(), options.inks.ink,
                    options.paper(), lattice.basis(), false},
                   options);
    };
    marks_.emplace(
        lattice.lay_out(options.depth, kPatternSoftness * outer, rule_.bank.reach(), build), layout,
        options, mark, build);
  }

  void plan(RenderPlan& plan, RowSink& sink, FrameValues frame = {}) {
    if (scattered_) plan.hold(int64_t{sizeof(int16_t)} * scattered_->size.area());
    if (scattered_ && scattered_->tones.empty()) {
      plan.then(
          [this](const Context& context) {
            ScatteredCells cells(options_, *shapes_, scattered_->size);
            cells.run(context);
            const ToneMap result = cells.level_set();
            scattered_->tones.assign(result.tones.begin(), result.tones.end());
          },
          9, ScatteredCells::bytes(scattered_->size));
    }
    marks_->plan(plan, nullptr, sink, 0, frame);
  }

 private:
  /// Scattered cells are run whole, on the host, and the graph only draws their level set. It needs
  /// that map's address now; the system gives it memory only as it is filled.
  void make_room_for_scattered(Size grid) {
    if (grid.area() > INT32_MAX)
      throw UsageError("--lattice random: it takes at most 2147483647 cells; use a larger --cell");
    scattered_ = std::make_shared<ToneMap>(ToneMap{grid, {}});
    scattered_->tones.reserve(grid.area());
    scattered_result_ = {Field::Kind::map, -kPatternUnit / 2.0, kPatternUnit / 2.0, scattered_};
  }

  PatternOptions options_;
  std::optional<Neighbourhoods> shapes_;
  NeighbourhoodRule rule_;
  NeighbourhoodRule earlier_rule_;
  std::shared_ptr<ToneMap> scattered_;
  Field scattered_result_;
  std::optional<MarksRenderer> marks_;
};

/// Watches a small pattern of the same kind settle. It follows from the options alone, so every
/// region and shard keeps the same pace.
Pace pace_of(PatternOptions options, int64_t frames, Context context) {
  constexpr int kLongestSide = 320;
  const Layout layout = fit_layout(options.layout, nullptr);
  const double cell = Neighbourhoods(options, layout).cell();
  const Size grid = layout.grid(cell);
  static_cast<CommonOptions&>(options) = {{Length{1.0 * std::min(grid.width, kLongestSide)},
                                           Length{1.0 * std::min(grid.height, kLongestSide)}},
                                          options.seed,
                                          8,
                                          options.wrap};
  options.cell = Length{1};
  for (Length* radius : {&options.inner.x, &options.inner.y, &options.outer.x, &options.outer.y})
    *radius = {std::max(snapped(radius->pixels(layout.dpi) / cell), 0.1)};
  for (Field* field : {&options.inner_bias, &options.outer_bias, &options.scale, &options.rotate}) {
    if (field->moves()) *field = Field::constant((field->from + field->to) / 2);
  }
  const int all = options.iterations;
  // It takes little, and is over before the frame takes its own.
  context.memory = std::max(context.memory, kDefaultMemory);
  context.progress = {};
  return {[&](double moment) {
            const Steps steps = Steps::at(moment, all);
            options.iterations = steps.whole;
            Raster picture;
            RasterSink sink(picture);
            Pattern pattern(options, steps.early);
            RenderPlan plan(context);
            pattern.plan(plan, sink);
            plan.run();
            return picture;
          },
          static_cast<int>(std::min<int64_t>(frames + frames / 2, 48))};
}

/// The default radii are fine enough for a face at any size, and no finer.
void fit_radii_to_photo(PatternOptions& options, const Layout& layout) {
  constexpr double kUsualSide = 1750;
  const PatternOptions usual;
  const std::array radii{&options.inner.x, &options.inner.y, &options.outer.x, &options.outer.y};
  for (size_t i = 0; i < radii.size(); ++i) {
    if (std::abs(radii[i]->pixels(layout.dpi) / layout.unit() -
                 (i < 2 ? usual.inner : usual.outer).x.value) > 1e-6)
      return;
  }
  const double factor = std::max(
      std::sqrt(layout.across.exact * layout.down.exact) / layout.unit() / kUsualSide, 0.6);
  for (Length* radius : radii) radius->value *= snapped(factor);
}

class PatternEffect final : public Effect {
 public:
  explicit PatternEffect(const PatternOptions& options)
      : Effect({.draws_marks = true,
                .divides = options.lattice != LatticeKind::random,
                .starts_afresh = true,
                .shades_itself = true},
               options),
        options_(options) {}

  [[nodiscard]] std::unique_ptr<Effect> clone() const override { return pattern_effect(options_); }

  [[nodiscard]] double effort(const Layout& layout) const override {
    const double cell = Neighbourhoods(options_, layout).cell();
    const double for_a_cell =
        options_.lattice == LatticeKind::random ? 0 : 2e-9 * options_.iterations;
    return static_cast<double>(layout.region.area()) * (for_a_cell / (cell * cell) + 2e-9);
  }

  [[nodiscard]] double mark_width(const Layout& layout) const override {
    return kMarkInOuterRadii * options_.scale.least() * options_.outer.x.pixels(layout.dpi);
  }

  [[nodiscard]] std::unique_ptr<Effect> miniature(const Layout& layout,
                                                  double scale) const override {
    // In pixels. A smaller mask no longer has its shape.
    constexpr double kFinestInner = 1.5;
    const double inner = options_.scale.least() * std::min(options_.inner.x.pixels(layout.dpi),
                                                           options_.inner.y.pixels(layout.dpi));
    const double shrinking = std::min(1.0, std::max(scale, kFinestInner / inner));
    PatternOptions options = options_;
    options.layout = miniature_layout(layout, scale);
    for (Length* radius : {&options.inner.x, &options.inner.y, &options.outer.x, &options.outer.y})
      radius->value *= shrinking;
    options.cell = options.min_mark = std::nullopt;
    options.depth = 8;
    return pattern_effect(options);
  }

  void plan(RenderPlan& plan, RowSource* /*source*/, RowSink& sink,
            const RenderTask& task) override {
    const Context& context = plan.context();
    PatternOptions options = options_;
    const bool has_size = task.layout.width && task.layout.height;
    options.layout = has_size ? task.layout : layout_from_start(task.layout, options.start.get());
    options.iterations = steps_taken(options.iterations, task);
    if (options.shown) fit_radii_to_photo(options, fit_layout(task.layout, nullptr));
    // Scattered cells are run once, with their fields as they then are.
    const bool is_run_once = options.lattice == LatticeKind::random;
    if (is_run_once && task.cycles)
      throw UsageError("--cycle: the random lattice cannot move; use square or hex");
    // Each frame of a video is a whole pattern.
    const bool is_growing = task.completion < 1 && !is_run_once;
    double early = 0;
    if (((options.tween && is_growing) || task.loop_share) && task.time.count > 1 && !is_run_once) {
      PatternOptions whole = options;
      whole.iterations = options_.iterations;
      whole.layout = {options.layout.width, options.layout.height, options.layout.dpi};
      if (!pace_) pace_ = pace_of(whole, task.time.count, context);
      const double share = task.loop_share.value_or(static_cast<double>(task.time.place) /
                                                    static_cast<double>(task.time.count - 1));
      const Steps steps = Steps::at(pace_->moment_of(share), options_.iterations);
      options.iterations = steps.whole;
      early = steps.early;
    } else if (task.time.count > options_.iterations && is_growing) {
      context.notice("--animate: there are only " + text_of(options_.iterations) +
                     " steps, so pictures repeat; give --tween for frames between them");
    }
    pattern_
        .get({task.layout, options.iterations, is_run_once ? task.time.place : 0, early,
              task.cycles, options.shown ? options.shown->map->original : Size()},
             [&] { return std::make_unique<Pattern>(options, early, task.cycles); })
        .plan(plan, sink,
              {.handover = task.cycles ? share_of_cycle(task.time.place, task.time.count) : 0});
  }

 private:
  PatternOptions options_;
  std::optional<Pace> pace_;
  Kept<std::tuple<LayoutRequest, int, int64_t, double, bool, Size>, Pattern> pattern_;
};

}  // namespace

std::unique_ptr<Effect> pattern_effect(const PatternOptions& options) {
  return with_optional_photo(options, [](PatternOptions own) {
    if (!own.shown) own.layout = layout_from_start(own.layout, own.start.get());
    Director director(own);
    director.bind("--inner-bias", own.inner_bias);
    director.bind("--outer-bias", own.outer_bias);
    director.bind("--scale", own.scale);
    director.bind("--rotate", own.rotate);
    return assembled<PatternEffect>(std::move(director), own);
  });
}

}  // namespace morphogen::inline models

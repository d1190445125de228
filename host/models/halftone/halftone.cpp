// Redraws a picture as reaction-diffusion marks.

#include <cmath>

#include "core/text.h"
#include "effect/kept.h"
#include "finish/marks.h"
#include "image/alpha/opaque_source.h"
#include "image/tone_reader.h"
#include "models/assembly.h"
#include "models/halftone/calibration.h"
#include "models/halftone/halftone_geometry.h"
#include "models/halftone/halftone_programs.h"
#include "models/halftone/tiled_tones.h"
#include "models/models.h"
#include "models/pen/pen.h"

namespace morphogen::inline models {
namespace {

constexpr double kLeastRadius = 0.5;
/// A pen of this width covers about half of the paper in the shadows.
constexpr double kPenInRadii = 1.5;
constexpr int64_t kMostTileBytes = int64_t{32} << 20;

/// About the same number of marks on any picture, or with the sitter's form on any face; but none
/// too fine for its pixels.
double default_radius(const HalftoneOptions& options, const Layout& layout) {
  constexpr double kRadiiInSide = 540;
  constexpr double kRadiiInFace = 230;
  constexpr double kFinestDefault = 1.2;
  const double usual = std::sqrt(layout.across.exact * layout.down.exact) / kRadiiInSide;
  const bool follows_face = options.has_sitters_form() && layout.face > 0;
  return std::max(
      kFinestDefault * layout.unit(),
      follows_face ? std::clamp(layout.face / kRadiiInFace, usual / 2, 1.3 * usual) : usual);
}

void require_reach(double radius_in_cells, double radius, double anisotropy, double span) {
  const double most = std::floor(kMaxReach * anisotropy / kGreatestCutoff) / span;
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
  if (options.radius) return options.radius->pixels(layout.dpi);
  const auto pixels = [&](const std::optional<Length>& length) {
    return length ? length->pixels(layout.dpi) : 0;
  };
  if (pixels(options.pen) > 0)
    return std::max(kLeastRadius * layout.unit(), pixels(options.pen) / kPenInRadii);
  return std::max(default_radius(options, layout), pixels(options.min_mark));
}

/// That of the finest marks.
double finest_radius_of(const HalftoneOptions& options, const Layout& layout) {
  return radius_of(options, layout) * options.scale.least();
}

double span_of(const Field& scale) {
  return scale.greatest() / scale.least();
}

double cell_of(const HalftoneOptions& options, double radius, const Layout& layout) {
  if (options.rule->has_waves()) return radius / options.rule->wave_cells_in_radius;
  // A step's cost grows with the broadest marks, so the finest then make do with fewer cells.
  const double cells = std::max(kCellsInRadius / span_of(options.scale), kCellsInRadius / 2);
  if (options.cell) return options.cell->pixels(layout.dpi);
  // A radius in pixels counts pixels. One with a unit may be finer than the layout's own.
  const double finest = !options.radius ? layout.unit()
                        : options.radius->inches && layout.is_physical
                            ? std::min(layout.unit(), radius / 2)
                            : 1;
  return std::max(finest, radius / cells);
}

CellPlan plan_marks(const HalftoneOptions& options, double radius, Layout& layout) {
  const double cell = cell_of(options, radius, layout);
  if (options.cell) require_range("--cell (in pixels)", cell, layout.least(1), kGreatestLength);
  require_reach(snapped(radius / cell), radius, options.anisotropy, span_of(options.scale));
  if (options.traces_coarsely()) layout.thin_for_tracing(cell);
  return {cell, snapped(radius / cell), options.depth};
}

CellPlan plan_lines(const HalftoneOptions& options, double radius, Layout& layout) {
  // Enough for a hairline of a twenty-fifth of the spacing.
  constexpr double kSamplesInRadius = 10;
  if (options.traces_coarsely()) layout.sample_for_tracing(radius / kSamplesInRadius);
  return {cell_of(options, radius, layout), options.rule->wave_cells_in_radius, options.depth,
          true};
}

/// `radius` is in pixels.
std::vector<std::unique_ptr<HalftoneRule>> make_rules(HalftoneOptions options, const CellPlan& plan,
                                                      double radius, double dpi,
                                                      const Context& context) {
  // A thinner line breaks into specks, or cannot be followed by a pen.
  constexpr double kUnbrokenPixels = 1.5;
  constexpr double kThinnestStroked = 2 / kSamplesInStrokedMark;
  if (options.min_mark) options.thinnest = kUnbrokenPixels / radius;
  if (options.centerlines)
    options.thinnest =
        std::max(options.pen_width(kPenInRadii * radius, dpi) / radius, kThinnestStroked);
  options.scale = options.scale.spanning(1, span_of(options.scale));
  options.lines_stay_apart = options.centerlines;

  // The darkest ink follows the picture's edges, and the others are turned evenly from it.
  const std::vector<Ink>& spots = options.inks.spots;
  const auto weight = [](const Ink& ink) {
    return ink.colour.red + 2 * ink.colour.green + ink.colour.blue;
  };
  const auto darkest =
      std::min_element(spots.begin(), spots.end(),
                       [&](const Ink& a, const Ink& b) { return weight(a) < weight(b); }) -
      spots.begin();
  std::vector<std::unique_ptr<HalftoneRule>> rules(std::max<size_t>(spots.size(), 1));
  const auto count = std::ssize(rules);
  for (int i = 0; i < count; ++i) {
    // Crossed lines take two of the angles.
    options.turn = (options.crosshatch ? 90.0 : 180.0) *
                   static_cast<double>((i + count - darkest) % count) / static_cast<double>(count);
    rules[i] = options.rule->make(options, plan.radius, calibrate(options, plan.radius, context));
  }
  return rules;
}

/// A halftone of pictures of one size.
class Halftone {
 public:
  /// If the task is a sequence's, it can render all that sequence's frames.
  Halftone(const HalftoneOptions& options, const PictureFormat& source, const RenderTask& task,
           const Context& context)
      : parts_{{options, source}, {}} {
    if (task.continuity != Continuity::none) carry_ = carry_for(options, task);
    Layout layout = fit_layout(options.layout, &source);
    const double radius = finest_radius_of(options, layout);
    require_range(
        options.scale.least() == 1 ? "--radius (in pixels)" : "--radius times --scale (in pixels)",
        radius, layout.least(kLeastRadius), kGreatestLength);
    const CellPlan plan = options.rule->has_waves() ? plan_lines(options, radius, layout)
                                                    : plan_marks(options, radius, layout);
    if (options.centerlines) layout.sample_for_tracing(radius / kSamplesInStrokedMark);
    HalftoneOptions formed = options;
    const Window window = layout.window(source.size);
    formed.form_shift =
        snapped(kFormShift / radius *
                std::sqrt(layout.across.exact * layout.down.exact /
                          ((window.to.x - window.from.x) * (window.to.y - window.from.y))));
    parts_.rules = make_rules(std::move(formed), plan, radius, layout.dpi, context);
    CommonOptions inking = options;
    if (options.centerlines && !options.pen) inking.pen = Length{kPenInRadii * radius};
    const auto build = [&](Graph& graph, const Geometry& geometry) {
      add_programs(graph, geometry, parts_, options, carry_ ? &*carry_ : nullptr,
                   task.handover.steps > 0);
    };
    if (!options.wrap) {
      Geometry geometry = halftone_geometry(layout, source.size, plan);
      if (options.shows_source()) {
        auto [across, down] = fit_axes(layout, source.size, layout.size);
        geometry.backdrop = {source.size, std::move(across), std::move(down)};
      }
      marks_.emplace(std::move(geometry), layout, inking, radius, build);
      return;
    }
    TiledGeometry tiled = tiled_geometry(layout, source.size, plan, build);
    tile_ = tiled.tile;
    first_row_ = tiled.first_row;
    marks_.emplace(std::move(tiled.geometry), layout, inking, radius, build);
  }

  void plan(RenderPlan& plan, RowSource& source, RowSink& sink, const HalftoneOptions& options,
            const RenderTask& task) {
    // Where the picture is clear, the paper is bare. ToneReader lays it over white.
    const bool is_on_paper =
        parts_.plates.separates() && source.format().has_alpha() && options.paper() != kWhiteColour;
    PlaneSource* tones = &plan.make<ToneReader>(
        is_on_paper ? plan.make<OpaqueSource>(source, options.paper()) : source,
        parts_.plates.takes_light());
    // A large tile goes to a scratch file.
    if (options.wrap)
      tones = &plan.make<TiledTones>(*tones, source.format().size, parts_.plates.channels(), tile_,
                                     first_row_, plan.context().spill(kMostTileBytes));
    marks_->plan(plan, tones, sink, program_for(task), task.frame_values());
  }

 private:
  std::optional<Carry> carry_;
  HalftoneParts parts_;
  std::optional<MarksRenderer> marks_;
  Rect tile_;
  int first_row_ = 0;
};

Effect::Traits traits_of(const HalftoneOptions& options) {
  return {.reads_picture = true,
          .draws_marks = true,
          .needs_only_luma = options.color == ColourMode::gray && !options.linear &&
                             options.inks.spots.empty() && !options.grey && !options.shows_source(),
          .divides = true,
          .masks_itself = true};
}

class HalftoneEffect final : public Effect {
 public:
  explicit HalftoneEffect(const HalftoneOptions& options)
      : Effect(traits_of(options), options), options_(options) {
    options_.smooth = options.smooth.value_or(Field::constant(options.rule->smooth));
  }

  [[nodiscard]] std::unique_ptr<Effect> clone() const override { return halftone_effect(options_); }

  [[nodiscard]] double effort(const Layout& layout) const override {
    const double cell = cell_of(options_, finest_radius_of(options_, layout), layout);
    const auto [for_a_cell, for_a_pixel] = options_.rule->cost;
    return options_.planes() * static_cast<double>(layout.region.area()) *
           (for_a_cell / (cell * cell) + for_a_pixel);
  }

  [[nodiscard]] std::map<std::string, std::string> implied(const Layout& layout) const override {
    return {{"radius", text_of(radius_of(options_, layout))},
            {"rule", std::string(options_.rule->name)},
            {"smooth", text_of(options_.smooth->from)}};
  }

  [[nodiscard]] std::unique_ptr<Effect> miniature(const Layout& layout,
                                                  double scale) const override {
    HalftoneOptions options = options_;
    options.layout = miniature_layout(layout, scale);
    options.radius = Length{std::max(
        scale * radius_of(options_, layout),
        options.rule->finest_radius / std::sqrt(options.scale.least() * options.scale.greatest()))};
    options.cell = options.min_mark = std::nullopt;
    options.radius->value =
        std::max(options.radius->value, 1.01 * kLeastRadius / options.scale.least());
    options.depth = 8;
    return halftone_effect(options);
  }

  [[nodiscard]] double mark_width(const Layout& layout) const override {
    return finest_radius_of(options_, layout) * std::sqrt(span_of(options_.scale));
  }

  void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& task) override {
    const PictureFormat& format = source->format();
    if (format.cmyk != (options_.color == ColourMode::cmyk))
      throw UsageError("--color: the picture must come as CMYK for cmyk, and only then");
    if (options_.shows_source() && sink.wants_inks())
      throw UsageError(
          "--outside source: plates and outlines cannot hold a photograph; name a PNG, TIFF or "
          "JPEG");
    HalftoneOptions options = options_;
    options.layout = task.layout;
    options.iterations = steps_taken(options.iterations, task);
    const bool sequence = task.continuity != Continuity::none;
    Halftone& halftone = halftone_.get(
        {layout_key(task.layout, format), options.iterations, sequence ? task.coherence : 0,
         task.handover.steps > 0},
        [&] { return std::make_unique<Halftone>(options, format, task, plan.context()); });
    halftone.plan(plan, *source, sink, options, task);
  }

 private:
  HalftoneOptions options_;
  Kept<std::tuple<LayoutKey, int, double, bool>, Halftone> halftone_;
};

}  // namespace

std::unique_ptr<Effect> halftone_effect(const HalftoneOptions& options) {
  if (options.curves.size() > 1 && std::ssize(options.curves) != options.planes()) {
    throw UsageError("--dot-gain or --curve: there are " + std::to_string(options.curves.size()) +
                     " for " + std::to_string(options.planes()) +
                     (options.planes() == 1 ? " ink" : " inks") +
                     "; give one for all, or one for each");
  }
  HalftoneOptions own = options;
  if (own.wrap || (own.angle && own.angle->varies()) || own.rule == stipple_rule())
    own.form.reset();
  if (own.form && own.angle) own.form->slant = own.angle->from;
  Director director(own);
  director.bind("--angle", own.angle);
  director.bind("--weight", own.weight);
  director.bind("--detail", own.detail);
  director.bind("--smooth", own.smooth);
  director.bind("--scale", own.scale);
  own.guide = director.guide();
  own.form_fields = director.form();
  if (own.form) own.form_slant = own.form->slant;
  if (own.rule->is_plotted()) return pen_effect(std::move(director), own, traits_of(own));
  return assembled<HalftoneEffect>(std::move(director), own);
}

}  // namespace morphogen::inline models

#include "models/living/living.h"

#include "effect/kept.h"
#include "finish/marks.h"
#include "finish/relief.h"
#include "models/living/timeline.h"
#include "pipeline/budget.h"

namespace morphogen::inline models {
namespace {

/// Or as many as a model takes in a pass, if that is less.
constexpr int kStepsInCycleFrame = 64;

/// The drawing's grid, which for a picture that wraps goes on past its top and bottom.
Geometry drawing_geometry(const Model::Shape& shape, const Layout& layout,
                          const LivingOptions& options, const MarksBuilder& build) {
  // The spline reads two more cells each way, and anti-aliasing a pixel further.
  constexpr int kDrawingReach = 4;
  const Size grid{shape.grid.width << shape.doublings, shape.grid.height << shape.doublings};
  Geometry geometry;
  geometry.grid = grid;
  geometry.stretch = Stretch::over(grid);
  geometry.drawing = plan_drawing(grid, layout.size, options.depth, 0);
  if (!options.wrap) return geometry;
  geometry.edge_x = Edge::wrap;
  const int margin = round_up(margin_of(build, geometry).y + kDrawingReach,
                              std::max(kLargestNode, 1 << shape.doublings));
  geometry.placement = {{0, -margin}, {grid.width, 0}, {0, grid.height}};
  geometry.drawing.across = repeating_spline_axis(grid.width, layout.size.width, 0);
  geometry.drawing.down = repeating_spline_axis(grid.height, layout.size.height, margin);
  geometry.grid.height += 2 * margin;
  return geometry;
}

/// A model's life, from its first state to the last that was asked for.
class Life {
 public:
  /// `usual_steps` is how many it will be asked to take at a time.
  Life(std::unique_ptr<Model> model, bool wraps, int usual_steps, bool cycles)
      : model_(std::move(model)),
        shape_(model_->shape()),
        steps_in_pass_(std::min(usual_steps, shape_.steps_in_pass)),
        evolution_(
            shape_.grid, shape_.planes, wraps,
            [this, cycles](Graph& graph, const Geometry& geometry, const std::vector<Plane>& planes,
                           const std::vector<Plane>& next) {
              model_->add_steps(graph, geometry, planes, next, steps_in_pass_, cycles);
            }) {}

  [[nodiscard]] const Model& model() const { return *model_; }
  [[nodiscard]] int64_t footprint(const Context& context) const {
    return evolution_.footprint(context);
  }

  int64_t settle(int64_t spare, const Context& context) {
    // What is lost with a back end's memory is made again.
    const int steps = std::exchange(steps_, -1);
    const int64_t taken = evolution_.settle(spare, context);
    steps_ = steps;
    return taken;
  }

  /// A life that is over is lived again for the next photograph.
  void forget_if_at(int steps) { steps_ = steps_ == steps ? -1 : steps_; }

  /// Brings it to the task's moment, from wherever it is unless that is the first frame.
  StateBlend reach(int iterations, const RenderTask& task, const Context& context) {
    if (task.cycles) return go_round(iterations, task, context);
    if (task.loop_share && task.purpose == Purpose::draw) return timeline_->at(*task.loop_share);
    const int wanted = steps_taken(iterations, task);
    const bool is_still = task.time.count == 1;
    if (steps_ < 0 || steps_ > wanted || (!is_still && task.time.place == 0)) {
      evolution_.start(std::bind_front(&Model::start_row, model_.get()), context);
      steps_ = 0;
    }
    const int first = steps_;
    // Whatever ends this early leaves no state to go on from.
    for (int done = std::exchange(steps_, -1); done < wanted; done += steps_in_pass_) {
      const double left = wanted - first;
      evolution_.run_pass(
          {wanted - done},
          context.part((done - first) / left,
                       std::min(done + steps_in_pass_, wanted) / left - first / left));
    }
    if (task.completion == 1) report_trouble(context);
    // A model that takes a step at a time has frames between its steps.
    const double early = shape_.steps_in_pass == 1 && wanted > 0
                             ? std::max(wanted - iterations * task.completion, 0.0)
                             : 0;
    const StateBlend moment =
        task.purpose == Purpose::pass
            ? StateBlend()
            : StateBlend{&evolution_.now(context), 0,
                         early > 0 ? &evolution_.before(context) : nullptr, 0, early};
    steps_ = wanted;
    if (task.purpose == Purpose::record && task.time.place == 0)
      timeline_.emplace(shape_.grid, shape_.drawn_planes, task.time.count, context);
    if (task.purpose == Purpose::record) timeline_->add(moment);
    return moment;
  }

 private:
  void report_trouble(const Context& context) {
    if (const std::string line = model_->trouble_with(evolution_.now(context)); !line.empty())
      context.notice(line);
  }

  /// Takes a cycle's next frame. Before the first, the pattern grows, and then goes through a
  /// lead-in. The last frames are steered into the lead-in's, so that the first follows from them.
  StateBlend go_round(int iterations, const RenderTask& task, const Context& context) {
    constexpr int kLongestLeadIn = 96;
    const int64_t frames = task.time.count;
    const auto lead_in = static_cast<int>(std::clamp<int64_t>(frames * 3 / 4, 1, kLongestLeadIn));
    const auto take_frame = [&](int64_t frame, const Context& part) {
      evolution_.run_pass({steps_in_pass_, share_of_cycle(frame, frames)}, part);
    };
    if (task.time.place == 0) {
      evolution_.start(std::bind_front(&Model::start_row, model_.get()), context);
      timeline_.emplace(shape_.grid, shape_.planes, lead_in, context);
      const int before = divide_up(iterations, steps_in_pass_) + lead_in;
      for (int frame = -before; frame <= 0; ++frame) {
        take_frame(frame, context.part_of(before + frame, before + 1));
        if (frame >= -lead_in && frame < 0) timeline_->add({&evolution_.now(context)});
      }
      report_trouble(context);
    } else {
      take_frame(task.time.place, context);
      // A pattern resists a steady pull, so this one closes the gap well before the end.
      constexpr double kPull = 2;
      if (const int64_t left = frames - task.time.place; left <= lead_in)
        evolution_.steer(timeline_->frame(lead_in - static_cast<int>(left)),
                         kPull / (static_cast<double>(left) - 1 + kPull), context);
    }
    return task.purpose == Purpose::draw ? StateBlend{&evolution_.now(context)} : StateBlend();
  }

  std::unique_ptr<Model> model_;
  Model::Shape shape_;
  int steps_in_pass_;
  Evolution evolution_;
  int steps_ = -1;
  std::optional<Timeline> timeline_;
};

/// Draws a model's states on one layout.
struct LifeDrawing {
  LifeDrawing(const Model& model, const Layout& layout, const LivingOptions& options) {
    const Model::Shape shape = model.shape();
    const MarksBuilder build = [&](Graph& graph, const Geometry& geometry) {
      // The last graph to be built is the one that is run.
      origin = {geometry.placement.origin.x >> shape.doublings,
                geometry.placement.origin.y >> shape.doublings};
      std::vector<Plane> planes(shape.drawn_planes);
      for (Plane& plane : planes) plane = graph.nodes(shape.doublings);
      graph.input(planes);
      model.add_drawing(graph, geometry, planes);
    };
    marks.emplace(drawing_geometry(shape, layout, options, build), layout, options, shape.mark,
                  build);
  }

  Cell origin;
  std::optional<MarksRenderer> marks;
};

class LivingEffect final : public Effect {
 public:
  LivingEffect(const LivingOptions& options, LivingKind kind)
      // A small grid leaves most of the work to the drawing, which can be divided.
      : Effect({.draws_marks = true,
                .divides = !options.cell,
                .carries_on = true,
                .starts_afresh = true,
                .shades_itself = true},
               options),
        options_(options),
        kind_(std::move(kind)) {}

  [[nodiscard]] std::unique_ptr<Effect> clone() const override {
    return kind_.remake([](LivingOptions& /*options*/) {});
  }

  [[nodiscard]] std::unique_ptr<Effect> miniature(const Layout& layout,
                                                  double scale) const override {
    return kind_.remake([&](LivingOptions& options) {
      options.layout = miniature_layout(layout, scale);
      options.cell = Length{1};
      options.min_mark.reset();
      options.depth = 8;
    });
  }

  [[nodiscard]] double mark_width(const Layout& layout) const override {
    return kind_.make_model(layout)->shape().mark;
  }

  [[nodiscard]] double effort(const Layout& layout) const override {
    return effort_of(kind_.make_model(layout)->shape(), layout);
  }

  void plan(RenderPlan& plan, RowSource* /*source*/, RowSink& sink,
            const RenderTask& task) override {
    Layout layout = fit_layout(task.layout, nullptr);
    LayoutRequest page = task.layout;
    page.region.reset();
    page.traced = false;
    const int64_t frames = task.time.rate > 0 ? 1 : std::max<int64_t>(task.time.count, 1);
    const int usual_steps = task.cycles
                                ? kStepsInCycleFrame
                                : static_cast<int>(divide_up<int64_t>(kind_.iterations, frames));
    Life& life = life_.get(
        {page, usual_steps, task.cycles, options_.shown ? options_.shown->map->original : Size()},
        [&] {
          drawing_ = {};
          return std::make_unique<Life>(kind_.make_model(layout), options_.wrap, usual_steps,
                                        task.cycles);
        });
    const Model::Shape shape = life.model().shape();
    const double drawing_effort = shape.for_a_pixel * static_cast<double>(layout.region.area());
    StateBlend& moment = plan.make<StateBlend>();
    plan.hold(life.footprint(plan.context()));
    plan.then(
        [=, this, &plan, &life, &moment](const Context& context) {
          plan.hold(life.settle(
              context.memory - resting_memory(plan.context()) - plan.bytes(Band::preferred),
              context));
          if (options_.shown && task.purpose == Purpose::draw && !task.loop_share)
            life.forget_if_at(kind_.iterations);
          moment = life.reach(kind_.iterations, task, context);
        },
        effort_of(shape, layout) - drawing_effort);
    if (task.purpose != Purpose::draw) return;

    if (options_.centerlines) layout.sample_for_tracing(shape.mark / kSamplesInStrokedMark);
    if (options_.traces_coarsely()) layout.thin_for_tracing(layout.across.exact / shape.grid.width);
    LifeDrawing& drawing = drawing_.get(
        task.layout, [&] { return std::make_unique<LifeDrawing>(life.model(), layout, options_); });
    drawing.marks->plan(plan, &plan.make<StateRows>(moment, drawing.origin, shape.grid.height),
                        sink, 0, {}, drawing_effort);
  }

 private:
  [[nodiscard]] double effort_of(const Model::Shape& shape, const Layout& layout) const {
    return shape.for_a_step * static_cast<double>(shape.grid.area()) * kind_.iterations +
           shape.for_a_pixel * static_cast<double>(layout.region.area());
  }

  LivingOptions options_;
  LivingKind kind_;
  Kept<std::tuple<LayoutRequest, int, bool, Size>, Life> life_;
  Kept<LayoutRequest, LifeDrawing> drawing_;
};

}  // namespace

double living_cell(const LivingOptions& options, const Layout& layout, double side_for_photo) {
  const double side = std::sqrt(layout.across.exact * layout.down.exact);
  if (!options.cell && options.shown) return std::max(side / side_for_photo, layout.unit() / 2);
  // Round held shapes, the marks must be finer than a letter's strokes.
  if (!options.cell) return side / (options.held ? 1.75 * kLivingSide : kLivingSide);
  const double cell = options.cell->pixels(layout.dpi);
  require_range("--cell (in pixels)", cell, layout.least(1), kGreatestLength);
  return cell;
}

std::unique_ptr<Effect> living_effect(Director director, LivingOptions options, LivingKind kind) {
  if (!options.shown) options.layout = layout_from_start(options.layout, options.start.get());
  return assembled<LivingEffect>(std::move(director), options, std::move(kind));
}

}  // namespace morphogen::inline models

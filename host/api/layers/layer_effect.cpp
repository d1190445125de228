#include "api/layers/layers.h"
#include "delivery/still.h"
#include "models/models.h"

namespace morphogen::inline api {
namespace {

class LayerEffect final : public EffectFilter {
 public:
  LayerEffect(std::unique_ptr<Effect> effect, std::shared_ptr<const ReadLayer> layer, bool is_cover)
      : EffectFilter(std::move(effect)), layer_(std::move(layer)), is_cover_(is_cover) {}

  void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& asked) override {
    const Notice sheets = plan.context().notice;
    Job& job = plan.make<Job>(layer_->settings.job);
    if (!is_cover_ && sheets)
      job.reports.notice = [sheets, label = layer_->label](const std::string& line) {
        sheets(label + line);
      };
    RenderTask task = asked;
    task.layout.framing = layout().framing;
    if (layer_->open_input) task.time.way.reset();
    try {
      if (layer_->open_input) source = plan.keep(job.with_faces(layer_->open_input(job.decoding)));
      plan_picture(plan, job, effect_, source, sink, task);
    } catch (const UsageError& error) {
      throw UsageError(layer_->label + error.what());
    }
    if (task.purpose != Purpose::draw) plan.give_notices_to(sheets);
  }

 private:
  std::shared_ptr<const ReadLayer> layer_;
  bool is_cover_;
};

}  // namespace

std::unique_ptr<Effect> layer_effect(std::shared_ptr<const ReadLayer> layer, int depth,
                                     bool is_cover) {
  Settings settings = layer->settings;
  CommonOptions& common = settings.common;
  common.depth = depth;
  if (is_cover) {
    CommonOptions cover{
        .layout = common.layout, .depth = depth, .models = common.models, .inks = {.paper = {}}};
    if (!common.shows_source()) cover.mask = common.mask;
    return std::make_unique<LayerEffect>(fill_effect(cover, true), std::move(layer), true);
  }
  // Its cover lets it thin out into the layers below, and not into paper.
  if (layer->has_colours && !common.shows_source() && layer->command->name != "fill")
    common.mask.reset();
  std::unique_ptr<Effect> effect = layer->command->make_effect(settings);
  return std::make_unique<LayerEffect>(std::move(effect), std::move(layer), false);
}

}  // namespace morphogen::inline api

#include "delivery/sheets/mural.h"

#include <filesystem>
#include <list>
#include <set>

#include "core/shortfall.h"
#include "delivery/outputs.h"
#include "delivery/resume/panel_drafts.h"
#include "delivery/sharing/strips.h"
#include "delivery/sharing/teams.h"
#include "delivery/still.h"
#include "image/alpha/opaque_source.h"
#include "image/unpacking_sink.h"
#include "io/digest.h"
#include "pipeline/budget.h"
#include "press/panels.h"
#include "press/sheet_sink.h"

namespace morphogen::inline delivery {
namespace {

/// Each has open files, and an encoder's buffers.
constexpr size_t kMostPanelsAtOnce = 32;
/// The map, and its likeness as it is rendered and converted.
constexpr int64_t kMapBytes = int64_t{10} * kMapSide * kMapSide;

constexpr const char* kMapMember = "-map";

using Panels = std::span<const Panel>;

std::string name_of(const Job& job, const Panel& panel) {
  return with_suffix(job.output, "-" + panel.name);
}

Output output_of(const Job& job, const Panel& panel, const Credit& credit = {}) {
  return {name_of(job, panel), "-" + panel.name, {}, credit};
}

/// Gives one pass over the picture to the files of several panels.
class PanelCutter final : public RowSink {
 public:
  PanelCutter(const Job& job, Panels panels, const Credit& credit, OutputSet& outputs) {
    for (const Panel& panel : panels)
      files_.push_back(create_output(job, output_of(job, panel, credit), outputs));
    for (const Panel& panel : panels) {
      const auto [columns, rows] = panel.plan.shown(wants_level_set());
      area_ = {hull(area_.columns, columns), hull(area_.rows, rows)};
    }
    for (size_t i = 0; i < panels.size(); ++i)
      sheets_.emplace_back(*files_[i], panels[i].plan, area_);
  }

  /// The part of the picture that it is to be given.
  [[nodiscard]] Rect area() const { return area_; }

  [[nodiscard]] bool wants_level_set() const override { return files_[0]->wants_level_set(); }
  [[nodiscard]] bool wants_inks() const override { return files_[0]->wants_inks(); }
  void begin(const PictureFormat& format) override {
    for (SheetSink& sheet : sheets_) sheet.begin(format);
  }
  [[nodiscard]] int64_t footprint() const override {
    int64_t bytes = 0;
    for (const SheetSink& sheet : sheets_) bytes += sheet.footprint();
    return bytes;
  }
  void write(const uint8_t* row) override {
    for (SheetSink& sheet : sheets_) sheet.write(row);
  }
  void finish() override {
    for (SheetSink& sheet : sheets_) sheet.finish();
  }

 private:
  std::vector<std::unique_ptr<RowSink>> files_;
  std::list<SheetSink> sheets_;
  Rect area_;
};

class Mural {
 public:
  Mural(const Job& job, Effect& effect, const PictureFormat* source)
      : job_(job),
        effect_(effect),
        layout_(fit_layout(effect.layout(), source)),
        all_(plan_panels(job.sheet, layout_)),
        shard_(job.shard.value_or(Shard())),
        map_name_(
            std::filesystem::path(with_suffix(job.output, kMapMember)).replace_extension(".png")) {
    const auto border = [&](int64_t index) {
      return divide_up<int64_t>(index * std::ssize(all_), shard_.count);
    };
    own_ = {all_.begin() + border(shard_.index), all_.begin() + border(shard_.index + 1)};
  }

  JobResult render(OutputSet& outputs, const Context& context) {
    const Claim claim(folder(), checked_names());
    if (job_.budget_given) require_memory(context, least_memory(context));
    PanelDrafts drafts(job_);
    announce_shard(job_);
    std::vector<Panel> left;
    std::ranges::copy_if(own_, std::back_inserter(left),
                         [&](const Panel& panel) { return !drafts.holds(files_of(panel)); });
    const std::vector<Panels> passes = quickest_passes(left, context);
    for (size_t i = 0; i < passes.size(); ++i) {
      OutputSet files(drafts.folder());
      {
        const auto effect = in_strips(effect_);
        RenderPlan plan(context.part_of(i, passes.size()));
        plan_pass(plan, passes[i], *effect, files);
        plan.run();
      }
      files.commit();
      for (const Panel& panel : passes[i]) drafts.record(files_of(panel));
    }
    if (shard_.index == 0) {
      Recipe recipe = job_.recipe;
      recipe.member = kMapMember;
      hanging_map(all_, likeness(context))
          .write_to(*create_picture(map_name_, outputs, {recipe_text(recipe)}));
      retire_other_panels(outputs);
    }
    for (const Panel& panel : own_) drafts.hand_over(files_of(panel), outputs);
    outputs.remove_afterwards(drafts.folder());
    // While the names are still claimed.
    outputs.commit();
    if (own_.empty()) return {"no panel, as there are more shards than panels"};
    return {files_of(own_.front()).front() +
            (files_of(own_.front()).front() != files_of(own_.back()).back()
                 ? " to " + files_of(own_.back()).back()
                 : "") +
            (shard_.index == 0 ? ", and " + map_name_ : "")};
  }

 private:
  [[nodiscard]] std::filesystem::path folder() const {
    const std::filesystem::path output(job_.output);
    return output.has_parent_path() ? output.parent_path() : ".";
  }

  /// The digests of the names of this process's files. One that cannot be written is refused now,
  /// before the work.
  [[nodiscard]] std::vector<uint64_t> checked_names() const {
    std::vector<uint64_t> names;
    for (const Panel& panel : own_) {
      require_writable(job_, output_of(job_, panel));
      for (const std::filesystem::path file : files_of(panel)) {
        OutputSet().create(file);
        names.push_back(digest_of_text(file.filename().string()));
      }
    }
    require_free(job_, map_name_);
    require_own(map_name_, kMapMember);
    return names;
  }

  void retire_other_panels(OutputSet& outputs) const {
    namespace fs = std::filesystem;
    std::set<fs::path> own;
    for (const Panel& panel : all_) {
      for (const fs::path file : files_of(panel)) own.insert(file.filename());
    }
    const fs::path output(job_.output);
    const std::string stem = output.stem();
    std::error_code error;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder(), error)) {
      const fs::path name = entry.path().filename();
      if (own.contains(name) || name.extension() != output.extension() ||
          !name.string().starts_with(stem + "-r") ||
          std::isdigit(static_cast<uint8_t>(name.string()[stem.size() + 2])) == 0)
        continue;
      const std::string member = name.stem().string().substr(stem.size());
      retire(job_, with_suffix(job_.output, member), member, outputs);
    }
  }

  [[nodiscard]] std::vector<std::string> files_of(const Panel& panel) const {
    return files_of_picture(job_, name_of(job_, panel));
  }

  /// Where a part costs as much as the whole, one pass serves many panels. Otherwise it serves at
  /// most `abreast`, all in one row.
  [[nodiscard]] std::vector<Panels> passes_over(Panels panels, size_t abreast = 1) const {
    const bool divides = effect_.traits().divides;
    std::vector<Panels> passes;
    for (const Panel& panel : panels) {
      const bool joins = !passes.empty() &&
                         passes.back().size() < (divides ? abreast : kMostPanelsAtOnce) &&
                         (!divides || passes.back().front().plan.trim.rows == panel.plan.trim.rows);
      if (joins) {
        passes.back() = {passes.back().data(), passes.back().size() + 1};
      } else {
        passes.emplace_back(&panel, 1);
      }
    }
    return passes;
  }

  /// Each pass of a rule simulates margins of its own. So neighbours share one, if that fits the
  /// budget and is too quick to be worth resuming within.
  [[nodiscard]] std::vector<Panels> quickest_passes(Panels panels, const Context& context) const {
    constexpr double kSecondsInPass = 20;
    if (!effect_.traits().draws_marks || !effect_.traits().divides) return passes_over(panels);
    const double each = effect_.effort(layout_) / static_cast<double>(all_.size());
    std::vector<Panels> shared = passes_over(
        panels,
        static_cast<size_t>(std::clamp(kSecondsInPass / each, 1.0, 1.0 * kMostPanelsAtOnce)));
    if (least_for(shared, context) <= context.memory) return shared;
    return passes_over(panels);
  }

  void plan_pass(RenderPlan& plan, Panels panels, Effect& effect, OutputSet& files) const {
    RowSource* source = plan.keep(open_still(job_));
    auto& cutter = plan.make<PanelCutter>(job_, panels, credit_of(source), files);
    RenderTask task{effect.layout()};
    task.layout.region = cutter.area();
    plan_picture(plan, job_, effect, source, cutter, task);
  }

  /// Returns false, and plans nothing, for an effect that has no miniature.
  bool plan_likeness(RenderPlan& plan, Raster& drawn) const {
    plan.hold(kMapBytes);
    Effect* small = plan.keep(effect_.miniature(
        layout_,
        std::min(1.0, 1.0 * kMapSide / std::max(layout_.size.width, layout_.size.height))));
    if (small == nullptr) return false;
    Job& quiet = plan.make<Job>(job_);
    quiet.reports = {};
    plan_picture(plan, quiet, *small, plan.keep(open_still(quiet)),
                 plan.make<UnpackingSink>(std::make_unique<RasterSink>(drawn)), {small->layout()});
    return true;
  }

  [[nodiscard]] Raster likeness(const Context& context) const {
    Raster drawn;
    RenderPlan plan(context.part(1, 1));
    if (!plan_likeness(plan, drawn)) return {};
    plan.run();
    const auto rows = to_srgb(std::make_unique<RasterSource>(drawn),
                              drawn.format.cmyk                  ? job_.decoding.press
                              : drawn.format.is_in_working_space ? job_.decoding.working
                                                                 : Profile());
    OpaqueSource opaque(*rows, kWhiteColour);
    Raster shown;
    shown.read_from(opaque);
    return shown;
  }

  [[nodiscard]] int64_t least_for(const std::vector<Panels>& passes, const Context& context) const {
    int64_t least = 0;
    // Panels differ little, so of thousands a few dozen stand for all.
    const size_t count = std::min<size_t>(passes.size(), 64);
    for (size_t i = 0; i < count; ++i) {
      const Panels panels = passes[i * (passes.size() - 1) / std::max<size_t>(count - 1, 1)];
      OutputSet unused;
      least =
          std::max(least, least_memory_of(effect_, context, [&](RenderPlan& plan, Effect& clone) {
                     plan_pass(plan, panels, clone, unused);
                   }));
    }
    return least;
  }

  /// So that a budget is refused at once, and for one that all the panels fit.
  [[nodiscard]] int64_t least_memory(const Context& context) const {
    Raster unused;
    RenderPlan map(context);
    plan_likeness(map, unused);
    return std::max(map.least_memory(), least_for(passes_over(own_), context));
  }

  const Job& job_;
  Effect& effect_;
  Layout layout_;
  std::vector<Panel> all_;
  Shard shard_;
  Panels own_;
  std::string map_name_;
};

}  // namespace

JobResult render_mural(const Job& job, Effect& effect, const PictureFormat* source,
                       OutputSet& outputs, const Context& context) {
  return Mural(job, effect, source).render(outputs, context);
}

}  // namespace morphogen::inline delivery

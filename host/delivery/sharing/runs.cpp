#include "delivery/sharing/runs.h"

#include <filesystem>
#include <map>

#include "core/spool.h"
#include "delivery/frames/scene_follower.h"
#include "delivery/sharing/dispatcher.h"
#include "image/scratch/frame_shelf.h"

namespace morphogen::inline delivery {
namespace {

/// A frame has work for about so many threads.
constexpr int kThreadsForRun = 4;
/// A team of threads is worth starting for so many seconds of one core's work.
constexpr double kLeastTeamSeconds = 2;
/// A lead-in is rendered twice, so a run is to be this many times as long.
constexpr int kLeadInsInRun = 8;
/// Frames that wait may have one part in so many of the budget, and of the scratch folder's space.
constexpr int kPartsForShelves = 4;
/// Nobody has asked for teams of threads, so they take no more scratch space than this.
constexpr int64_t kMostUnaskedScratch = int64_t{16} << 30;

/// What the runs of one job have in common.
struct RunJob {
  const Job& job;
  const FrameWork& work;
  FrameWriter& writer;
  NullSink::OutputKind output_kind{};
  Spill spill{};
  int64_t delivered = 0;

  void render(Effect& effect, const FrameLabel& label, const Raster& frame, FramePacer& pacer,
              RowSink& sink, const Context& context) const {
    RenderPlan plan(context);
    work.plan(plan, effect, label, frame,
              work.is_animation ? RenderTask() : pacer.task_for(frame, label.place), sink);
    plan.run();
  }

  /// For the frame that the writer has been given.
  void write(const FrameLabel& label) {
    writer.write(label.place, label.source);
    if (++delivered > work.count) job.reports.frames_done(delivered);
  }
};

class FrameCatcher final : public NullSink {
 public:
  FrameCatcher(OutputKind output_kind, Raster& frame) : NullSink(output_kind), rows_(frame) {}

  void begin(const PictureFormat& format) override { rows_.begin(format); }
  [[nodiscard]] int64_t footprint() const override { return rows_.footprint(); }
  void write(const uint8_t* row) override { rows_.write(row); }

 private:
  RasterSink rows_;
};

/// A run's frames, as they were read.
struct RunInput {
  explicit RunInput(const Spill& spill) : frames(spill) {}

  void add(const FrameLabel& label, const Raster& frame) {
    labels.push_back(label);
    frames.add(frame);
    if (label.is_wanted) needed = labels.size();
  }

  std::vector<FrameLabel> labels;
  size_t needed = 0;  ///< Up to the last that is wanted.
  FrameShelf frames;
};

class Run final : public Piece {
 public:
  Run(RunJob& job, RunInput input, double share)
      : Piece(share), job_(job), input_(std::move(input)) {}

  void render(Effect& effect, const Context& context) override {
    results_.emplace(job_.spill);
    FramePacer pacer(job_.job);
    Raster frame;
    Raster result;
    for (size_t i = 0; i < input_.needed; ++i) {
      input_.frames.copy(i, frame);
      FrameCatcher sink(job_.output_kind, result);
      job_.render(effect, input_.labels[i], frame, pacer, sink, context.part_of(i, input_.needed));
      if (input_.labels[i].is_wanted) results_->add(result);
    }
    input_.frames = FrameShelf({});
  }

  void deliver() override {
    Raster result;
    size_t index = 0;
    for (const FrameLabel& label : input_.labels) {
      if (!label.is_wanted) continue;
      stop_if_cancelled();
      results_->copy(index++, result);
      result.write_to(job_.writer.next(label.item));
      job_.write(label);
    }
  }

 private:
  RunJob& job_;
  RunInput input_;
  std::optional<FrameShelf> results_;
};

/// With one team no frame need wait, so each goes straight from the reader to the writer.
class SingleFrame final : public Piece {
 public:
  SingleFrame(RunJob& job, FramePacer& pacer, const FrameLabel& label, const Raster& frame)
      : Piece(1 / static_cast<double>(std::max<int64_t>(job.work.rendered, 1))),
        job_(job),
        pacer_(pacer),
        label_(label),
        frame_(frame) {}

  void render(Effect& effect, const Context& context) override {
    NullSink none({});
    job_.render(effect, label_, frame_, pacer_,
                label_.purpose == Purpose::draw ? job_.writer.next(label_.item) : none, context);
  }
  void deliver() override {
    if (label_.is_wanted) job_.write(label_);
  }

 private:
  RunJob& job_;
  FramePacer& pacer_;
  const FrameLabel& label_;
  const Raster& frame_;
};

/// Deals the frames that are read into runs of `length` places.
void feed_runs(RunJob& job, int64_t length, int lead_in, const Sharing::Add& add) {
  std::map<int64_t, RunInput> open;
  const auto close_before = [&](int64_t number) {
    while (!open.empty() && open.begin()->first < number) {
      RunInput input = std::move(open.extract(open.begin()).mapped());
      const auto wanted = std::ranges::count(input.labels, true, &FrameLabel::is_wanted);
      const double share = job.work.count > 0
                               ? static_cast<double>(wanted) / static_cast<double>(job.work.count)
                               : 0;
      if (wanted > 0) add(std::make_unique<Run>(job, std::move(input), share));
    }
  };
  const auto run = [&](int64_t place) -> RunInput& {
    return open.try_emplace(place / length, job.spill).first->second;
  };
  try {
    job.work.read([&](FrameLabel label, const Raster& frame) {
      stop_if_cancelled();
      run(label.place).add(label, frame);
      label.is_wanted = false;
      if ((label.place + lead_in) / length != label.place / length)
        run(label.place + lead_in).add(label, frame);
      close_before((label.place + 1) / length);
    });
  } catch (const Cancelled&) {
    throw;
  } catch (const Error&) {
    // The frames before a bad one are still written.
    close_before(INT64_MAX);
    throw;
  }
  close_before(INT64_MAX);
}

int64_t scratch_space(const Context& context, bool was_asked_for) {
  std::error_code error;
  const auto space = std::filesystem::space(scratch_folder(context.scratch), error);
  const int64_t usable = error ? 0 : static_cast<int64_t>(space.available / kPartsForShelves);
  return was_asked_for ? usable : std::min(usable, kMostUnaskedScratch);
}

/// Nothing if there is only one team.
std::optional<Sharing> plan_runs(RunJob& runs, Teams& teams, const Effect& effect,
                                 const Context& context) {
  const Job& job = runs.job;
  const FrameWork& work = runs.work;
  const FramePacer pacer(job);
  const int64_t segment = work.is_animation ? 1 : pacer.segment_length();
  const int lead_in = work.is_animation ? 0 : pacer.lead_in();
  if (effect.traits().carries_on) teams.limit(1, "each frame goes on from the one before");
  if (segment > INT32_MAX) teams.limit(1, "--keyframe 0 makes all its frames one segment");
  if (work.count > 0) {
    teams.limit(work.segments, segment == 1
                                   ? "it has so few frames"
                                   : "each takes whole segments; a smaller --keyframe gives more");
  }
  if (teams.count() == 1) return std::nullopt;

  RowSink& sink = runs.writer.next(work.sample.item);
  NullSink drawn(runs.output_kind = NullSink::kind_of(sink, work.output_size(effect)));
  const int64_t least = (work.is_animation ? kPeakToLastFrameMemory : 1) *
                        work.least_memory(job, effect, work.sample, drawn, context);
  sink.begin(drawn.format());
  const int64_t frames_bytes = work.format.bytes() + drawn.format().bytes();
  const int64_t for_shelves = context.memory / kPartsForShelves;
  const int64_t longest_run =
      std::max<int64_t>(int64_t{kLeadInsInRun} * lead_in, segment) + lead_in;
  const int64_t for_ways =
      job.follow ? (2 * teams.count() + 2) * longest_run * SceneFollower::kWayBytes : 0;
  const int64_t held = for_shelves + for_ways + sink.footprint() + drawn.format().bytes();
  teams.fit(context.memory - held, least + frames_bytes);

  const int64_t segments = std::min(int64_t{kLeadInsInRun} * lead_in / segment,
                                    work.count > 0 ? work.segments / teams.count() : INT64_MAX);
  const int64_t length = std::max<int64_t>(segments, 1) * segment;
  // Each team may have two runs in hand, and two more are being read.
  const int64_t run_bytes = (length + lead_in) * frames_bytes;
  teams.limit((for_shelves + scratch_space(context, teams.are_cards())) / run_bytes / 2 - 1,
              "the frames that wait would fill the scratch folder; name another with --scratch");
  if (teams.count() == 1) return std::nullopt;

  const int in_hand = 2 * teams.count();
  runs.spill = context.spill(for_shelves / (2 * in_hand + 2));
  return Sharing{[=, &runs](const Sharing::Add& add) { feed_runs(runs, length, lead_in, add); },
                 in_hand, held + teams.count() * work.format.bytes()};
}

}  // namespace

Size FrameWork::output_size(const Effect& effect) const {
  const PictureFormat* source = !is_animation ? &format : still ? &*still : nullptr;
  const Rect region = fit_layout(effect.layout(), source).region;
  return {region.columns.size(), region.rows.size()};
}

int64_t FrameWork::least_memory(const Job& job, const Effect& effect, const FrameLabel& label,
                                RowSink& sink, const Context& context) const {
  const Raster blank{format};
  return least_memory_of(effect, context, [&](RenderPlan& frame, Effect& clone) {
    plan(frame, clone, label, blank, is_animation ? RenderTask() : FramePacer(job).first_task(),
         sink);
  });
}

JobResult render_frames(const Job& job, Effect& effect, const FrameWork& work, FrameWriter& writer,
                        Context context) {
  // Frames from a pipe or to one are not held back unless cards are asked for.
  const double effort = job.can_repeat ? work.effort * static_cast<double>(work.count) : 0;
  Teams teams = Teams::on_any_backend(
      context, std::min<int64_t>(thread_count() / kThreadsForRun,
                                 static_cast<int64_t>(effort / kLeastTeamSeconds)));
  RunJob runs{job, work, writer};
  FramePacer pacer(job);
  const auto one_by_one = [&](const Sharing::Add& add) {
    work.read([&](const FrameLabel& label, const Raster& frame) {
      add(std::make_unique<SingleFrame>(runs, pacer, label, frame));
    });
  };
  if (work.count == 0) context.progress = {};
  const Sharing sharing = plan_runs(runs, teams, effect, context).value_or(Sharing{one_by_one});
  share_out(teams, sharing, effect, context);
  return writer.finish();
}

}  // namespace morphogen::inline delivery

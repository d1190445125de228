#include "delivery/sharing/runs.h"

#include <filesystem>
#include <map>

#include "core/spool.h"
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
  NullSink::OutputKind output_kind;
  Spill spill;
  int64_t delivered = 0;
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

  void add(const FrameLabel& label, const Raster& frame, bool is_wanted) {
    labels.emplace_back(label, is_wanted);
    frames.add(frame);
    if (is_wanted) needed = labels.size();
  }

  std::vector<std::pair<FrameLabel, bool>> labels;  ///< With whether each is to be written.
  size_t needed = 0;                                ///< Up to the last that is.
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
    Context own = context;
    own.progress = {};
    for (size_t i = 0; i < input_.needed; ++i) {
      const auto& [label, is_wanted] = input_.labels[i];
      input_.frames.copy(i, frame);
      FrameCatcher sink(job_.output_kind, result);
      job_.work.render(effect, label, frame,
                       job_.work.is_animation ? RenderTask() : pacer.task_for(frame, label.place),
                       sink, own);
      if (is_wanted) results_->add(result);
      context.report(static_cast<double>(i + 1) / static_cast<double>(input_.needed));
    }
    input_.frames = FrameShelf({});
  }

  void deliver() override {
    Raster result;
    size_t index = 0;
    for (const auto& [label, is_wanted] : input_.labels) {
      if (!is_wanted) continue;
      stop_if_cancelled();
      results_->copy(index++, result);
      result.write_to(job_.writer.next(label.item));
      job_.writer.write(label.place, label.source);
      if (++job_.delivered > job_.work.count) job_.job.reports.frames_done(job_.delivered);
    }
  }

 private:
  RunJob& job_;
  RunInput input_;
  std::optional<FrameShelf> results_;
};

/// Deals the frames that are read into runs of `length` places.
void feed_runs(RunJob& job, int64_t length, int lead_in, const Sharing::Add& add) {
  std::map<int64_t, RunInput> open;
  const auto close_before = [&](int64_t number) {
    while (!open.empty() && open.begin()->first < number) {
      RunInput input = std::move(open.extract(open.begin()).mapped());
      const auto wanted =
          std::ranges::count(input.labels, true, &std::pair<FrameLabel, bool>::second);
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
    job.work.read([&](const FrameLabel& label, const Raster& frame) {
      stop_if_cancelled();
      run(label.place)
          .add(label, frame,
               job.work.is_animation || job.writer.selection().wants(label.place, label.item));
      if ((label.place + lead_in) / length != label.place / length)
        run(label.place + lead_in).add(label, frame, false);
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

}  // namespace

bool render_in_runs(const Job& job, const Effect& effect, const FrameWork& work,
                    FrameWriter& writer, Context context) {
  // Frames from a pipe or to one are not held back unless cards are asked for.
  const double effort = job.can_repeat ? work.effort * static_cast<double>(work.count) : 0;
  Teams teams(context, std::min<int64_t>(thread_count() / kThreadsForRun,
                                         static_cast<int64_t>(effort / kLeastTeamSeconds)));
  const FramePacer pacer(job);
  const int64_t segment = work.is_animation ? 1 : pacer.segment_length();
  const int lead_in = work.is_animation ? 0 : pacer.lead_in();
  if (segment > INT32_MAX) teams.limit(1, "--keyframe 0 makes all its frames one segment");
  if (work.count > 0) {
    teams.limit(work.segments, segment == 1
                                   ? "it has so few frames"
                                   : "each takes whole segments; a smaller --keyframe gives more");
  }
  if (teams.count() == 1) return false;

  RowSink& sink = writer.next(work.sample.item);
  const NullSink::OutputKind output_kind = NullSink::kind_of(sink);
  NullSink trial(output_kind);
  const int64_t for_sample = least_budget(
      [&](const Context& none) {
        work.render(*effect.clone(), work.sample, Raster{work.format},
                    work.is_animation ? RenderTask() : pacer.first_task(), trial, none);
      },
      context);
  const int64_t least = (work.is_animation ? kPeakToLastFrameMemory : 1) * for_sample;
  sink.begin(trial.format());
  const int64_t frames_bytes = work.format.bytes() + trial.format().bytes();
  const int64_t for_shelves = context.memory / kPartsForShelves;
  const int64_t held = for_shelves + sink.footprint() + trial.format().bytes();
  teams.fit(context.memory - held, least + frames_bytes);

  const int64_t segments = std::min(int64_t{kLeadInsInRun} * lead_in / segment,
                                    work.count > 0 ? work.segments / teams.count() : INT64_MAX);
  const int64_t length = std::max<int64_t>(segments, 1) * segment;
  // Each team may have two runs in hand, and two more are being read.
  const int64_t run_bytes = (length + lead_in) * frames_bytes;
  teams.limit((for_shelves + scratch_space(context, teams.are_cards())) / run_bytes / 2 - 1,
              "the frames that wait would fill the scratch folder; name another with --scratch");
  if (teams.count() == 1) return false;

  const int in_hand = 2 * teams.count();
  RunJob runs{job, work, writer, output_kind, context.spill(for_shelves / (2 * in_hand + 2))};
  if (work.count == 0) context.progress = {};
  share_out(teams,
            {[&](const Sharing::Add& add) { feed_runs(runs, length, lead_in, add); }, in_hand,
             held + teams.count() * work.format.bytes()},
            effect, context);
  return true;
}

}  // namespace morphogen::inline delivery

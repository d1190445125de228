#include "delivery/sharing/strips.h"

#include <atomic>
#include <mutex>

#include "delivery/sharing/dispatcher.h"
#include "pipeline/budget.h"

namespace morphogen::inline delivery {
namespace {

// Each strip is planned by itself and works out its own margins, so none is to be small.
constexpr int kLeastStripRows = 16;
constexpr double kLeastStripSeconds = 2;
/// Several for each team let a faster one do more.
constexpr int kMostStripsForTeam = 4;
/// This bounds the scratch files, whatever the margins then cost.
constexpr int64_t kMostStripPixels = int64_t{1} << 27;
/// A band of rows has work for about so many threads.
constexpr int kThreadsForStrip = 8;
/// The source, and the finished strips, may each have one part in so many of the budget.
constexpr int kPartsOfBudget = 8;

/// A source that is decoded once, as far as any of its readers has come.
class SharedRows {
 public:
  class Reader final : public RowSource {
   public:
    explicit Reader(SharedRows& rows) : rows_(rows) {}
    [[nodiscard]] const PictureFormat& format() const override { return rows_.format_; }
    void read(uint8_t* row) override { rows_.read(next_row_++, row); }

   private:
    SharedRows& rows_;
    int next_row_ = 0;
  };

  SharedRows(RowSource& source, const Spill& spill)
      : source_(source),
        format_(source.format()),
        image_(format_.size, format_.channels * format_.depth / 8, format_.size.width, spill) {}

 private:
  void read(int y, uint8_t* row) {
    const auto line = [this](int at) { return Rect{{0, format_.size.width}, {at, at + 1}}; };
    if (y >= decoded_) {
      const std::lock_guard lock(mutex_);
      if (error_) std::rethrow_exception(error_);
      try {
        for (; decoded_ <= y; ++decoded_) {
          source_.read(row);
          image_.write(line(decoded_), row, 0);
        }
      } catch (...) {
        error_ = std::current_exception();
        throw;
      }
    }
    image_.read(line(y), row, 0);
  }

  RowSource& source_;
  PictureFormat format_;
  ScratchImage image_;
  std::atomic<int> decoded_ = 0;
  std::mutex mutex_;
  std::exception_ptr error_;
};

/// What the strips of one still have in common.
struct StripJob {
  SharedRows* source;  ///< Null for an effect that takes no picture.
  RowSink& sink;
  NullSink::OutputKind output_kind;
  RenderTask task;
  int row_bytes;
  Spill spill;
};

class Strip final : public Piece, private NullSink {
 public:
  Strip(const StripJob& job, Rect area, double share)
      : Piece(share), NullSink(job.output_kind), job_(job), area_(area) {}

  void render(Effect& effect, const Context& context) override {
    rows_.emplace(Size{job_.row_bytes, area_.rows.size()}, 1, job_.row_bytes, job_.spill);
    written_ = 0;
    std::optional<SharedRows::Reader> source;
    if (job_.source != nullptr) source.emplace(*job_.source);
    RenderTask task = job_.task;
    task.layout.region = area_;
    effect.render(source ? &*source : nullptr, *this, task, context);
  }

  void deliver() override {
    std::vector<uint8_t> row(job_.row_bytes);
    for (int y = 0; y < written_; ++y) {
      stop_if_cancelled();
      rows_->read(line(y), row.data(), 0);
      job_.sink.write(row.data());
    }
  }

 private:
  [[nodiscard]] Rect line(int y) const { return {{0, job_.row_bytes}, {y, y + 1}}; }
  void write(const uint8_t* row) override { rows_->write(line(written_++), row, 0); }

  const StripJob& job_;
  Rect area_;
  std::optional<ScratchImage> rows_;
  int written_ = 0;
};

int count_strips(const Rect& all, double effort, int teams) {
  const double for_a_team =
      std::clamp(effort / kLeastStripSeconds / teams, 1.0, 1.0 * kMostStripsForTeam);
  const int64_t wanted =
      std::max(teams * static_cast<int64_t>(for_a_team), divide_up(all.area(), kMostStripPixels));
  return static_cast<int>(std::clamp<int64_t>(all.rows.size() / kLeastStripRows, 1, wanted));
}

class StripEffect final : public EffectFilter {
 public:
  using EffectFilter::EffectFilter;

  void plan(RenderPlan& plan, RowSource* source, RowSink& sink, const RenderTask& task) override {
    const Context& context = plan.context();
    const Layout layout = layout_for(task.layout, source);
    const double effort = effect_.effort(layout);
    Teams teams(context, std::min<int64_t>(thread_count() / kThreadsForStrip,
                                           static_cast<int64_t>(effort / kLeastStripSeconds)));
    if (!traits().divides) teams.limit(1, "this kind of picture cannot be divided");
    if (task.layout.traced) teams.limit(1, "outlines are traced in one piece");
    teams.limit(layout.region.rows.size() / kLeastStripRows, "the picture has too few rows");
    if (teams.count() == 1) return effect_.plan(plan, source, sink, task);

    NullSink uncut(NullSink::kind_of(sink));
    const int64_t least = least_memory_of(effect_, context, [&](RenderPlan& all, Effect& clone) {
      clone.plan(all, source, uncut, task);
    });
    const int64_t part = context.memory / kPartsOfBudget;
    int64_t held = 2 * part + (source != nullptr ? source->footprint() : 0);
    teams.fit(context.memory - held, least);
    if (teams.count() == 1) return effect_.plan(plan, source, sink, task);
    sink.begin(uncut.format());
    held += sink.footprint();
    teams.fit(context.memory - held, least);

    const int in_hand = 2 * teams.count();
    const auto& job = plan.make<StripJob>(
        StripJob{source != nullptr ? &plan.make<SharedRows>(*source, context.spill(part)) : nullptr,
                 sink, NullSink::kind_of(sink), task, static_cast<int>(uncut.format().row_bytes()),
                 context.spill(part / in_hand)});
    const int count = count_strips(layout.region, effort, teams.count());
    const auto feed = [&job, count, all = layout.region](const Sharing::Add& add) {
      const auto border = [&](int64_t index) {
        return all.rows.begin + static_cast<int>(index * all.rows.size() / count);
      };
      for (int i = 0; i < count; ++i)
        add(std::make_unique<Strip>(job, Rect{all.columns, {border(i), border(i + 1)}},
                                    1.0 / count));
    };
    plan.then(
        [=, this](const Context& own) {
          share_out(teams, {feed, in_hand, held}, effect_, own);
        },
        1, least - resting_memory(context));
    plan.then_finish(sink);
  }
};

}  // namespace

std::unique_ptr<Effect> in_strips(Effect& effect) {
  return std::make_unique<StripEffect>(effect);
}

}  // namespace morphogen::inline delivery

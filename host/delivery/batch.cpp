#include "delivery/batch.h"

#include "core/threads.h"
#include "delivery/outputs.h"
#include "delivery/resume/checkpoint.h"
#include "delivery/sharing/dispatcher.h"
#include "delivery/sharing/strips.h"
#include "delivery/sheets/sheets.h"
#include "delivery/still.h"
#include "io/digest.h"

namespace morphogen::inline delivery {
namespace {

/// A file that cannot be read is reported when its turn comes.
uint64_t digest_of_item(const Item& item) {
  try {
    return digest_of_file(item.path);
  } catch (const Error&) {
    return 0;
  }
}

std::unique_ptr<RowSource> open_item(const Job& job, const Item& item) {
  Decoding decoding = job.decoding;
  decoding.page = item.page;
  return job.with_faces(open_picture(item.path, decoding));
}

class Batch {
 public:
  Batch(const Job& job, const std::vector<Item>& items, Checkpoint& checkpoint)
      : job_(job),
        items_(items),
        checkpoint_(checkpoint),
        left_(places_to_render(checkpoint, items, digest_of_item)),
        count_(left_.size()) {}

  /// Several pictures are taken side by side, since much of one's decoding and planning is
  /// serial.
  JobResult render(Effect& effect, const Context& context) {
    if (context.backend->capabilities().weighs_jobs) announce(effect, context);
    Teams teams =
        Teams::on_any_backend(context, std::min<int64_t>(thread_count(), std::ssize(left_)));
    teams.fit(context.memory, kLeastShare + context.backend->overhead());
    if (teams.count() > 1 && left_.size() > 1) render_what_is_left(teams, effect, context);
    // Any that need more than a team's share of the budget now have it all, in turn.
    const double left =
        static_cast<double>(left_.size()) / static_cast<double>(std::max<size_t>(count_, 1));
    render_what_is_left(Teams(context), *in_strips(effect), context.part(1 - left, 1));
    return {job_.output, written_, failures_};
  }

 private:
  /// Of the budget, for each picture that is rendered beside others.
  static constexpr int64_t kLeastShare = int64_t{128} << 20;

  class Picture final : public Piece {
   public:
    Picture(Batch& batch, const Item& item, double share, bool is_alone)
        : Piece(share), batch_(batch), item_(item), is_alone_(is_alone) {}

    void render(Effect& effect, const Context& context) override {
      try {
        batch_.write(item_, effect, context);
      } catch (const Cancelled&) {
        throw;
      } catch (const Error& error) {
        is_too_large_ = !is_alone_ && dynamic_cast<const BudgetTooSmall*>(&error) != nullptr;
        // Another card may yet do what this one could not, or the CPU.
        if (!is_too_large_ && dynamic_cast<const Shortfall*>(&error) != nullptr &&
            (!is_alone_ || context.backend->capabilities().has_fallback))
          throw;
        failure_ = error.what();
      }
    }

    void deliver() override {
      if (is_too_large_) return batch_.left_.push_back(&item_ - batch_.items_.data());
      ++(failure_.empty() ? batch_.written_ : batch_.failures_);
      if (!failure_.empty())
        batch_.job_.reports.failure(
            failure_.starts_with(item_.path) ? failure_ : item_.path + ": " + failure_);
    }

   private:
    Batch& batch_;
    const Item& item_;
    bool is_alone_;
    std::string failure_;
    bool is_too_large_ = false;
  };

  void render_what_is_left(const Teams& teams, Effect& effect, const Context& context) {
    const std::vector<int64_t> places = std::exchange(left_, {});
    const auto feed = [&](const Sharing::Add& add) {
      for (const int64_t place : places)
        add(std::make_unique<Picture>(*this, items_[place], 1 / static_cast<double>(places.size()),
                                      teams.count() == 1));
    };
    share_out(teams, {feed, INT32_MAX, 0, std::ssize(places)}, effect, context);
  }

  /// The first picture that opens stands for them all.
  void announce(const Effect& effect, const Context& context) const {
    for (const int64_t place : left_) {
      try {
        const auto source = open_item(job_, items_[place]);
        announce_effort(effect, &source->format(), static_cast<double>(count_), true, context);
        return;
      } catch (const Error&) {
        // It is reported when its turn comes.
      }
    }
  }

  void write(const Item& item, Effect& effect, const Context& context) {
    const uint64_t digest = digest_of_item(item);
    const auto source = open_item(job_, item);
    OutputSet outputs;
    const auto sink =
        create_output(job_, checkpoint_.output_for(item, source->format().credit), outputs);
    render_on_sheet(job_, effect, source.get(), *sink, context);
    checkpoint_.commit(item, digest, outputs);
  }

  const Job& job_;
  const std::vector<Item>& items_;
  Checkpoint& checkpoint_;
  std::vector<int64_t> left_;
  size_t count_;
  int written_ = 0;
  int failures_ = 0;
};

}  // namespace

JobResult render_batch(const Job& job, Effect& effect, const std::vector<Item>& items,
                       const Context& context) {
  if (!OutputNames::fit(job.output)) {
    throw UsageError(
        job.output +
        ": a batch is written to a folder or a pattern; name one, or give --sequence for a video");
  }
  refuse_panels(job, "it is for one picture, and not for a batch; give each picture by itself");
  job.reports.shape({.has_many = true});
  const OutputNames names(job, items);
  Checkpoint checkpoint(job, names, {.items = items});
  return Batch(job, items, checkpoint).render(effect, context);
}

}  // namespace morphogen::inline delivery

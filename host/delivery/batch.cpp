#include "delivery/batch.h"

#include <atomic>
#include <thread>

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
  return open_picture(item.path, decoding);
}

class Batch {
 public:
  Batch(const Job& job, const std::vector<Item>& items, Checkpoint& checkpoint)
      : job_(job),
        items_(items),
        checkpoint_(checkpoint),
        left_(places_to_render(checkpoint, items, digest_of_item)),
        count_(left_.size()) {}

  /// The CPU takes several pictures side by side, since much of one's decoding and planning is
  /// serial.
  JobResult render(Effect& effect, const Context& context) {
    const auto workers =
        std::min<int64_t>({thread_count(), std::ssize(left_), context.memory / kLeastShare});
    if (context.backend->capabilities().weighs_jobs) announce(effect, context);
    Teams cards(context, 1);
    cards.fit(context.memory, kLeastShare + (cards.are_cards() ? context.backend->overhead() : 0));
    if (cards.count() > 1 && left_.size() > 1)
      render_on_cards(cards, effect, context);
    else if (workers > 1 && context.backend->capabilities().is_cpu)
      render_side_by_side(static_cast<int>(workers), effect, context);
    const auto in_turn = in_strips(effect);
    for (const int64_t place : left_) {
      if (const auto failure = try_one(place, *in_turn, context.part_of(done_, count_), false))
        report(*failure);
    }
    return {job_.output, written_, failures_};
  }

 private:
  /// Of the budget, for each picture that is rendered beside others.
  static constexpr int64_t kLeastShare = int64_t{128} << 20;

  /// A card's picture. If it needs more than a share of the budget, it is left for later.
  class Picture final : public Piece {
   public:
    Picture(Batch& batch, int64_t place)
        : Piece(1 / static_cast<double>(batch.count_)), batch_(batch), place_(place) {}

    void render(Effect& effect, const Context& context) override {
      try {
        failure_ = batch_.try_one(place_, effect, context, true);
      } catch (const BudgetTooSmall&) {
        is_too_large_ = true;
      }
    }
    void deliver() override {
      if (failure_) batch_.report(*failure_);
      if (is_too_large_) batch_.left_.push_back(place_);
    }

   private:
    Batch& batch_;
    int64_t place_;
    std::optional<std::string> failure_;
    bool is_too_large_ = false;
  };

  void render_on_cards(const Teams& cards, const Effect& effect, const Context& context) {
    const std::vector<int64_t> places = std::exchange(left_, {});
    const auto feed = [&](const Sharing::Add& add) {
      for (const int64_t place : places) add(std::make_unique<Picture>(*this, place));
    };
    share_out(cards, {feed, INT32_MAX}, effect, context);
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

  void report(const std::string& line) {
    job_.reports.failure(line);
    ++failures_;
  }

  /// Returns what went wrong, if anything did. With only a share of the budget, it throws if that
  /// is too little.
  std::optional<std::string> try_one(int64_t place, Effect& effect, const Context& context,
                                     bool has_a_share) {
    const Item& item = items_[place];
    std::optional<std::string> failure;
    try {
      const uint64_t digest = digest_of_item(item);
      const auto source = open_item(job_, item);
      OutputSet outputs;
      const auto sink =
          create_output(job_, checkpoint_.output_for(item, source->format().credit), outputs);
      render_on_sheet(job_, effect, source.get(), *sink, context);
      checkpoint_.commit(item, digest, outputs);
      ++written_;
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      // The whole budget may yet do what a share could not, and the CPU what a device could not.
      if (dynamic_cast<const Shortfall*>(&error) != nullptr &&
          (has_a_share || context.backend->capabilities().has_fallback))
        throw;
      const std::string line = error.what();
      failure = line.starts_with(item.path) ? line : item.path + ": " + line;
    }
    ++done_;
    return failure;
  }

  /// Leaves those that need more than a share of the budget. Unlike teams, these pictures share all
  /// the threads, so that the last of them has them all.
  void render_side_by_side(int workers, const Effect& effect, const Context& context) {
    const std::vector<int64_t> places = std::exchange(left_, {});
    std::vector<std::optional<std::string>> failures(places.size());
    std::vector<uint8_t> too_large(places.size());
    std::atomic<size_t> next = 0;
    context.report(0);
    // Only the caller's thread reports progress.
    const auto caller = std::this_thread::get_id();
    parallel_ranges({0, workers}, 1, [&](Range /*one*/) {
      const auto own = effect.clone();
      Context share = context;
      share.backend = context.host_backend;
      share.multi_gpu = nullptr;
      share.memory = context.memory / workers;
      share.progress = [&](double /*share*/) {
        if (std::this_thread::get_id() == caller)
          context.report(static_cast<double>(done_) / static_cast<double>(count_));
      };
      for (size_t i = 0; (i = next++) < places.size();) {
        try {
          failures[i] = try_one(places[i], *own, share, true);
        } catch (const Shortfall&) {
          too_large[i] = 1;
        } catch (...) {
          next = places.size();
          throw;
        }
      }
    });
    for (size_t i = 0; i < places.size(); ++i) {
      if (failures[i]) report(*failures[i]);
      if (too_large[i] != 0) left_.push_back(places[i]);
    }
    context.report(static_cast<double>(done_) / static_cast<double>(count_));
  }

  const Job& job_;
  const std::vector<Item>& items_;
  Checkpoint& checkpoint_;
  std::vector<int64_t> left_;
  size_t count_;
  std::atomic<size_t> done_ = 0;
  std::atomic<int64_t> written_ = 0;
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

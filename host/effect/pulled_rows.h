#pragma once

#include <deque>
#include <mutex>

#include "effect/effect.h"
#include "image/unpacking_sink.h"

namespace morphogen::inline effect {

/// An effect's picture as a source: it is rendered as its rows are read, on the reader's thread. So
/// one picture can be drawn from another, or from several side by side, and none is held whole.
class PulledRows final : public RowSource {
 public:
  /// `as_inks` is as for `RowSink::wants_inks`.
  PulledRows(Effect& effect, RowSource* source, const RenderTask& task, const Context& context,
             bool as_inks = false)
      : plan_(context) {
    queue_.as_inks = as_inks;
    effect.plan(plan_, source, plan_.make<UnpackingSink>(queue_), task);
  }

  /// Whoever reads the rows counts its memory, and begins it first.
  [[nodiscard]] RenderPlan& plan() { return plan_; }

  [[nodiscard]] const PictureFormat& format() const override { return queue_.format; }
  void read(uint8_t* row) override {
    for (bool more = true; !queue_.take(row); more = plan_.advance()) {
      if (!more) throw std::logic_error("an effect wrote too few rows");
    }
  }
  /// Ends its plan, without keeping the rows that are left.
  void drain() {
    while (plan_.advance()) {
      const std::lock_guard lock(queue_.mutex);
      queue_.rows.clear();
    }
  }

 private:
  /// Rows are written in the background.
  struct Queue final : RowSink {
    [[nodiscard]] bool wants_inks() const override { return as_inks; }
    void begin(const PictureFormat& given) override { format = given; }
    /// Three of a pipeline's pieces.
    [[nodiscard]] int64_t footprint() const override {
      return std::min(format.bytes(),
                      (int64_t{24} << 20) + 96 * static_cast<int64_t>(format.row_bytes()));
    }
    void write(const uint8_t* row) override {
      const std::lock_guard lock(mutex);
      rows.emplace_back(row, row + format.row_bytes());
    }
    void finish() override {}
    bool take(uint8_t* row) {
      const std::lock_guard lock(mutex);
      if (rows.empty()) return false;
      std::ranges::copy(rows.front(), row);
      rows.pop_front();
      return true;
    }

    bool as_inks = false;
    PictureFormat format;
    std::mutex mutex;
    std::deque<std::vector<uint8_t>> rows;
  };

  Queue queue_;
  RenderPlan plan_;
};

}  // namespace morphogen::inline effect

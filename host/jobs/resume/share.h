#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "jobs/listing.h"

namespace morphogen {

/// --resume could not leave what a fresh run would.
class CannotResume : public Error {
 public:
  explicit CannotResume(const std::string& why)
      : Error("--resume: " + why +
              "; give the same flags and files as before, or leave --resume out to start again") {}
};

/// What there is to render. A place counts its items from 0.
struct ItemPlan {
  std::span<const Item> items;  ///< Empty for a video, whose frames are numbered by their places.
  int64_t frames = 0;           ///< A video's, roughly.
  /// A run of items depends on nothing before it, but for so many items of lead-in.
  int64_t run_length = 1;
  int lead_in = 0;
};

/// Which items this process is to write, given --frames, --shard and --resume. This one knows of no
/// earlier work. Any thread may call it.
class Share {
 public:
  /// Items are dealt to shards in hands this long.
  Share(const Job& job, int64_t hand_length)
      : job_(job), shard_(job.shard.value_or(Shard())), hand_length_(hand_length) {}
  virtual ~Share() = default;

  [[nodiscard]] int64_t hand_length() const { return hand_length_; }
  [[nodiscard]] bool is_dealt(int64_t place) const {
    return place / hand_length_ % shard_.count == shard_.index;
  }
  [[nodiscard]] bool owns(int64_t place, const Item& item) const {
    return is_dealt(place) && job_.frames.value_or(FrameRange()).holds(item.number);
  }

  /// Whether it is this process's, and is not yet there as it was written.
  [[nodiscard]] virtual bool wants(int64_t place, const Item& item) { return owns(place, item); }

  enum class Digests : uint8_t { none, of_what_is_rendered, of_all };
  /// Which of its items' sources it must be told of.
  [[nodiscard]] virtual Digests digests() const { return Digests::none; }
  /// False if the item is finished but was made from something whose digest was not `source`.
  [[nodiscard]] virtual bool confirm_source(int64_t /*place*/, const Item& /*item*/,
                                            uint64_t /*source*/) {
    return true;
  }
  /// Whether a frame must be rendered as a still, to be compared with one of an earlier release.
  [[nodiscard]] virtual bool is_witness(int64_t /*place*/) { return false; }

 protected:
  const Job& job_;
  Shard shard_;

 private:
  int64_t hand_length_;
};

}  // namespace morphogen

#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "delivery/listing.h"

namespace morphogen::inline delivery {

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
  /// A segment of items depends on nothing before it, but for so many items of lead-in.
  int64_t segment_length = 1;
  int lead_in = 0;
  Credit credit{};  ///< For all of a sequence's frames.
  bool is_from_ffmpeg = false;
};

/// Which items this process is to write, given --frames, --shard and --resume. This one knows of no
/// earlier work. Any thread may call it.
class ItemSelection {
 public:
  /// Shards take turns at blocks of so many items.
  ItemSelection(const Job& job, int64_t block_length)
      : job_(job), shard_(job.shard.value_or(Shard())), block_length_(block_length) {}
  virtual ~ItemSelection() = default;

  [[nodiscard]] int64_t block_length() const { return block_length_; }
  [[nodiscard]] bool is_in_shard(int64_t place) const {
    return place / block_length_ % shard_.count == shard_.index;
  }
  [[nodiscard]] bool owns(int64_t place, const Item& item) const {
    return is_in_shard(place) && job_.frames.value_or(FrameRange()).holds(item.number);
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

 protected:
  const Job& job_;
  Shard shard_;

 private:
  int64_t block_length_;
};

/// The places of the items that are each a picture of their own, and are still to be rendered.
/// `source` gives the digest of what an item is made from.
inline std::vector<int64_t> places_to_render(ItemSelection& selection,
                                             const std::vector<Item>& items,
                                             const std::function<uint64_t(const Item&)>& source) {
  std::vector<int64_t> places;
  for (int64_t place = 0; place < std::ssize(items); ++place) {
    const Item& item = items[place];
    if (!selection.owns(place, item)) continue;
    if (selection.wants(place, item) || !selection.confirm_source(place, item, source(item)))
      places.push_back(place);
  }
  return places;
}

}  // namespace morphogen::inline delivery

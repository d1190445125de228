#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>

#include "jobs/listing.h"
#include "jobs/resume/claim.h"
#include "jobs/resume/old_checkpoint.h"

namespace morphogen {

/// The version of a checkpoint's `[part]` table.
inline constexpr int kCheckpointFormat = 2;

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
  /// Items are dealt to shards in runs this long, at the start of which state starts afresh.
  int64_t run_length = 1;
};

/// Which items this run is to write, given --frames, --shard and --resume.
///
/// Its file lies hidden beside the outputs. It holds the recipe, and then a line for each finished
/// item with digests of its name, of what it was made from, and of the files that were written. An
/// item counts as finished only while all three still agree. State needs no saving, since it can be
/// made again from the last frame at which it started afresh. Any thread may call it.
class Checkpoint {
 public:
  /// `names` is null for a video, which has no checkpoint.
  Checkpoint(const Job& job, const OutputNames* names, const ItemPlan& work);

  [[nodiscard]] bool is_kept() const { return names_ != nullptr; }
  [[nodiscard]] bool owns_run(int64_t place) const {
    return place / run_length_ % shard_.count == shard_.index;
  }
  [[nodiscard]] bool owns(int64_t place, const Item& item) const;
  /// Whether it is this run's, and its files are not yet there as they were written.
  [[nodiscard]] bool wants(int64_t place, const Item& item);
  /// False if the item is finished but was made from something whose digest was not `source`.
  [[nodiscard]] bool confirm_source(int64_t place, const Item& item, uint64_t source);

  /// Commits the item's files and records them. Returns false if they were there already.
  bool commit(int64_t place, const Item& item, uint64_t source, OutputSet& outputs);

 private:
  struct Record {
    uint64_t source = 0;
    uint64_t files = 0;
  };

  [[nodiscard]] std::vector<uint64_t> claimed_names(const ItemPlan& work) const;
  [[nodiscard]] uint64_t key_of(const Item& item) const;
  [[nodiscard]] uint64_t digest_of_files(const Item& item) const;
  void load(const std::string& text, Recipe expected);
  [[nodiscard]] bool is_finished(int64_t place, const Item& item);
  void open_journal(bool exists);
  void record(const Item& item, Record record);

  const Job& job_;
  const OutputNames* names_;
  Shard shard_;
  int64_t run_length_;
  std::string path_;
  std::string heading_;
  std::optional<Claim> claim_;

  std::mutex mutex_;
  std::unordered_map<uint64_t, Record> records_;
  std::unordered_map<int64_t, bool> finished_;  ///< By place, once it has been looked into.
  Descriptor journal_;
  std::string unwritten_;

  std::optional<OldCheckpoint> old_;
  /// The first item that an old checkpoint vouches for is rendered again, to see that the input is
  /// the same. Until then the old file stays as it is.
  std::optional<int64_t> witness_;
  bool old_is_proven_ = false;
};

}  // namespace morphogen

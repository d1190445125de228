#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <string>

#include "sequence/listing.h"

namespace morphogen {

/// The version of a checkpoint's `[part]` table.
inline constexpr int kCheckpointFormat = 1;

/// Which items this run is to write, given --frames, --shard and --resume. It keeps the checkpoint:
/// a hidden recipe beside the outputs that lists what is done. State needs no saving, since it can
/// be made again from the last frame at which it started afresh.
class Ledger {
 public:
  /// Items are dealt to shards in runs of `run_length`, at the start of which state starts afresh.
  /// `names` is null for a video, which can be neither resumed nor sharded.
  Ledger(const Job& job, const OutputNames* names, int64_t run_length);

  [[nodiscard]] int64_t run_length() const { return run_length_; }
  /// `place` counts the input's items from 0.
  [[nodiscard]] bool wants(int64_t place, const Item& item) const;
  void mark_done(int64_t place);

 private:
  /// Counts only this shard's items, so that what is done stays one range.
  [[nodiscard]] int64_t own_place(int64_t place) const;
  [[nodiscard]] bool is_done(int64_t own) const;
  void load();
  void save();

  const Job& job_;
  const OutputNames* names_;
  Shard shard_;
  int64_t run_length_;
  std::string path_;
  Recipe recipe_;
  mutable std::mutex mutex_;
  std::map<int64_t, int64_t> done_;  ///< From each range's beginning to its end.
};

}  // namespace morphogen

#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "jobs/job.h"

namespace morphogen {

/// A checkpoint of format 1. It lists the places that were done, and says nothing of what was read
/// or written, so each finished picture is judged by looking at it.
class OldCheckpoint {
 public:
  /// `ranges` is its `done` entry: pairs of a first place and the one after the last, counting only
  /// the shard's own items.
  OldCheckpoint(const Job& job, const std::string& ranges, int64_t run_length);

  /// Whether the place is listed, and its files are whole, carry this job's recipe and are newer
  /// than all that the job reads.
  [[nodiscard]] bool vouches_for(int64_t place, const std::vector<std::string>& files) const;

  /// Whether each file of the set, which is finished, shows what the one of its name already does.
  static bool repeats_what_is_there(const OutputSet& outputs);

  /// In recipe format 1, which has no `finish`. Whether that is right shows in the pixels.
  static Recipe as_then_written(Recipe recipe);

 private:
  [[nodiscard]] bool is_sound(const std::string& file) const;

  const Job& job_;
  int64_t run_length_;
  std::map<int64_t, int64_t> done_;  ///< From each range's beginning to its end.
};

}  // namespace morphogen

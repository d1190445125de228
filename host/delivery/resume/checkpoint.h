#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "core/os/claim.h"
#include "delivery/listing.h"
#include "delivery/outputs.h"
#include "delivery/resume/work_record.h"

namespace morphogen::inline delivery {

/// The version of a checkpoint's `[part]` table.
inline constexpr int kCheckpointFormat = 3;

/// The share of a job that writes a file for each item.
///
/// Its file lies hidden beside the outputs. It holds the recipe, and then a line for each finished
/// item with digests of its name, of what it was made from, and of the files that were written. An
/// item counts as finished only while all three still agree. State needs no saving, since it can be
/// made again from the lead-in of its segment.
class Checkpoint final : public ItemSelection {
 public:
  Checkpoint(const Job& job, const OutputNames& names, const ItemPlan& work);

  [[nodiscard]] bool wants(int64_t place, const Item& item) override;
  [[nodiscard]] Digests digests() const override {
    return job_.resume ? Digests::of_all : Digests::of_what_is_rendered;
  }
  [[nodiscard]] bool confirm_source(int64_t place, const Item& item, uint64_t source) override;

  /// Throws a UsageError if its file is someone else's.
  [[nodiscard]] Output output_for(const Item& item, const Credit& credit = {}) const;
  /// Commits the item's files and records them.
  void commit(const Item& item, uint64_t source, OutputSet& outputs);

 private:
  struct Record {
    uint64_t source = 0;  ///< 0 if it came from an earlier format, and is not known.
    uint64_t files = 0;
  };

  /// The keys of this process's items; for a video, of those before `end`.
  [[nodiscard]] std::vector<uint64_t> claimed_names(const ItemPlan& work, int64_t end) const;
  [[nodiscard]] uint64_t key_of(const Item& item) const;
  [[nodiscard]] uint64_t digest_of_files(const Item& item) const;
  /// Takes up an earlier run's file, as far as it and --resume allow. Returns its heading.
  std::string load(const WorkRecord& record, const ItemPlan& work);
  [[nodiscard]] bool is_finished(int64_t place, const Item& item);
  void record(const Item& item, Record record);

  const OutputNames& names_;
  std::string path_;
  std::optional<Claim> claim_;

  std::unordered_set<uint64_t> written_before_;  ///< By any run that kept this file.

  std::mutex mutex_;
  std::unordered_map<uint64_t, Record> records_;
  std::unordered_map<int64_t, bool> finished_;  ///< By place, once it has been looked into.
  Descriptor journal_;
};

}  // namespace morphogen::inline delivery

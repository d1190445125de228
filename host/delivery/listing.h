#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "delivery/job.h"
#include "delivery/names.h"

namespace morphogen::inline delivery {

/// A frame, or a picture of a batch.
struct Item {
  int64_t number = 0;         ///< What --frames and an output pattern go by.
  std::string path{};         ///< Empty for a frame of a video.
  std::optional<int> page{};  ///< If each of the file's pages is an item.
};

/// In order. Their numbers are those in their names, if those rise; else their places, from 0.
std::vector<Item> list_folder(const Job& job);
std::vector<Item> list_pattern(const Job& job, const NamePattern& pattern);
void report_gaps(const Job& job, const std::vector<Item>& items);

/// The files of a folder or pattern that the job writes.
class OutputNames {
 public:
  /// Throws a UsageError if two of `items` would share a file or a file that the job reads
  /// would be overwritten. Then
  /// makes the folder.
  OutputNames(const Job& job, std::span<const Item> items);

  /// Whether the output is a folder or a pattern.
  static bool fit(const std::string& output);

  /// If not, the output is a folder, and the job makes up the names in it.
  [[nodiscard]] bool is_pattern() const { return pattern_.has_value(); }
  [[nodiscard]] const std::string& folder() const { return folder_; }
  [[nodiscard]] std::string of(const Item& item) const;

 private:
  std::optional<NamePattern> pattern_;
  std::string folder_;
};

}  // namespace morphogen::inline delivery

#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <utility>

namespace morphogen::inline core {

/// The files that a job reads, whatever names lead to them, so that it never writes one.
class ReadFiles {
 public:
  /// Anything but a regular file is passed over.
  void add(const std::string& path);

  [[nodiscard]] bool holds(const std::string& path) const;
  /// Throws a UsageError if `output` is one of them.
  void require_unread(const std::string& output) const;

  /// Whether any was written, moved or copied after this file was written, whatever date it shows.
  [[nodiscard]] bool any_newer_than(const std::string& path) const;

 private:
  std::set<std::pair<uint64_t, uint64_t>> files_;
  std::pair<int64_t, int64_t> newest_{INT64_MIN, 0};
};

}  // namespace morphogen::inline core

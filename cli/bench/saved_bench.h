#pragma once

#include <map>
#include <optional>
#include <string>
#include <tuple>

#include "bench/measure.h"

namespace morphogen::cli {

/// What an earlier `morphogen bench --json` printed.
class SavedBench {
 public:
  /// Throws an Error unless it is that, and of this version of the workloads.
  explicit SavedBench(const std::string& path);

  [[nodiscard]] const std::string& backend() const { return backend_; }
  /// How many times as fast as the saved one; nothing if that is missing. Throws an Error if its
  /// pixels were others.
  [[nodiscard]] std::optional<double> speed_up(const Workload& workload,
                                               const Measurement& measured) const;

 private:
  std::string path_;
  std::string backend_;
  std::map<std::tuple<std::string, int, std::string>, Measurement> results_;
};

}  // namespace morphogen::cli

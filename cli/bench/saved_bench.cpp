#include "saved_bench.h"

#include <nlohmann/json.hpp>

#include "core/os/input_file.h"
#include "core/text.h"

namespace morphogen::cli {

SavedBench::SavedBench(const std::string& path) : path_(path) {
  constexpr size_t kMostBytes = size_t{16} << 20;
  InputFile file(path);
  try {
    const auto saved = nlohmann::json::parse(file.read_rest(kMostBytes));
    if (const int version = saved.at("workloads_version"); version != kWorkloadsVersion) {
      file.fail("it timed version " + std::to_string(version) +
                " of the workloads, and these are version " + std::to_string(kWorkloadsVersion) +
                "; time both with one release");
    }
    backend_ = saved.at("backend");
    for (const auto& result : saved.at("results")) {
      results_[{result.at("workload"), result.at("size"),
                text_of(result.at("radius").get<double>())}] = {
          result.at("checksum"), {.median = result.at("median_seconds")}};
    }
  } catch (const nlohmann::json::exception&) {
    file.fail("it is not a saved benchmark; make one with 'morphogen bench --json > FILE'");
  }
}

std::optional<double> SavedBench::speed_up(const Workload& workload,
                                           const Measurement& measured) const {
  const auto found = results_.find({workload.name, workload.side, text_of(workload.radius)});
  if (found == results_.end()) return std::nullopt;
  if (found->second.checksum != measured.checksum)
    throw Error(path_ + ": its '" + workload.name +
                "' has other pixels; run 'morphogen selftest' on both machines");
  return found->second.times.median / measured.times.median;
}

}  // namespace morphogen::cli

#include <cmath>
#include <nlohmann/json.hpp>

#include "core/os/allowance.h"
#include "core/os/process.h"
#include "formats.h"

namespace morphogen::cli {
namespace {

using Json = nlohmann::ordered_json;

/// Null if it is absent, and without a point if it is whole.
Json json_of(std::optional<double> value) {
  return !value ? Json() : *value == std::floor(*value) ? Json(std::llround(*value)) : Json(*value);
}

Json json_of(const Samples& times) {
  return {{"median_seconds", times.median},
          {"least_seconds", times.least},
          {"greatest_seconds", times.greatest},
          {"samples", times.count},
          {"noise", times.noise}};
}

Json json_of(const SensorReading& reading) {
  return {{"core_megahertz", json_of(reading.core_megahertz)},
          {"memory_megahertz", json_of(reading.memory_megahertz)},
          {"watts", json_of(reading.watts)}};
}

Json json_of(const Workload& workload) {
  return {
      {"workload", workload.name}, {"size", workload.side}, {"radius", json_of(workload.radius)}};
}

Json json_of(const BenchRow& row, double copy) {
  Json result = json_of(row.workload);
  result["checksum"] = row.measured.checksum;
  result.update(json_of(row.measured.times));
  result["setup_seconds"] = row.measured.setup_seconds;
  result["pixel_steps_per_second"] = row.rate();
  result["bytes_per_second"] = row.bandwidth();
  result["share_of_copy"] = row.bandwidth() / copy;
  if (row.speed_up) result["speed_up"] = *row.speed_up;
  result["stage_seconds"] = result["transfer_seconds"] = Json::object();
  for (const auto& [name, seconds] : row.measured.stages.entries())
    result[is_transfer(name) ? "transfer_seconds" : "stage_seconds"][name] = seconds;
  return result;
}

Json json_of_sweep(const BenchRecord& record) {
  Json sweep{{"workload", record.request.workloads.front()},
             {"size", record.request.sizes.front()},
             {"crossing_radius", json_of(record.crossing())}};
  for (const auto& [radius, direct, fft] : record.sweep) {
    sweep["points"].push_back({{"radius", json_of(radius)},
                               {"direct", direct ? json_of(*direct) : Json()},
                               {"fft", fft ? json_of(*fft) : Json()}});
  }
  return sweep;
}

Json json_of_sustained_run(const BenchRecord& record) {
  Json run = json_of(record.rows.front().workload);
  for (const auto& [end, rate, sensors] : record.intervals) {
    Json interval{{"seconds", end}, {"pixel_steps_per_second", rate}};
    interval.update(json_of(sensors));
    interval["celsius"] = json_of(sensors.celsius);
    interval["throttling"] = sensors.throttling;
    run["intervals"].push_back(interval);
  }
  return run;
}

}  // namespace

std::string as_json(const BenchRecord& record) {
  Json devices = Json::array();
  for (const CudaDevice& device : record.cuda.devices)
    devices.push_back(device.name + ", " + device.details);
  Json all{{"workloads_version", kWorkloadsVersion},
           {"morphogen", MORPHOGEN_VERSION},
           {"commit", built_commit()},
           {"compiler", __VERSION__},
           {"date", record.date},
           {"system", system_name()},
           {"processor", processor_name()},
           {"processor_megahertz", json_of(processor_megahertz())},
           {"threads", record.threads},
           {"memory_bytes", machine_memory()},
           {"cuda_versions", record.cuda.versions},
           {"cuda_devices", devices},
           {"backend", record.backend},
           {"start_seconds", record.start_seconds},
           {"card_limits", json_of(record.card_limits)},
           {"copy_bytes_per_second", record.copy_bytes_per_second},
           {"results", Json::array()}};
  int fewest = record.request.sustain || record.rows.empty() ? 0 : INT32_MAX;
  for (const BenchRow& row : record.rows) {
    if (record.request.sustain) break;
    all["results"].push_back(json_of(row, record.copy_bytes_per_second));
    fewest = std::min(fewest, row.measured.times.count);
  }
  all["repeats"] = record.request.sampling.count.value_or(fewest);
  if (record.score()) all["score"] = *record.score();
  if (record.request.sweep) all["sweep"] = json_of_sweep(record);
  if (record.request.sustain) all["sustained"] = json_of_sustained_run(record);
  all["warnings"] = record.warnings();
  return all.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace morphogen::cli

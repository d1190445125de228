#include <array>
#include <cstdio>

#include "api/engine.h"
#include "api/values.h"
#include "bench/measure.h"
#include "command.h"
#include "console.h"
#include "core/os/process.h"
#include "core/threads.h"
#include "machine.h"
#include "saved_bench.h"

namespace morphogen::cli {
namespace {

bool is_transfer(const std::string& stage) {
  return stage == "upload" || stage == "download";
}

struct BenchRow {
  Workload workload;
  Measurement measured;
  std::optional<double> speed_up{};  ///< Against a saved run.

  [[nodiscard]] double rate() const {
    return static_cast<double>(workload.pixel_steps) / measured.median;
  }
  [[nodiscard]] double bandwidth() const { return rate() * workload.least_bytes; }
};

template <class... Values>
std::string formatted(const char* format, Values... values) {
  std::array<char, 256> text{};
  std::snprintf(text.data(), text.size(), format, values...);
  return text.data();
}

std::string json_text(const std::string& text) {
  std::string quoted = "\"";
  for (const unsigned char letter : text) {
    quoted += letter < 0x20 || letter == '"' || letter == '\\'
                  ? formatted("\\u%04x", letter)
                  : std::string(1, static_cast<char>(letter));
  }
  return quoted + "\"";
}

std::string table_row(const BenchRow& row, double copy) {
  const auto& [workload, measured, speed_up] = row;
  std::string text =
      formatted("%-9s %6d %6s %10.1f %7.0f%% %11.0f %7.2f %7.1f%%  %s\n", workload.name.c_str(),
                workload.side, workload.radius > 0 ? text_of(workload.radius).c_str() : "-",
                1000 * measured.median,
                100 * (measured.greatest - measured.least) / measured.median, row.rate() / 1e6,
                row.bandwidth() / 1e9, 100 * row.bandwidth() / copy, measured.checksum.c_str());
  std::string line;
  for (const auto& [name, seconds] : measured.stages.entries()) {
    if (seconds < 0.02 * measured.median && !is_transfer(name)) continue;
    line += (line.empty() ? "" : ", ") + name + formatted(" %.1f", 1000 * seconds);
  }
  if (speed_up) text += formatted("          %.2f times as fast as the saved run\n", *speed_up);
  return text + "          ms: " + line + "\n";
}

std::string json_row(const BenchRow& row, double copy) {
  const auto& [workload, measured, speed_up] = row;
  std::array<std::string, 2> groups;
  for (const auto& [name, seconds] : measured.stages.entries()) {
    std::string& group = groups[is_transfer(name) ? 1 : 0];
    group += (group.empty() ? "" : ", ") + json_text(name) + ": " + text_of(seconds);
  }
  return "    {\"workload\": " + json_text(workload.name) +
         ", \"size\": " + text_of(workload.side) + ", \"radius\": " + text_of(workload.radius) +
         ", \"checksum\": " + json_text(measured.checksum) +
         ",\n     \"median_seconds\": " + text_of(measured.median) +
         ", \"least_seconds\": " + text_of(measured.least) +
         ", \"greatest_seconds\": " + text_of(measured.greatest) +
         ",\n     \"pixel_steps_per_second\": " + text_of(row.rate()) +
         ", \"bytes_per_second\": " + text_of(row.bandwidth()) +
         ", \"share_of_copy\": " + text_of(row.bandwidth() / copy) +
         (speed_up ? ", \"speed_up\": " + text_of(*speed_up) : "") +
         ",\n     \"stage_seconds\": {" + groups[0] + "},\n     \"transfer_seconds\": {" +
         groups[1] + "}}";
}

std::string json_heading(const Backend& backend, double copy, int repeats) {
  const CudaInventory inventory = list_cuda_devices(false);
  std::string devices;
  for (const CudaDevice& device : inventory.devices)
    devices += (devices.empty() ? "" : ", ") + json_text(device.name + ", " + device.details);
  return "{\n  \"workloads_version\": " + text_of(kWorkloadsVersion) +
         ",\n  \"morphogen\": \"" MORPHOGEN_VERSION "\",\n  \"compiler\": " +
         json_text(__VERSION__) + ",\n  \"system\": " + json_text(system_name()) +
         ",\n  \"processor\": " + json_text(processor_name()) +
         ",\n  \"cuda_versions\": " + json_text(inventory.versions) + ",\n  \"cuda_devices\": [" +
         devices + "],\n  \"backend\": " + json_text(backend.description()) +
         ",\n  \"copy_bytes_per_second\": " + text_of(copy) +
         ",\n  \"repeats\": " + text_of(repeats) + ",\n  \"results\": [\n";
}

template <class Parse>
auto list_flag(const Arguments& arguments, const std::string& flag, const std::string& otherwise,
               const Parse& parse) {
  Arguments list;
  list.values[flag] =
      split_at_commas(arguments.has(flag) ? arguments.values.at(flag).back() : otherwise);
  return list.all(flag, parse);
}

std::string all_workloads() {
  std::string names;
  for (const std::string& name : workload_names()) names += (names.empty() ? "" : ",") + name;
  return names;
}

constexpr const char* kUsualSizes = "512,2048";
constexpr const char* kUsualRadii = "4,8";

int run_bench(const Arguments& arguments) {
  std::vector<std::pair<std::string, std::string>> choices;
  for (const std::string& name : workload_names()) choices.emplace_back(name, name);
  const auto names = list_flag(arguments, "workloads", all_workloads(), one_of(choices));
  const auto sides = list_flag(arguments, "sizes", kUsualSizes, parse_integer);
  const auto radii = list_flag(arguments, "radii", kUsualRadii, parse_number);
  int repeats = 5;
  arguments.read("repeats", repeats, parse_integer);
  require_range("--repeats", repeats, 1, 1000);
  for (const int side : sides) require_range("--sizes", side, 8, 32768);
  for (const double radius : radii) require_range("--radii", radius, 1, 32);
  const bool json = arguments.is_on("json");
  std::optional<SavedBench> saved;
  if (arguments.has("against")) saved.emplace(arguments.values.at("against").back());

  const Hardware hardware = read_settings(hardware_parameters(), arguments).hardware;
  const ThreadLimit limit(hardware.threads.value_or(0));
  with_threads(hardware.threads.value_or(0), [&] {
    const auto chosen = make_backend(hardware.backend);
    const auto host = make_backend(
        {.kind = BackendKind::cpu, .instruction_set = hardware.backend.instruction_set});
    Context context{.backend = chosen.get(),
                    .host_backend = host.get(),
                    .tile = hardware.tile.value_or(0),
                    .scratch = hardware.scratch};
    if (cuda_is_emulated() && context.backend->description().starts_with("cuda")) {
      throw Error(
          "bench: this CUDA is an emulator on the CPU, and its times would mislead; use the real "
          "program, or --backend cpu");
    }
    context.memory = INT64_MAX / 2;
    const double copy = context.backend->copy_bandwidth();
    std::string report = json_heading(*context.backend, copy, repeats);
    if (!json) {
      print(describe_machine(list_cuda_devices(false)) + "Workloads version " +
            text_of(kWorkloadsVersion) + " on " + context.backend->description() +
            formatted("; a copy there moves %.1f GB/s.\n", copy / 1e9) +
            (saved ? "The saved run was on " + json_text(saved->backend()) + ".\n\n" : "\n") +
            "workload    size radius  median ms   spread  M steps/s     GB/s  of copy  checksum\n");
    }
    for (const std::string& name : names) {
      for (const int side : sides) {
        for (const double radius : radii) {
          BenchRow row{make_workload(name, side, radius), {}};
          if (row.workload.radius == 0 && radius != radii.front()) continue;
          BackendChoice choice = hardware.backend;
          if (!arguments.has("convolution")) choice.convolution = row.workload.convolution;
          const auto backend = make_backend(choice);
          Context own = context;
          own.backend = backend.get();
          row.measured = measure(row.workload, own, repeats);
          if (saved) row.speed_up = saved->speed_up(row.workload, row.measured);
          if (!json) print(table_row(row, copy));
          report += (report.ends_with("[\n") ? "" : ",\n") + json_row(row, copy);
        }
      }
    }
    if (json) print(report + "\n  ]\n}\n");
  });
  return 0;
}

}  // namespace

Command bench_command() {
  std::vector<Parameter> flags{
      {"workloads",
       ValueType::text,
       "NAMES",
       "Which to run, with commas between",
       {},
       all_workloads()},
      {"sizes", ValueType::text, "SIDES", "Sides of the square grid, in cells", {}, kUsualSizes},
      {"radii", ValueType::text, "RADII", "Radii of the marks, in cells", {}, kUsualRadii},
      {"repeats", ValueType::integer, "N", "Timed runs of each", {}, "5"},
      {"against",
       ValueType::file,
       "FILE",
       "Compare with what an earlier --json printed",
       {},
       "none"},
      {"json", ValueType::toggle, "", "Print JSON, with hardware and versions", {}, "off"}};
  for (Parameter& flag : flags) flag.role = Parameter::Role::run;
  for (const Parameter& flag : hardware_parameters()) flags.push_back(flag);
  return {"bench",
          "Time fixed workloads on a back end, after checking their pixels",
          "morphogen bench --workloads bank,masks --sizes 1024,4096 --json",
          Command::Inputs::none,
          false,
          flags,
          run_bench};
}

}  // namespace morphogen::cli

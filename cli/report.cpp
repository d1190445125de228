#include <cstdlib>
#include <future>

#include "api/values.h"
#include "bench/formats.h"
#include "command.h"
#include "console.h"
#include "core/os/output_file.h"
#include "core/threads.h"
#include "report_file.h"
#include "selftest.h"

namespace morphogen::cli {
namespace {

using ReportClock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr double kUsualMinutes = 5;
/// The end of the time is kept for stopping the work.
constexpr Seconds kTimeToStop{1};
/// Long enough for most cards to warm up.
constexpr double kLongestReportedSustain = 60;
/// Of a section's time. Checks and set-up take the rest.
constexpr double kShareForSamples = 0.6;

struct ReportSection {
  std::string title;
  Arguments arguments;
};

/// The cards come first, since time may run out.
std::vector<ReportSection> sections_for(const Arguments& arguments) {
  std::vector<ReportSection> sections;
  std::vector<ReportSection> extras;
  const auto with = [](Arguments all, const std::string& flag, const std::string& value) {
    all.values[flag] = {value};
    return all;
  };
  for (const CudaDevice& device : list_cuda_devices(true).devices) {
    if (device.problem) continue;
    const std::string name = "device " + std::to_string(device.index);
    const Arguments on_card =
        with(with(arguments, "backend", "cuda"), "device", std::to_string(device.index));
    sections.push_back({name, on_card});
    // Whoever has chosen the workloads wants only those.
    if (!arguments.values.empty()) continue;
    extras.push_back({name + ", over radius", with(on_card, "sweep", "true")});
    extras.push_back(
        {name + ", sustained", with(on_card, "sustain", text_of(kLongestReportedSustain))});
  }
  sections.push_back({"the CPU", with(arguments, "backend", "cpu")});
  sections.insert(sections.end(), extras.begin(), extras.end());
  return sections;
}

BenchRequest fitted_to(double seconds, BenchRequest request) {
  const size_t results = request.workloads.size() * request.sizes.size() * request.radii.size() *
                         (request.sweep ? 2 : 1);
  request.sampling.most_seconds = std::min(
      request.sampling.most_seconds, kShareForSamples * seconds / static_cast<double>(results));
  if (request.sustain) request.sustain = std::min(*request.sustain, kShareForSamples * seconds);
  request.stages = !request.sweep && !request.sustain;
  return request;
}

void add_benchmark(ReportFile& report, const ReportSection& section, double seconds) {
  say("timing " + section.title);
  report.begin_section("Benchmark: " + section.title);
  Progress progress;
  const auto show = [&](double share, BenchRecord record) {
    progress.show(share);
    if (record.request.sustain ? record.intervals.empty()
                               : record.rows.empty() && record.sweep.empty())
      return;
    record.request.stages = false;
    report.set_section(as_markdown(record) + "\n```json\n" + as_json(record) + "```\n");
  };
  try {
    show(1,
         run_benchmark(fitted_to(seconds, read_bench_request(section.arguments)), nullptr, show));
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& error) {
    report.add_failure(error.what());
  }
}

void fill_report(ReportFile& report, const Arguments& arguments, ReportClock::time_point end) {
  say("testing the back ends");
  report.begin_section("Devices and self-test");
  std::string text;
  if (!write_selftest(false, [&](const std::string& more) {
        report.set_section("```text\n" + (text += more) + "```\n");
      })) {
    report.add_failure("a back end differs from the reference");
  }
  stop_if_cancelled();
  const std::vector<ReportSection> sections = sections_for(arguments);
  auto left = static_cast<double>(sections.size());
  for (const ReportSection& section : sections)
    add_benchmark(report, section, Seconds(end - ReportClock::now()).count() / left--);
}

int run_report(const Arguments& given) {
  // Bad flags and a bad name are refused before the minutes of work.
  double minutes = kUsualMinutes;
  given.read("minutes", minutes, parse_number);
  require_range("--minutes", minutes, 0.05, 24 * 60);
  Arguments arguments = given;
  arguments.values.erase("minutes");
  read_bench_request(arguments);
  ReportFile report(arguments.output);

  // The work has a thread of its own, so that even a card that hangs cannot overrun the time.
  const auto end = ReportClock::now() + std::chrono::duration_cast<ReportClock::duration>(
                                            Seconds(60 * minutes) - kTimeToStop);
  std::atomic<bool> is_late = false;
  auto work = std::async(std::launch::async, [&] {
    const CancelledBy scope(&is_late);
    fill_report(report, arguments, end);
  });
  if (work.wait_until(end) == std::future_status::ready) {
    work.get();
    report.close("The report is complete.");
  } else {
    report.close("The time ran out here. Give more `--minutes` for the rest.");
    say("the time ran out; give more --minutes for the rest");
    is_late = true;
  }
  const int status = report.has_failure() ? 1 : 0;
  say("wrote " + arguments.output +
      (status == 0 ? "" : "; something failed, so please send it to us"));
  if (is_late && work.wait_for(kTimeToStop / 2) != std::future_status::ready) {
    OutputSet::abandon_all(0);
    std::_Exit(status);
  }
  return status;
}

}  // namespace

Command report_command() {
  std::vector<Parameter> flags = workload_parameters();
  flags.push_back(
      {"minutes", ValueType::number, "N", "The most time to take", {}, text_of(kUsualMinutes)});
  for (Parameter& flag : flags) flag.role = Parameter::Role::run;
  return {"report",
          "Write the devices, the self-test and the benchmark into one file, to be sent",
          "morphogen report -o report.md",
          Command::Inputs::none,
          true,
          flags,
          run_report};
}

}  // namespace morphogen::cli

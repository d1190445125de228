#include "bench/formats.h"
#include "command.h"
#include "console.h"
#include "core/os/output_file.h"
#include "selftest.h"

namespace morphogen::cli {
namespace {

/// Long enough for most cards to warm up.
constexpr const char* kReportedSustain = "60";

/// An error is a finding too, so it goes into the report.
std::string section_on(const std::string& title, const Arguments& arguments, bool& passed) {
  say("timing " + title);
  const std::string heading = "\n## Benchmark: " + title + "\n\n";
  try {
    BenchRequest request = read_bench_request(arguments);
    request.stages = !request.sweep && !request.sustain;
    Progress progress;
    BenchRecord record =
        run_benchmark(request, nullptr, [&](double share) { progress.show(share); });
    record.request.stages = false;
    return heading + as_markdown(record) + "\n```json\n" + as_json(record) + "```\n";
  } catch (const Error& error) {
    passed = false;
    return heading + "It failed: " + error.what() + "\n";
  }
}

int run_report(const Arguments& arguments) {
  // Bad flags and a bad name are refused before the minutes of work.
  read_bench_request(arguments);
  OutputSet outputs;
  OutputFile& file = outputs.create(arguments.output);

  say("testing the back ends");
  std::string text = "# morphogen report\n\n## Devices and self-test\n\n```text\n";
  bool passed = write_selftest(false, [&](const std::string& more) { text += more; });
  text += "```\n";
  Arguments on_cpu = arguments;
  on_cpu.values["backend"] = {"cpu"};
  text += section_on("the CPU", on_cpu, passed);
  for (const CudaDevice& device : list_cuda_devices(true).devices) {
    if (device.problem) continue;
    const std::string name = "device " + std::to_string(device.index);
    Arguments on_card = arguments;
    on_card.values["backend"] = {"cuda"};
    on_card.values["device"] = {std::to_string(device.index)};
    text += section_on(name, on_card, passed);
    // Whoever has chosen the workloads wants only those.
    if (!arguments.values.empty()) continue;
    Arguments sweep = on_card;
    sweep.values["sweep"] = {"true"};
    on_card.values["sustain"] = {kReportedSustain};
    text += section_on(name + ", over radius", sweep, passed);
    text += section_on(name + ", sustained", on_card, passed);
  }
  file.write(text.data(), text.size());
  outputs.commit();
  say("wrote " + arguments.output + (passed ? "" : "; something failed, so please send it to us"));
  return passed ? 0 : 1;
}

}  // namespace

Command report_command() {
  std::vector<Parameter> flags = workload_parameters();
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

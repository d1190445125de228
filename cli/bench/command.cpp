#include "../command.h"
#include "../console.h"
#include "api/table.h"
#include "api/values.h"
#include "core/os/output_file.h"
#include "formats.h"

namespace morphogen::cli {
namespace {

using BenchFormat = std::string (*)(const BenchRecord&);

BenchFormat format_in(const Arguments& arguments) {
  BenchFormat format = arguments.is_on("json") ? as_json : as_table;
  arguments.read(
      "format", format,
      one_of<BenchFormat>(
          {{"table", as_table}, {"json", as_json}, {"csv", as_csv}, {"markdown", as_markdown}}));
  if (arguments.is_on("json") && format != as_json)
    throw UsageError("--json: --format asks for another; leave one out");
  if (arguments.is_on("stages") && format == as_csv)
    throw UsageError("--stages: a CSV holds only one table; use --format json");
  return format;
}

int run_bench(const Arguments& arguments) {
  BenchRequest request = read_bench_request(arguments);
  const BenchFormat format = format_in(arguments);
  request.stages = request.stages || format == as_json;
  std::optional<SavedBench> saved;
  if (arguments.has("against")) saved.emplace(arguments.values.at("against").back());
  OutputSet outputs;
  OutputFile* plot = nullptr;
  if (arguments.has("plot")) {
    const std::string& name = arguments.values.at("plot").back();
    if (!lower_case(name).ends_with(".svg")) throw UsageError("--plot: it is an SVG; name an .svg");
    plot = &outputs.create(name);
  }

  std::optional<Progress> progress(std::in_place);
  const BenchRecord record =
      run_benchmark(request, saved ? &*saved : nullptr,
                    [&](double share, const BenchRecord& /*so_far*/) { progress->show(share); });
  progress.reset();
  print(format(record));
  if (format == as_csv || format == as_json) {
    for (const std::string& warning : record.warnings()) say(warning);
  }
  if (plot == nullptr) return 0;
  const std::string picture = as_svg(record);
  plot->write(picture.data(), picture.size());
  outputs.commit();
  return 0;
}

}  // namespace

Command bench_command() {
  std::vector<Parameter> flags = workload_parameters();
  flags.insert(
      flags.end(),
      {{"format", ValueType::choice, "NAME", "table, json, csv or markdown", {}, "table"},
       {"json", ValueType::toggle, "", "The same as --format json", {}, "off"},
       {"stages", ValueType::toggle, "", "Also time the stages, in a separate run", {}, "off"},
       {"against",
        ValueType::file,
        "FILE",
        "Compare with what an earlier --json printed",
        {},
        "none"},
       {"sustain",
        ValueType::number,
        "SECONDS",
        "Run one workload for this long, with its rate, clocks and power over time",
        {},
        "off"},
       {"sweep",
        ValueType::toggle,
        "",
        "Time direct convolution and the FFT over a range of radii",
        {},
        "off"},
       {"plot", ValueType::file, "FILE", "Do that, and draw it in this SVG", {}, "none"}});
  for (Parameter& flag : flags) {
    flag.role = Parameter::Role::run;
    if (flag.name == "format") flag.choices = {"table", "json", "csv", "markdown"};
  }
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

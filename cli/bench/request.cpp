#include "request.h"

#include "api/table.h"
#include "api/values.h"
#include "bench/workloads.h"

namespace morphogen::cli {
namespace {

constexpr const char* kUsualSizes = "2048";
constexpr const char* kUsualRadii = "4";
constexpr const char* kSweptRadii = "1,1.5,2,3,4,6,8,12,16";
constexpr double kLongestSustain = 24 * 3600;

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

void refuse_contradictions(const BenchRequest& request, const Arguments& arguments) {
  const auto refuse_beside = [&](const std::string& flag, const std::vector<std::string>& others) {
    const auto given =
        std::ranges::find_if(others, [&](const auto& other) { return arguments.has(other); });
    if (given != others.end())
      throw UsageError("--" + *given + ": it has no meaning beside " + flag + "; leave one out");
  };
  if (request.hardware.backend.cards)
    throw UsageError(
        "--device: a benchmark is of one card; give one number, or run 'morphogen report'");
  if (request.sustain)
    refuse_beside("--sustain", {"repeats", "stages", "sweep", "plot", "against"});
  if (request.sweep) refuse_beside("--sweep", {"convolution", "stages", "against"});
  const bool is_one = request.workloads.size() == 1 && request.sizes.size() == 1;
  if (request.sustain && (!is_one || request.radii.size() > 1))
    throw UsageError("--sustain: it runs one workload; give one name, one size and one radius");
  if (request.sweep && !is_one)
    throw UsageError("--sweep: it runs one workload; give one name and one size");
  const std::vector<std::string> convolving{"gaussian", "bank", "masks", "classic"};
  if (request.sweep && std::ranges::count(convolving, request.workloads.front()) == 0)
    throw UsageError(
        "--sweep: it compares ways of convolving; take gaussian, bank, masks or classic");
}

}  // namespace

std::vector<Parameter> workload_parameters() {
  return {
      {"workloads",
       ValueType::text,
       "NAMES",
       "Which to run, with commas between",
       {},
       all_workloads()},
      {"sizes", ValueType::text, "SIDES", "Sides of the square grid, in cells", {}, kUsualSizes},
      {"radii", ValueType::text, "RADII", "Radii of the marks, in cells", {}, kUsualRadii},
      {"repeats", ValueType::integer, "N", "Timed runs of each", {}, "until the noise is small"}};
}

BenchRequest read_bench_request(const Arguments& arguments) {
  BenchRequest request;
  arguments.read("repeats", request.sampling.count, parse_integer);
  arguments.read("sustain", request.sustain, parse_number);
  request.stages = arguments.is_on("stages");
  request.sweep = arguments.is_on("sweep") || arguments.has("plot");
  const bool is_single = request.sweep || request.sustain;
  std::vector<std::pair<std::string, std::string>> choices;
  for (const std::string& name : workload_names()) choices.emplace_back(name, name);
  request.workloads =
      list_flag(arguments, "workloads", is_single ? "bank" : all_workloads(), one_of(choices));
  request.sizes = list_flag(arguments, "sizes", kUsualSizes, parse_integer);
  request.radii =
      list_flag(arguments, "radii", request.sweep ? kSweptRadii : kUsualRadii, parse_number);
  if (request.sweep) std::ranges::sort(request.radii);
  require_range("--repeats", request.sampling.count.value_or(1), 1, 1000);
  require_range("--sustain", request.sustain.value_or(1), 0.01, kLongestSustain);
  for (const int side : request.sizes) require_range("--sizes", side, 8, 32768);
  for (const double radius : request.radii) require_range("--radii", radius, 1, 32);
  request.hardware = read_settings(hardware_parameters(), arguments).hardware;
  request.is_scored = !is_single && !arguments.has("workloads") && !arguments.has("sizes") &&
                      !arguments.has("radii") && !arguments.has("convolution");
  refuse_contradictions(request, arguments);
  return request;
}

}  // namespace morphogen::cli

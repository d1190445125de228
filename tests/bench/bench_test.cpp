#include "bench/measure.h"
#include "emulator.h"
#include "support/program.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

using Bench = InFolder;

TEST_F(Bench, PrintsJsonForEveryWorkload) {
  const Outcome outcome =
      run_program(words("bench --backend cpu --sizes 40,64 --radii 2 --repeats 3 --json"));
  ASSERT_TRUE(succeeded(outcome));
  write_file("bench.json", outcome.out);
  const char* check = R"(
import json
report = json.load(open("bench.json"))
assert report["workloads_version"] == 2 and report["copy_bytes_per_second"] > 0 and report["processor"]
assert len({(r["workload"], r["size"]) for r in report["results"]}) == 18
for r in report["results"]:
    assert 0 < r["least_seconds"] <= r["median_seconds"] <= r["greatest_seconds"] and r["stage_seconds"]
)";
  EXPECT_TRUE(succeeded(run_command({"python3", "-c", check})));
  EXPECT_TRUE(failed_with(run_program(words("bench --workloads all")), 2, "--workloads"));
}

TEST_F(Bench, ComparesWithASavedRunOfTheSameWorkloadsAndPixels) {
  const std::string job = "bench --backend cpu --workloads masks --sizes 40 --radii 2 --repeats 1 ";
  const std::string saved = run_program(words(job + "--json")).out;
  const auto against = [&](const std::string& key, const std::string& start) {
    std::string changed = saved;
    write_file("saved.json", changed.insert(saved.find(key + "\": ") + key.size() + 3, start));
    return run_program(words(job + "--json --against saved.json"));
  };
  // The saved run now took over 1000 seconds.
  const std::string out = against("median_seconds", "1000, \"was\": ").out;
  ASSERT_THAT(out, testing::HasSubstr("speed_up"));
  EXPECT_GT(std::stod(out.substr(out.find("speed_up") + 11)), 1000);
  EXPECT_TRUE(failed_with(against("checksum", "\"0\", \"was\": "), 1, "other pixels"));
  EXPECT_TRUE(failed_with(against("workloads_version", "9"), 1, "version 92"));
  EXPECT_TRUE(failed_with(against("size", "]"), 1, "not a saved benchmark"));
}

TEST_F(Bench, RefusesTheEmulatorsTimes) {
  const Outcome outcome = run_command({build_path("morphogen-emulated"), "bench", "--json"});
  EXPECT_TRUE(failed_with(outcome, 1, "emulator"));
  EXPECT_EQ(outcome.out, "");
}

TEST_F(Bench, TimesCudasStagesAndTransfersApartAndRefusesWrongPixels) {
  substitute_cuda_module(morphogen_cuda_module());
  emulator::reset();
  const auto cuda = make_backend({BackendKind::cuda, {}, Convolution::fft});
  const auto cpu = make_backend({BackendKind::cpu});
  const Workload workload = make_workload("gaussian", 24, 2);
  const Measurement measured = measure(workload, {cuda.get(), cpu.get()}, 1);
  for (const std::string name : {"upload", "step", "draw", "download"}) {
    EXPECT_THAT(measured.stages.entries(),
                testing::Contains(testing::Field(&StageTimes::Entry::name, name)));
  }
  EXPECT_GT(cuda->copy_bandwidth(), 0);
  emulator::reset({.fft_error = 300});
  EXPECT_THAT(
      [&] {
        measure(workload, {cuda.get(), cpu.get()}, 1);
      },
      testing::ThrowsMessage<Error>(testing::HasSubstr("wrong pixels")));
  substitute_cuda_module(nullptr);
}

}  // namespace
}  // namespace morphogen::test

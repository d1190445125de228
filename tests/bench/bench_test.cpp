#include <csignal>
#include <thread>

#include "bench/formats.h"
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
assert report["workloads_version"] == 3 and report["copy_bytes_per_second"] > 0 and report["processor"]
assert len({(r["workload"], r["size"]) for r in report["results"]}) == 30
for r in report["results"]:
    assert 0 < r["least_seconds"] <= r["median_seconds"] <= r["greatest_seconds"] and r["stage_seconds"]
    assert r["samples"] == report["repeats"] == 3 and 0 <= r["noise"] < 1 and r["setup_seconds"] >= 0
assert report["date"].endswith("Z") and report["commit"] and report["memory_bytes"] > 0 and "score" not in report
checksums = {(r["workload"], r["size"]): r["checksum"] for r in report["results"]}
assert checksums["painting-job", 64] == checksums["painting", 64]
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
  EXPECT_TRUE(failed_with(against("workloads_version", "9"), 1, "version 93"));
  EXPECT_TRUE(failed_with(against("size", "]"), 1, "not a saved benchmark"));
}

TEST_F(Bench, SamplesUntilTheNoiseIsSmallOrTheTimeIsUp) {
  const auto samples_of = [](double first, double second) {
    return take_samples([&] { return std::exchange(first, std::exchange(second, first)); },
                        {.most_seconds = 5});
  };
  EXPECT_EQ(samples_of(0.125, 0.125).count, 10);
  EXPECT_EQ(samples_of(1.0 / 64, 1.0 / 64).count, 32);
  // A deviation of 5% needs about 26 samples for a standard error of 1%.
  EXPECT_NEAR(samples_of(0.095, 0.105).count, 26.5, 1);
  const Samples noisy = samples_of(1, 3);
  EXPECT_EQ(noisy.count, 3);
  EXPECT_NEAR(noisy.noise, 0.4, 1e-12);
  EXPECT_TRUE(noisy.is_noisy());
}

TEST_F(Bench, OnlyTheDefaultRunHasAScoreWhichIsTheGeometricMean) {
  cli::BenchRecord record{cli::read_bench_request({})};
  for (const double seconds : {0.5, 0.125})
    record.rows.push_back({{.name = "bank", .pixel_steps = 1'000'000}, {"", {1, seconds}}});
  EXPECT_FALSE(record.score());
  record.is_finished = true;
  EXPECT_NEAR(record.score().value_or(0), 4, 1e-12);
  EXPECT_THAT(cli::as_table(record), testing::HasSubstr("Score: 4.0"));
  EXPECT_THAT(cli::as_json(record), testing::HasSubstr("\"score\": "));
}

TEST_F(Bench, PrintsCsvAndMarkdownAndStagesOnlyWhenAsked) {
  const std::string job =
      "bench --backend cpu --workloads masks,print-job --sizes 40 --radii 2 --repeats 2 ";
  write_file("out.csv", run_program(words(job + "--format csv")).out);
  EXPECT_TRUE(succeeded(run_command({"python3", "-c", R"(
import csv
rows = list(csv.DictReader(open("out.csv")))
assert [r["workload"] for r in rows] == ["masks", "print-job"] and float(rows[1]["median_seconds"]) > 0
)"})));
  EXPECT_THAT(run_program(words(job + "--format markdown")).out,
              testing::ContainsRegex("\n\\| masks +\\| +40 \\|"));
  EXPECT_THAT(run_program(words(job)).out, testing::Not(testing::HasSubstr("step ")));
  EXPECT_THAT(run_program(words(job + "--stages")).out,
              testing::ContainsRegex("separate run.* step "));
  for (const std::string flags : {"--json --format csv", "--stages --format csv", "--sustain 1",
                                  "--sweep", "--plot a.png", "--device all"})
    EXPECT_TRUE(failed_with(run_program(words(job + flags)), 2, "--")) << flags;
}

TEST_F(Bench, TheReportIsOneFileThatAlsoHoldsWhatFailed) {
  const Outcome outcome = run_command(
      Words{"env", "MORPHOGEN_EMULATOR=capability=61", build_path("morphogen-emulated")} +
      words("report -o report.md --workloads masks --sizes 32 --repeats 1"));
  EXPECT_EQ(outcome.status, 0) << outcome.error;
  EXPECT_EQ(files_in("."), Words{"report.md"});
  EXPECT_THAT(
      read_file("report.md"),
      testing::ContainsRegex("ok +cpu.*not tested: cuda device 0.*\\| masks.*\"checksum\""));
}

TEST_F(Bench, TheReportStopsWhenItsTimeIsUpAndSurvivesAKill) {
  // Left alone, this would take hours.
  const Words endless =
      words("report -o report.md --sizes 32,8192 --repeats 1000 --workloads masks,growth");
  const Outcome outcome = run_program(endless + words("--minutes 0.05"));
  EXPECT_EQ(outcome.status, 0) << outcome.error;
  EXPECT_THAT(read_file("report.md"), testing::ContainsRegex("cpu: .*The time ran out"));

  write_file("report.md", "");
  Process run(Words{build_path("morphogen")} + endless + words("--minutes 2"));
  const auto has = [](const char* text) {
    return read_file("report.md").find(text) != std::string::npos;
  };
  while (!has("| masks") && !has("The time ran out"))
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  run.send(SIGKILL);
  EXPECT_EQ(run.wait().status, 128 + SIGKILL);
  EXPECT_THAT(read_file("report.md"),
              testing::ContainsRegex("ok +cpu.*\\| masks +\\| +32.*stopped here"));
}

TEST_F(Bench, AWarmRenderDoesAllTheWorkByTheWayThatAJobTakesAndSetsUpNothing) {
  substitute_cuda_module(morphogen_cuda_module());
  const auto cpu = make_backend({BackendKind::cpu});
  for (const std::string name : {"gaussian", "bank", "react", "multiscale", "painting"}) {
    const auto calls_with = [&](int repeats) {
      emulator::reset();
      measure(make_workload(name, 16, 2), {make_backend({BackendKind::cuda}).get(), cpu.get()},
              {repeats}, false);
      return std::pair{emulator::calls("cudaLaunchKernelEx"), emulator::calls("cudaMalloc")};
    };
    const auto [launches, allocations] = calls_with(1);
    const auto [more_launches, more_allocations] = calls_with(2);
    // The first run has three renders: the check, the cold one and a warm one.
    EXPECT_GT(more_launches - launches, launches / 5) << name;
    if (name != "painting") {
      EXPECT_EQ(more_allocations, allocations) << name;
    }
    EXPECT_EQ(emulator::calls("cufftCreate"), 0) << name;
  }
  substitute_cuda_module(nullptr);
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
  const Measurement measured = measure(workload, {cuda.get(), cpu.get()}, {1}, true);
  for (const std::string name : {"upload", "step", "draw", "download"}) {
    EXPECT_THAT(measured.stages.entries(),
                testing::Contains(testing::Field(&StageTimes::Entry::name, name)));
  }
  EXPECT_GT(cuda->copy_bandwidth(), 0);
  emulator::reset({.fft_error = 300});
  EXPECT_THAT(
      [&] {
        measure(workload, {cuda.get(), cpu.get()}, {1}, false);
      },
      testing::ThrowsMessage<Error>(testing::HasSubstr("wrong pixels")));
  substitute_cuda_module(nullptr);
}

}  // namespace
}  // namespace morphogen::test

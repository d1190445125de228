// The parts of the benchmark that need a card, on the emulator and a stand-in for NVML.
#include <dlfcn.h>

#include "bench/formats.h"
#include "emulator.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::HasSubstr;

class CardBench : public InFolder {
 protected:
  CardBench() {
    // The benchmark would refuse the emulator's times, which no test looks at.
    module_.emulated = false;
    substitute_cuda_module(&module_);
    emulator::reset({.devices = 3});
  }
  ~CardBench() override { substitute_cuda_module(nullptr); }

  static cli::BenchRecord run(const std::map<std::string, std::vector<std::string>>& flags) {
    Arguments arguments;
    arguments.values = flags;
    arguments.values.insert({{"workloads", {"masks"}}, {"sizes", {"16"}}, {"backend", {"cuda"}}});
    return cli::run_benchmark(cli::read_bench_request(arguments), nullptr, [](auto&&...) {});
  }

  /// It has NVML's own name, so it is what a later search for that finds.
  static bool load_stand_in() {
    return dlopen(build_path("tests/stand_in/libnvidia-ml.so.1").c_str(), RTLD_NOW) != nullptr;
  }

 private:
  CudaModule module_ = *morphogen_cuda_module();
};

TEST_F(CardBench, ASustainedRunShowsClocksPowerAndThrottling) {
  ASSERT_TRUE(load_stand_in());
  const cli::BenchRecord record = run({{"sustain", {"2"}}, {"radii", {"1"}}});
  ASSERT_GE(record.intervals.size(), 3);
  EXPECT_GE(record.intervals.back().end, 2);
  EXPECT_EQ(record.intervals.front().sensors.core_megahertz, 1900);
  EXPECT_EQ(record.intervals.front().sensors.throttling, "");
  EXPECT_THAT(cli::as_csv(record), HasSubstr(",1400,7000,243,83,\"power cap, heat\","));
  EXPECT_THAT(cli::as_table(record),
              AllOf(HasSubstr("2100 MHz at most, 7001 MHz for its memory, 250 W at most"),
                    HasSubstr("Warning: the card was throttled")));
  EXPECT_THAT(cli::as_json(record), HasSubstr("\"throttling\": \"power cap, heat\""));
}

TEST_F(CardBench, WhatNvmlCannotTellIsLeftOut) {
  EXPECT_FALSE(Sensors("00000000:3B:00.0", "libmissing.so").now().core_megahertz);
  ASSERT_TRUE(load_stand_in());
  const SensorReading reading = Sensors("00000000:3C:00.0").now();
  EXPECT_FALSE(reading.watts);
  EXPECT_EQ(reading.throttling, "power brake");
  EXPECT_THAT(run({{"device", {"2"}}, {"repeats", {"1"}}, {"radii", {"1"}}}).warnings(),
              testing::ElementsAre(HasSubstr("NVML")));
}

TEST_F(CardBench, ASweepTimesBothWaysAndFindsWhereTheyCross) {
  cli::BenchRecord record = run({{"sweep", {"true"}}, {"radii", {"4,1,2"}}, {"repeats", {"1"}}});
  ASSERT_EQ(record.sweep.size(), 3);
  EXPECT_GT(emulator::calls("cufftCreate"), 0);
  for (cli::SweepPoint& point : record.sweep) {
    ASSERT_TRUE(point.direct && point.fft);
    point.direct->median = point.radius * point.radius;
    point.fft->median = 9;
  }
  EXPECT_NEAR(record.crossing().value_or(0), 3, 1e-9);
  record.backend = "a <card> & more";
  write_file("sweep.svg", cli::as_svg(record));
  EXPECT_THAT(read_file("sweep.svg"), HasSubstr("FFT from 3.0"));
  tool("rsvg-convert sweep.svg -o sweep.png");
  record.sweep.back().direct->median = 8;
  EXPECT_FALSE(record.crossing());
  record.sweep.back().direct.reset();
  EXPECT_EQ(record.crossing(), 4);
}

}  // namespace
}  // namespace morphogen::test

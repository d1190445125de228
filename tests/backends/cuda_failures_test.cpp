// How the CUDA back end chooses, shrinks and fails, on the emulator.
#include <cuda_runtime.h>
#include <gmock/gmock.h>

#include "emulator.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

class EmulatedCuda : public testing::Test {
 protected:
  EmulatedCuda() {
    substitute_cuda_module(morphogen_cuda_module());
    emulator::reset();
    options.iterations = 4;
  }
  ~EmulatedCuda() override { substitute_cuda_module(nullptr); }

  [[nodiscard]] Job job(Size size) const {
    return halftone_job(busy_picture(size, 1, 8, 2), options);
  }

  static void expect_error(const std::function<void()>& work, const std::string& text) {
    EXPECT_THAT(work, testing::ThrowsMessage<Error>(testing::HasSubstr(text)));
  }

  const Way fft{{BackendKind::cuda, {}, Convolution::fft}};
  HalftoneOptions options = two_level(1.5);
};

TEST_F(EmulatedCuda, SmallKernelsGoDirectAndLargeOnesThroughTheFft) {
  options.anisotropy = 1;
  render(job({40, 40}), {{BackendKind::cuda}});
  EXPECT_EQ(emulator::calls("cufftExecR2C"), 0);

  options.radius = Length{40};
  options.cell = Length{1};
  const Picture picture = render(job({40, 40}), {{BackendKind::cuda}});
  EXPECT_GT(emulator::calls("cufftExecR2C"), 0);
  EXPECT_TRUE(same_pixels(picture, render(job({40, 40}))));
  expect_error(
      [&] {
        render(job({9, 9}), {{BackendKind::cuda, {}, Convolution::direct}});
      },
      "--convolution");
}

TEST_F(EmulatedCuda, ABankSharesOneForwardTransformAndOnlyAnglesInUseAreInverted) {
  // Two of the eight angles: a forward transform for each spectrum once, and one for each step.
  options.angle = Field{Field::Kind::ramp_x, 40, 70};
  render(job({60, 60}), fft);
  EXPECT_EQ(emulator::calls("cufftExecR2C"), 2 + options.iterations);
  EXPECT_EQ(emulator::calls("cufftExecC2R"), options.iterations);
}

TEST_F(EmulatedCuda, MoreKernelsThanTheCacheHoldsStillGiveTheSamePixels) {
  options.angles = 100;
  options.angle = Field{Field::Kind::ramp_x, 0, 180};
  EXPECT_TRUE(same_pixels(render(job({200, 9}), fft), render(job({200, 9}))));
}

TEST_F(EmulatedCuda, TilesFitTheFreeMemoryAndShrinkWhenThatWasWrong) {
  const Job large = job({200, 200});
  const Picture expected = render(large);
  const auto allocations_with = [&](const emulator::Settings& settings) {
    emulator::reset(settings);
    EXPECT_TRUE(same_pixels(render(large, fft), expected));
    return emulator::calls("cudaMalloc");
  };
  const int at_once = allocations_with({});
  // Lower bands add two sizes of plane, each with a work area and a cache.
  EXPECT_EQ(allocations_with({.memory = 16 << 20}), at_once + 4);
  EXPECT_GT(allocations_with({.memory = 1 << 30, .hidden_memory = 1008 << 20}), at_once + 4);
  emulator::reset({.memory = 100'000});
  expect_error([&] { render(large, fft); }, "out of memory");
  EXPECT_EQ(emulator::live_objects(), 0);
}

TEST_F(EmulatedCuda, AFailureOfAnyCallIsAnErrorOrHarmless) {
  options.angles = 2;
  options.iterations = 1;
  const Job small = job({9, 9});
  const Picture expected = render(small, fft);
  const int calls = emulator::calls("*");
  int errors = 0;
  for (int call = 1; call <= calls; ++call) {
    emulator::reset({.fail_call = "*", .fail_at = call, .fail_with = 1});
    try {
      // Only a call that releases something, after the pixels are safe, may fail unnoticed.
      EXPECT_TRUE(same_pixels(render(small, fft), expected)) << call;
      EXPECT_EQ(emulator::calls("*"), calls) << call;
      EXPECT_GT(call, calls / 2);
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), testing::StartsWith("--backend cuda: ")) << call;
      ++errors;
    }
    ASSERT_EQ(emulator::live_objects(), 0) << call;
  }
  EXPECT_GT(errors, calls / 2);
}

TEST_F(EmulatedCuda, AnInaccurateTransformIsRoundedAwayOrRefused) {
  emulator::reset({.fft_error = 0.15F});
  EXPECT_TRUE(same_pixels(render(job({40, 40}), fft), render(job({40, 40}))));
  for (const float error : {0.4F, std::nanf("")}) {
    emulator::reset({.fft_error = error});
    expect_error([&] { render(job({40, 40}), fft); }, "missed the exact integers");
  }
}

TEST_F(EmulatedCuda, EveryRulesSumsHaveATenfoldMargin) {
  // The narrowest kernels and the most noise give the largest sums.
  options = two_level(0.5);
  options.ratio = 0.1;
  options.noise = 1;
  // Round classic marks would be blurs, and need no FFT.
  options.anisotropy = 0.99;
  options.angle = Field::constant(0);
  options.iterations = 1;
  for (const RuleDescriptor* rule : {feedback_rule(), classic_rule()}) {
    options.rule = rule;
    const auto backend = make_backend(fft.backend);
    const auto host = make_backend({BackendKind::cpu});
    PictureSink sink;
    std::optional<double> miss;
    job({1000, 1000})(sink, {.backend = backend.get(),
                             .host_backend = host.get(),
                             .probes = {.worst_fft_miss = &miss}});
    EXPECT_LE(miss.value_or(1), 0.025) << rule->name;
  }
}

TEST_F(EmulatedCuda, TheCallersDeviceStaysAsItWas) {
  emulator::reset({.devices = 3});
  ASSERT_EQ(cudaSetDevice(2), cudaSuccess);
  render(job({20, 20}), {{BackendKind::cuda, 1}, 0, 1});
  int device = 0;
  ASSERT_EQ(cudaGetDevice(&device), cudaSuccess);
  EXPECT_EQ(device, 2);
}

TEST_F(EmulatedCuda, ASecondDeviceWorksFromAnyThread) {
  emulator::reset({.devices = 2});
  const Way second{{BackendKind::cuda, 1, Convolution::fft}, 24, 4};
  EXPECT_TRUE(same_pixels(render(job({60, 90}), second), render(job({60, 90}))));
  expect_error([] { make_backend({BackendKind::automatic, 2}); }, "no device 2");
}

TEST_F(EmulatedCuda, EachReasonForHavingNoDeviceIsNamedAndAutoTakesTheCpu) {
  const std::vector<std::pair<emulator::Settings, std::string>> cases{
      {{.driver = 0}, "driver is missing"},
      {{.driver = 12040}, "too old (it has CUDA 12.4"},
      {{.devices = 0}, "sees no device"},
      {{.capability = 61}, "compute capability is 6.1"},
      {{.fail_call = "cudaGetDeviceCount", .fail_with = 34}, "stub"},
      {{.fail_call = "cudaFuncGetAttributes", .fail_with = 209}, "no code for the device"},
      {{.fail_call = "cudaFuncGetAttributes", .fail_with = 222}, "too old"}};
  for (const auto& [settings, reason] : cases) {
    emulator::reset(settings);
    expect_error([] { make_backend({BackendKind::cuda}); }, reason);
    emulator::reset(settings);
    EXPECT_THAT(make_backend({})->description(), testing::StartsWith("cpu"));
  }
}

}  // namespace
}  // namespace morphogen::test

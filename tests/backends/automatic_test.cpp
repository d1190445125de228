// --backend auto on the emulator: it weighs the job, and whatever fails, gives the CPU's pixels.
#include <gmock/gmock.h>

#include "api/engine.h"
#include "emulator.h"
#include "models/models.h"
#include "support/pictures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::HasSubstr;

class Automatic : public InFolder {
 protected:
  Automatic() {
    substitute_cuda_module(morphogen_cuda_module());
    emulator::reset();
    save_picture(busy_picture({40, 30}, 1, 8, 1), "in.png");
    options.iterations = 2;
    options.angles = 2;
  }
  ~Automatic() override { substitute_cuda_module(nullptr); }

  /// Renders in.png to out.png as if it took so many seconds. Returns the back end's description.
  std::string render(const BackendChoice& choice, double seconds, int64_t memory = kDefaultMemory) {
    Machine machine;
    auto effect = halftone_effect(options);
    machine.configure({choice, 1, {}, memory, ""});
    morphogen::Job job;
    job.input = "in.png";
    job.output = "out.png";
    std::string description;
    notices.clear();
    machine.run(
        [&](const morphogen::Context& context) {
          context.backend->expect({seconds});
          run_job(job, *effect, context);
          description = context.backend->description();
        },
        [&] { effect = halftone_effect(options); },
        [&](const std::string& line) { notices += line + "\n"; });
    return description;
  }

  static Outcome emulated(const std::string& arguments) {
    return run_command(Words{build_path("morphogen-emulated")} + words(arguments));
  }

  HalftoneOptions options;
  std::string notices;
};

TEST_F(Automatic, SmallJobsAndPlainGrowthStayOnTheCpuAndSaySo) {
  EXPECT_THAT(render({}, 0.1), HasSubstr("too small"));
  EXPECT_EQ(emulator::calls("*"), 0);
  EXPECT_THAT(emulated("halftone in.png -o a.png").error, HasSubstr("too small"));
  EXPECT_THAT(emulated("grow --size 900x900 -o a.png").error, HasSubstr("no part"));
  EXPECT_THAT(emulated("halftone in.png -o a.png --size 1100x --rule classic --radius 1 "
                       "--anisotropy 1 --iterations 1 --color rgb --threads 1")
                  .error,
              HasSubstr("on cuda"));
}

TEST_F(Automatic, AFailureOfAnyCallStillGivesTheCpusPixels) {
  render({BackendKind::cpu}, 100);
  const std::string expected = read_file("out.png");
  ASSERT_THAT(render({}, 100), testing::StartsWith("cuda"));
  const int calls = emulator::calls("*");
  int fallen = 0;
  // Closely at the end, where the job itself is; what comes before is the check.
  for (int call = calls; call > 0; call -= call > calls - 160 ? 3 : 23) {
    emulator::reset(
        {.fail_call = "*", .fail_at = call, .fail_with = std::array{1, 2, 700, 719}[call % 4]});
    std::filesystem::remove("out.png");
    const bool on_cpu = render({}, 100).starts_with("cpu");
    ASSERT_TRUE(read_file("out.png") == expected) << call;
    EXPECT_EQ(std::count(notices.begin(), notices.end(), '\n'), on_cpu ? 1 : 0) << call << notices;
    ASSERT_EQ(emulator::live_objects(), 0) << call;
    fallen += on_cpu ? 1 : 0;
  }
  EXPECT_GT(fallen, 20);
}

TEST_F(Automatic, CufftIsStartedAndCheckedOnlyForAJobThatUsesIt) {
  emulator::reset({.fft_error = 40});
  EXPECT_THAT(render({}, 100), testing::StartsWith("cuda"));
  EXPECT_EQ(emulator::calls("cufftCreate"), 0);
  options.rule = classic_rule();
  options.radius = Length{12};
  options.cell = Length{1};
  EXPECT_THAT(render({}, 100), testing::StartsWith("cpu"));
  EXPECT_THAT(notices, HasSubstr("wrong pixels"));
}

TEST_F(Automatic, WrongSumsAMissedMarginAndTooLittleMemoryEachFallBackWithANotice) {
  for (const auto& [settings, memory, notice] :
       std::vector<std::tuple<emulator::Settings, int64_t, std::string>>{
           {{.fft_error = 40}, kDefaultMemory, "wrong pixels"},
           {{.fft_error = 0.4F}, kDefaultMemory, "missed the exact integers"},
           {{.memory = 100'000}, kDefaultMemory, "out of memory"},
           {{.driver = 12040}, kDefaultMemory, "too old"},
           {{}, 200 << 20, "too small for the driver"}}) {
    emulator::reset(settings);
    EXPECT_THAT(render({.convolution = Convolution::fft}, 100, memory), testing::StartsWith("cpu"))
        << notice;
    EXPECT_THAT(notices, HasSubstr(notice));
  }
  emulator::reset({.fft_error = 0.4F});
  EXPECT_THROW(render({BackendKind::cuda, {}, Convolution::fft}, 100), Error);
}

TEST_F(Automatic, BuffersAndPlansLastThroughABatchAndASequence) {
  save_pan("in");
  for (const char* input : {"in", "in/f%d.png"}) {
    const auto taken_for = [&](const char* frames) {
      emulator::reset();
      Arguments arguments;
      arguments.values = {{"backend", {"cuda"}}, {"convolution", {"fft"}}, {"iterations", {"1"}},
                          {"angles", {"2"}},     {"threads", {"1"}},       {"frames", {frames}}};
      Engine(effect_command("halftone"), arguments).render_files({input}, "out/", {}, {});
      return emulator::calls("cudaMalloc") + emulator::calls("cudaMallocHost") +
             emulator::calls("cufftCreate");
    };
    EXPECT_EQ(taken_for("8:11"), taken_for("8:8")) << input;
  }
}

}  // namespace
}  // namespace morphogen::test

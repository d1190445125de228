// --device all on the emulator.
#include <gmock/gmock.h>

#include "emulator.h"
#include "support/jobs.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

using testing::HasSubstr;

struct SharedKind {
  const char* name;
  const char* job;  ///< The output's folder is put in for the star.
};

class Cards : public InFolder, public testing::WithParamInterface<SharedKind> {
 protected:
  Cards() {
    substitute_cuda_module(morphogen_cuda_module());
    save_picture(busy_picture({40, 200}, 1, 8, 1), "in.png");
    std::filesystem::create_directory("in");
    const Picture scene = busy_picture({40, 24}, 1, 8, 2);
    for (int i = 0; i < 6; ++i)
      save_picture(scene.cropped({{i, i + 32}, {0, 24}}), "in/" + std::to_string(i) + ".png");
    render("cpu", "backend=cpu");
  }
  ~Cards() override { substitute_cuda_module(nullptr); }

  void render(const std::string& folder, const std::string& flags) {
    std::filesystem::remove_all(folder);
    std::filesystem::create_directory(folder);
    std::string line = GetParam().job;
    InProcess job(line.replace(line.find('*'), 1, folder) + " iterations=2 angles=2 " + flags);
    ran_on = job.run();
    notices = job.notices;
  }

  void expect_the_cpus_files(const emulator::Settings& machine, const std::string& flags) {
    emulator::reset(machine);
    render("cards", flags);
    expect_same_files("cards", "cpu");
    EXPECT_EQ(emulator::live_objects(), 0);
  }

  std::string ran_on;
  std::string notices;
};

TEST_P(Cards, EachDoesAboutItsShareAndTheyGiveTheCpusFiles) {
  int64_t alone = 0;
  for (int count = 1; count <= 3; ++count) {
    expect_the_cpus_files({.seed = 1, .devices = count}, "backend=cuda device=all");
    EXPECT_EQ(notices, "");
    if (count == 1) alone = emulator::threads_launched(0);
    std::string shares;
    for (int card = 0; card < count; ++card) {
      const double share =
          static_cast<double>(emulator::threads_launched(card)) / static_cast<double>(alone);
      // Of six pictures, a card that is slow to get its turn may do only one.
      EXPECT_GT(share, 0.15) << card << " of " << count;
      EXPECT_LT(share, count == 1 ? 1.01 : 0.9) << card << " of " << count;
      shares += text_of(share, 2) + " ";
    }
    RecordProperty("shares_of_" + std::to_string(count), shares);
  }
  expect_the_cpus_files({.devices = 3}, "backend=cuda device=2,0");
  EXPECT_EQ(emulator::threads_launched(1), 0);
  EXPECT_THAT(ran_on, AllOf(HasSubstr("device 2"), HasSubstr("device 0")));
}

TEST_P(Cards, TheOthersOrTheCpuTakeTheWorkOfOneThatFailsHalfWay) {
  const char* launch = "cudaLaunchKernelEx";
  for (int count = 1; count <= 3; ++count) {
    expect_the_cpus_files({.devices = count}, "backend=cuda device=all");
    const int for_the_job = emulator::calls(launch) / count;
    expect_the_cpus_files({.devices = count}, "device=all");
    const int for_the_check = emulator::calls(launch) / count - for_the_job;
    // A card does at least a third of its share.
    const emulator::Settings failing{.devices = count,
                                     .small_device = 1,
                                     .small_memory = 4'000'000,
                                     .fail_call = launch,
                                     .fail_at = for_the_check + for_the_job / (count == 1 ? 2 : 4),
                                     .fail_with = 700,
                                     .fail_device = 0};
    expect_the_cpus_files(failing, "device=all");
    EXPECT_THAT(notices, AllOf(HasSubstr("device 0"), HasSubstr("error 700"),
                               HasSubstr(count == 1 ? "the CPU takes" : "the other cards take")));
    EXPECT_THAT(ran_on, HasSubstr(count == 1 ? "cpu" : "device 1"));
  }
}

TEST_P(Cards, UnderCudaAFailureEndsTheJobAndUnderAutoEvenAllMayFail) {
  emulator::reset({.devices = 2, .fail_call = "cudaLaunchKernelEx", .fail_device = 1});
  EXPECT_THROW(render("cards", "backend=cuda device=all"), Shortfall);
  EXPECT_EQ(emulator::live_objects(), 0);
  // Both start, and then miss in their sums.
  expect_the_cpus_files({.devices = 2, .fft_error = 0.4F}, "device=all convolution=fft");
  EXPECT_THAT(ran_on, testing::StartsWith("cpu"));
  expect_the_cpus_files({.devices = 0}, "device=all");
  EXPECT_THAT(notices, HasSubstr("sees no device; the CPU does the job"));
}

using CardsOnATallStill = InFolder;

TEST_F(CardsOnATallStill, EachDoesItsShareOnceTheMarginsAreSmallBesideTheStrips) {
  substitute_cuda_module(morphogen_cuda_module());
  save_picture(busy_picture({24, 1800}, 1, 8, 1), "in.png");
  int64_t alone = 0;
  for (int count = 1; count <= 3; ++count) {
    emulator::reset({.seed = 1, .devices = count});
    InProcess("halftone in.png out.png radius=1.5 iterations=2 angles=2 backend=cuda device=all")
        .run();
    if (count == 1) alone = emulator::threads_launched(0);
    for (int card = 0; card < count; ++card) {
      const double share =
          static_cast<double>(emulator::threads_launched(card)) / static_cast<double>(alone);
      EXPECT_NEAR(share * count, 1.1, 0.15) << card << " of " << count;
      RecordProperty(text_of(card) + "_of_" + text_of(count), text_of(share, 2));
    }
  }
  substitute_cuda_module(nullptr);
}

INSTANTIATE_TEST_SUITE_P(
    Jobs, Cards,
    testing::Values(SharedKind{"still", "halftone in.png */out.png radius=1.5"},
                    SharedKind{"video", "halftone in/%d.png */out.y4m radius=1.5 keyframe=1"},
                    SharedKind{"batch", "halftone in */ radius=1.5"}),
    [](const auto& info) { return info.param.name; });

}  // namespace
}  // namespace morphogen::test

// nvcc's own output, on the runner.

#include <sstream>

#include "support/pictures.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

class Ptx : public InFolder {
 protected:
  void SetUp() override {
#ifdef MORPHOGEN_PTX_FILE
    text_ = read_file(MORPHOGEN_PTX_FILE);
#else
    GTEST_SKIP() << "there was no nvcc to make it";
#endif
  }

  static Outcome run(const std::string& setting, const std::string& arguments) {
    return run_command(Words{"env", setting, build_path("morphogen-ptx")} + words(arguments));
  }

  std::string text_;
};

TEST_F(Ptx, TheSelfTestPassesAndLaunchesEveryKernel) {
  const Outcome outcome = run("MORPHOGEN_PTX_COUNTS=counts", "selftest --stages");
  EXPECT_TRUE(succeeded(outcome)) << outcome.out;
  EXPECT_THAT(outcome.out, AllOf(testing::HasSubstr("PTX), direct"),
                                 testing::HasSubstr("ok      a tile of full size"),
                                 testing::HasSubstr("The worst sum missed")));
  std::istringstream lines(read_file("counts"));
  int kernels = 0;
  for (std::string line; std::getline(lines, line); ++kernels) {
    // Thrust has kernels for sizes that never come.
    if (line.find("cub::") == std::string::npos) {
      EXPECT_FALSE(line.starts_with("0")) << line;
    }
  }
  EXPECT_GT(kernels, 60);
}

TEST_F(Ptx, AChangedInstructionIsCaughtAndAnUnknownOneRefused) {
  save_picture(busy_picture({50, 40}, 1, 8, 1), "in.png");
  const std::string job = "halftone in.png --rule classic --iterations 2 --radius 1 --quiet -o ";
  ours(job + "reference.png --backend reference");
  const auto run_with = [&](const std::string& instruction) {
    std::string changed = text_;
    const std::string original = "dp2a.hi.s32.s32";
    for (size_t at = 0; (at = changed.find(original, at + 1)) != std::string::npos;)
      changed.replace(at, original.size(), instruction);
    write_file("changed.ptx", changed);
    return run("MORPHOGEN_PTX=changed.ptx", job + "out.png --backend cuda --convolution direct");
  };
  ASSERT_TRUE(succeeded(run_with("dp2a.hi.s32.s32")));
  EXPECT_TRUE(read_file("out.png") == read_file("reference.png"));
  ASSERT_TRUE(succeeded(run_with("dp2a.lo.s32.s32")));
  EXPECT_FALSE(read_file("out.png") == read_file("reference.png"));
  EXPECT_TRUE(
      failed_with(run_with("dp2a.hi.s32.u32"), 1, "an unknown instruction: dp2a.hi.s32.u32"));
}

}  // namespace
}  // namespace morphogen::test

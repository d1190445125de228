#include <dlfcn.h>

#include "backends/cuda_loader.h"
#include "core/os/nvidia_libraries.h"
#include "support/pictures.h"
#include "support/program.h"

namespace morphogen::test {
namespace {

using testing::HasSubstr;

class CudaCommands : public InFolder {
 protected:
  CudaCommands() { save_picture(busy_picture({75, 53}, 3, 8, 1), "in.png"); }

  static Outcome emulated(const std::string& settings, const std::string& arguments) {
    return run_command(
        Words{"env", "MORPHOGEN_EMULATOR=" + settings, build_path("morphogen-emulated")} +
        words(arguments));
  }

  static bool has_driver() { return dlopen("libcuda.so.1", RTLD_LAZY) != nullptr; }
};

TEST_F(CudaCommands, TheEmulatedProgramGivesTheReferencesFileAndClaimsNoGpu) {
  const std::string job = "halftone in.png --color rgb --iterations 5 ";
  ASSERT_TRUE(succeeded(run_program(words(job + "-o reference.png --backend reference"))));
  for (const std::string flags :
       {"--convolution fft --tile 30", "--convolution direct --device 1"}) {
    const Outcome outcome = emulated("devices=2", job + "-o out.png --backend cuda " + flags);
    EXPECT_THAT(outcome.error, HasSubstr("emulator"));
    EXPECT_TRUE(read_file("out.png") == read_file("reference.png")) << flags;
  }
  EXPECT_THAT(emulated("", "devices").out, AllOf(HasSubstr("emulator"), Not(HasSubstr("GPU"))));
}

TEST_F(CudaCommands, AFaultHalfWayLeavesNoOutput) {
  EXPECT_TRUE(
      failed_with(emulated("fail_call=cudaLaunchKernelEx,fail_at=900,fail_with=700",
                           "halftone in.png -o out.png --tile 8 --size 40x600 --backend cuda"),
                  1, "error 700"));
  EXPECT_EQ(files_in("."), Words{"in.png"});
}

TEST_F(CudaCommands, SelftestPassesAndCanFail) {
  const Outcome good = emulated("", "selftest");
  EXPECT_TRUE(succeeded(good));
  EXPECT_THAT(good.out,
              AllOf(testing::ContainsRegex("\nok +cuda[^\n]*FFT"), Not(HasSubstr("FAILED")),
                    testing::EndsWith("\nBack ends not tested: cuda on a real card.\n")));
  EXPECT_LT(std::ranges::count(good.out, '\n'), 20);
  // An error of a whole step passes the check of the margin, and only a comparison finds it.
  const Outcome bad = emulated("fft_error=1", "selftest");
  EXPECT_EQ(bad.status, 1);
  EXPECT_THAT(bad.out, HasSubstr("FAILED  step: at "));
}

TEST_F(CudaCommands, WithoutCufftOnlyAJobThatNeedsItIsRefused) {
  // Its kernel is large enough for the FFT to be preferred, and small enough to do without.
  const std::string job =
      "halftone in.png --rule classic --anisotropy 0.99 --angle 0 --cell 1 --iterations 1 "
      "--radius ";
  ASSERT_TRUE(succeeded(run_program(words(job + "6 -o cpu.png --backend cpu"))));
  EXPECT_TRUE(failed_with(emulated("fail_call=cufftCreate", job + "6 -o out.png --backend cuda"), 1,
                          "cufftCreate"));
  EXPECT_THAT(emulated("has_cufft=0", job + "6 -o out.png --backend cuda").error,
              HasSubstr("on cuda"));
  EXPECT_TRUE(read_file("out.png") == read_file("cpu.png"));
  for (const std::string flags : {"40", "2 --convolution fft"}) {
    EXPECT_TRUE(failed_with(emulated("has_cufft=0", job + flags + " -o out.png --backend cuda"), 1,
                            "needs cuFFT"));
  }
  EXPECT_THAT(emulated("has_cufft=0", "devices").out, HasSubstr("no cuFFT"));
}

TEST_F(CudaCommands, CufftIsFoundInAToolkitAndAmongPipsPackages) {
  // Any library will do for one, and each case has a version of its own that no machine has.
  const std::string here = std::filesystem::current_path();
  int version = 900;
  const auto is_found = [&](const char* variable, const std::string& value,
                            const std::string& folder) {
    std::filesystem::create_directories(folder);
    std::filesystem::copy_file(build_path("tests/stand_in/libnvidia-ml.so.1"),
                               folder + "/libcufft.so." + std::to_string(++version));
    const char* was = std::getenv(variable);
    const std::string before = was != nullptr ? was : "";
    setenv(variable, value.c_str(), 1);
    const bool found = load_cufft_library(version) != nullptr;
    setenv(variable, before.c_str(), 1);
    return found;
  };
  std::filesystem::create_directories("a venv/bin");
  EXPECT_TRUE(is_found("CUDA_HOME", here + "/toolkit", "toolkit/lib64"));
  EXPECT_TRUE(is_found("PATH", here + "/a venv/bin",
                       "a venv/lib/python3.12/site-packages/nvidia/cu13/lib"));
  EXPECT_TRUE(is_found("PYTHONPATH", here + "/site", "site/nvidia/cufft/lib"));
  EXPECT_TRUE(is_found("HOME", here, ".local/lib/python3.11/site-packages/nvidia/cufft/lib"));
  EXPECT_FALSE(is_found("PYTHONPATH", ":.", "nvidia/cu13/lib"));
}

TEST_F(CudaCommands, WithoutADriverCudaSaysSoAndAutoRendersOnTheCpu) {
  if (has_driver()) GTEST_SKIP() << "this machine has a driver";
  EXPECT_TRUE(failed_with(run_program(words("halftone in.png -o out.png --backend cuda")), 1,
                          "driver is missing"));
  EXPECT_THAT(run_program(words("halftone in.png -o out.png")).error, HasSubstr("on cpu"));
  EXPECT_THAT(run_program({"devices"}).out, HasSubstr("driver is missing"));
  EXPECT_THAT(run_command({"ldd", build_path("morphogen")}).out, Not(HasSubstr("libcu")));
}

TEST_F(CudaCommands, TheRealModuleLoadsAndItsErrorsReachTheProgram) {
  const std::string path = build_path("libmorphogen_cuda.so");
  if (!std::filesystem::exists(path)) GTEST_SKIP() << "there was no nvcc to build it";
  const CudaModule& module = open_cuda_module(path);
  EXPECT_FALSE(module.emulated);
  EXPECT_THAT(run_command({"ldd", path}).out, Not(HasSubstr("libcufft")));
  EXPECT_GT(module.cufft_version(), 11000);
  EXPECT_THROW(module.make_backend(1000, Convolution::automatic), Error);
  if (!has_driver()) {
    EXPECT_EQ(module.inventory().problem.value().cause, missing_driver().cause);
  }
}

}  // namespace
}  // namespace morphogen::test

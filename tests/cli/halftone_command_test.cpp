#include <csignal>

#include "support/measures.h"
#include "support/program.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

class HalftoneCommand : public InFolder {
 protected:
  HalftoneCommand() {
    save_picture(busy_picture({120, 80}, 3, 8, 1), "in.png");
    write_file("out.png", "older");
  }

  static Outcome run(const std::string& flags, const std::string& input = "in.png") {
    return run_program(Words{"halftone", input, "-o", "out.png"} + words(flags));
  }
};

TEST_F(HalftoneCommand, FlagsReachTheEffect) {
  const Outcome outcome =
      run("--size 90x --radius 5 --cell 2 --ratio 0.4 --iterations 7 --anisotropy 0.6 --angles 5 "
          "--angle y:-20:100 --detail 1.5 --seed 9 --depth 16 --ink #102030 --paper #fed --linear");
  ASSERT_TRUE(succeeded(outcome));
  EXPECT_THAT(outcome.error, testing::HasSubstr("cpu"));
  EXPECT_EQ(outcome.out, "");
  HalftoneOptions options;
  options.layout = {Length{90}};
  options.seed = 9;
  options.depth = 16;
  options.radius = Length{5};
  options.cell = Length{2};
  options.ratio = 0.4;
  options.iterations = 7;
  options.anisotropy = 0.6;
  options.angle = Field{Field::Kind::ramp_y, -20, 100};
  options.angles = 5;
  options.detail = Field::constant(1.5);
  options.linear = true;
  options.inks = {{0x10, 0x20, 0x30}, Colour{0xFF, 0xEE, 0xDD}};
  EXPECT_TRUE(
      same_pixels(load_picture("out.png"), render_halftone(load_picture("in.png"), options)));
}

TEST_F(HalftoneCommand, AnAngleMayComeFromAPictureWithAnyName) {
  save_picture(make_picture({64, 1}, 1, 8, [](int x, int, int) { return x / 32; }), "a:b.png");
  save_picture(flat_picture({400, 200}, 128), "grey.png");
  ASSERT_TRUE(succeeded(run("--radius 3 --angle a:b.png:0:90", "grey.png")));
  EXPECT_GE(alignment(load_picture("out.png"), [](int x, int) { return x < 200 ? 0 : 90; }), 0.75);
}

TEST_F(HalftoneCommand, QuietSaysNothing) {
  const Outcome outcome = run("--quiet");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.error, "");
}

TEST_F(HalftoneCommand, ASenselessValueIsWrongUsageThatNamesItsFlag) {
  for (const std::string flags : {"--radius 0",
                                  "--radius -3",
                                  "--radius nan",
                                  "--radius 3furlongs",
                                  "--radius 1e9",
                                  "--ratio 1",
                                  "--iterations 0",
                                  "--iterations 2.5",
                                  "--iterations 99999999999",
                                  "--anisotropy 0",
                                  "--angles 0",
                                  "--angle sideways",
                                  "--angle x:0",
                                  "--color plaid",
                                  "--rule other",
                                  "--weight -1",
                                  "--weight 1 --rule feedback",
                                  "--noise -1",
                                  "--detail inf",
                                  "--cell 0",
                                  "--cell 50 --radius 2",
                                  "--cell 1 --radius 500",
                                  "--size 0x0",
                                  "--size 100",
                                  "--size 9000000x",
                                  "--size -5x5",
                                  "--depth 4",
                                  "--ink blue-ish",
                                  "--paper #12",
                                  "--seed -1",
                                  "--dpi 0",
                                  "--threads 0",
                                  "--tile 0",
                                  "--memory lots",
                                  "--backend gpu",
                                  "--ink #123 --color rgb",
                                  "--instruction-set mmx",
                                  "--no-such-flag",
                                  "--radius"}) {
    EXPECT_TRUE(failed_with(run(flags), 2, words(flags).front())) << flags;
  }
  EXPECT_EQ(read_file("out.png"), "older");
}

TEST_F(HalftoneCommand, ABadInputIsNamedAndTheOlderOutputSurvives) {
  write_file("empty.png", "");
  write_file("text.png", "This is not a picture.\n");
  write_file("cut.png", read_file("in.png").substr(0, 9000));
  std::filesystem::create_directory("folder.png");
  const Words before = files_in(".");
  for (const std::string input :
       {"missing.png", "empty.png", "text.png", "cut.png", "folder.png"}) {
    EXPECT_TRUE(failed_with(run("", input), 1, input));
    EXPECT_TRUE(failed_with(run("--angle " + input + ":0:90"), 1, "--angle: " + input));
  }
  EXPECT_TRUE(failed_with(run("", "two\nlines.png"), 1, "two\\x0alines.png"));
  EXPECT_EQ(read_file("out.png"), "older");
  EXPECT_EQ(files_in("."), before);
}

TEST_F(HalftoneCommand, ABadOutputIsNamed) {
  EXPECT_TRUE(failed_with(run_program(words("halftone in.png -o no/such.png")), 1, "no/such.png"));
  EXPECT_TRUE(failed_with(run_program(words("halftone in.png -o out.bmp")), 2, "out.bmp"));
  EXPECT_TRUE(failed_with(run_program(words("halftone in.png -o ./in.png")), 2, "also an input"));
  EXPECT_TRUE(failed_with(run_program(words("halftone in.png")), 2, "--output"));
  EXPECT_TRUE(failed_with(run_program({}), 2, "--help"));
}

TEST_F(HalftoneCommand, AFullDiskLosesNothing) {
  const Words command{"prlimit", "--fsize=20000", build_path("morphogen")};
  EXPECT_TRUE(failed_with(run_command(command + words("halftone in.png -o out.png --size 900x")), 1,
                          "out.png: cannot write"));
  EXPECT_EQ(read_file("out.png"), "older");
  EXPECT_EQ(files_in("."), (Words{"in.png", "out.png"}));
}

TEST_F(HalftoneCommand, AnInterruptOrAKillLeavesNothingHalfWritten) {
  for (const int signal : {SIGINT, SIGKILL}) {
    Process process(Words{build_path("morphogen")} +
                    words("halftone in.png -o out.png --size 2000x400000 --radius 8"));
    process.await_written(100'000);
    process.send(signal);
    EXPECT_EQ(process.wait().status, 128 + signal);
    EXPECT_EQ(read_file("out.png"), "older");
    EXPECT_EQ(files_in("."), (Words{"in.png", "out.png"}));
  }
}

TEST_F(HalftoneCommand, TheLeastBudgetThatItNamesIsEnoughAndIsKept) {
  const std::string flags = "--size 6000x2000 --radius 3 --depth 1 --iterations 8 --memory ";
  const Outcome refused = run(flags + "4M");
  ASSERT_TRUE(failed_with(refused, 1, "use --memory "));
  const int least = std::stoi(refused.error.substr(refused.error.rfind("--memory ") + 9));
  EXPECT_EQ(run(flags + std::to_string(least - 1) + "M").status, 1);

  const Outcome tight = run(flags + std::to_string(least) + "M");
  ASSERT_TRUE(succeeded(tight));
  EXPECT_LE(tight.peak_bytes, int64_t{least} << 20);
  const std::string tight_file = read_file("out.png");
  ASSERT_TRUE(succeeded(run(flags + "1G")));
  EXPECT_TRUE(read_file("out.png") == tight_file);
}

}  // namespace
}  // namespace morphogen::test

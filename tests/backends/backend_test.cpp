// One suite for every back end: each must give the reference's pixels.
#include <gtest/gtest.h>

#include "backends/cpu/instruction_sets.h"
#include "backends/cpu/stages.h"
#include "emulator.h"
#include "selftest/selftest.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

struct Subject {
  std::string name;
  BackendChoice choice;
  bool emulated = false;
};

std::ostream& operator<<(std::ostream& stream, const Subject& subject) {
  return stream << subject.name;
}

class AnyBackend : public testing::TestWithParam<Subject> {
 protected:
  void SetUp() override {
    emulator::reset();
    substitute_cuda_module(GetParam().emulated ? morphogen_cuda_module() : nullptr);
    try {
      make_backend(GetParam().choice);
    } catch (const Error& error) {
      ASSERT_FALSE(GetParam().emulated) << error.what();
      GTEST_SKIP() << error.what();
    }
  }

  void TearDown() override {
    substitute_cuda_module(nullptr);
    EXPECT_EQ(emulator::complaint(), "");
    EXPECT_EQ(emulator::live_objects(), 0);
  }

  /// Jobs are fewer and smaller on the emulator, and more so under the sanitisers.
  static int effort(int natively, int emulated) {
#ifdef __SANITIZE_ADDRESS__
    static_cast<void>(natively);
    return emulated / 2;
#else
    return GetParam().emulated ? emulated : natively;
#endif
  }

  /// With tiles, threads and the emulator's order of work picked by the seed.
  static testing::AssertionResult matches_reference(const Job& job, int seed) {
    Dice dice(seed);
    emulator::reset({.seed = static_cast<uint32_t>(seed)});
    const int least_tile = GetParam().choice.convolution == Convolution::fft ? 20 : 1;
    const Way way{GetParam().choice, dice.one_in(4) ? 0 : dice.between(least_tile, 100),
                  dice.between(1, 5)};
    return same_pixels(render(job, way), render(job, kPlainest)) << ", seed " << seed;
  }
};

TEST_P(AnyBackend, HalftonesMatchTheReferenceWithAnyTilesAndThreads) {
  for (int seed = 0; seed < effort(80, 45); ++seed) {
    EXPECT_TRUE(matches_reference(random_halftone(seed, effort(170, 90)), seed));
  }
}

TEST_P(AnyBackend, PatternsMatchTheReferenceWithAnyTilesAndThreads) {
  for (int seed = 0; seed < effort(100, 30); ++seed) {
    EXPECT_TRUE(matches_reference(random_pattern(seed, effort(200, 70)), seed));
  }
}

TEST_P(AnyBackend, GrowthMatchesTheReferenceWithAnyThreads) {
  for (int seed = 0; seed < effort(100, 16); ++seed) {
    EXPECT_TRUE(matches_reference(random_growth(seed, effort(400, 150)), seed));
  }
}

TEST_P(AnyBackend, CarriedFramesMatchTheReferenceWithAnyTilesAndThreads) {
  for (int seed = 0; seed < effort(40, 12); ++seed) {
    EXPECT_TRUE(matches_reference(random_clip(seed, effort(250, 90)), seed));
  }
}

TEST_P(AnyBackend, ATallPictureGoesRoundEveryRingManyTimes) {
  for (const RuleDescriptor* rule : {feedback_rule(), classic_rule()}) {
    HalftoneOptions options;
    options.rule = rule;
    options.iterations = 6;
    options.radius = Length{3};
    options.cell = Length{1.5};
    const Job job =
        halftone_job(busy_picture({effort(70, 20), effort(2300, 1400)}, 1, 8, 1), options);
    const Picture expected = render(job, kPlainest);
    for (const int tile : {8, 24, 56, 128}) {
      emulator::reset({.seed = static_cast<uint32_t>(tile / 8)});
      EXPECT_TRUE(same_pixels(render(job, {GetParam().choice, tile}), expected)) << tile;
    }
  }
}

TEST_P(AnyBackend, PassesTheSelfTest) {
  std::optional<double> miss;
  for (const Finding& finding : test_backend(*make_backend(GetParam().choice), miss)) {
    EXPECT_EQ(finding.problem, "") << finding.stage;
    EXPECT_GT(finding.values, 0) << finding.stage;
  }
}

TEST(Cpu, ALargeEngravingPassesOverNoPixelThatWouldDiffer) {
  const std::vector<std::string> sets = cpu::InstructionSet::names();
  for (int seed = 0; seed < 8; ++seed) {
    Dice dice(seed);
    HalftoneOptions options;
    options.rule = lines_rule();
    options.depth = 1;
    options.iterations = 3;
    options.crosshatch = seed % 2 == 1;
    options.radius = Length{1.0 * dice.between(12, 90)};
    options.layout.width = Length{1.0 * dice.between(500, 700)};
    const Job job = halftone_job(busy_picture({40, 50}, 1, 8, seed), options);
    const Way way{{.kind = BackendKind::cpu, .instruction_set = sets[seed % sets.size()]}};
    EXPECT_TRUE(same_pixels(render(job, way), render(job, kPlainest))) << seed;
  }
}

TEST(Cpu, EveryInstructionSetSamplesMapsAndRadialFieldsAsTheStageDoes) {
  const std::vector<std::string> sets = cpu::InstructionSet::names();
  for (int seed = 0; seed < 120; ++seed) {
    Dice dice(seed);
    ToneMap map{{dice.between(1, 50) * dice.between(1, 40), dice.between(1, 40)}, {}};
    // A blur may leave tones just outside their range.
    for (int64_t i = 0; i < map.size.area(); ++i)
      map.tones.push_back(static_cast<int16_t>(dice.between(-40, kWhite + 40)));
    const double most = 1 << dice.between(4, 19);
    const Field field{dice.one_in(3) ? Field::Kind::radial : Field::Kind::map,
                      dice.real(-most, most),
                      dice.real(-most, most),
                      std::make_shared<ToneMap>(map),
                      {dice.real(0, 1), dice.real(0, 1)}};
    const Size size{dice.between(1, 1300), dice.between(1, 30)};
    const Stretch stretch = Stretch::over(size);
    std::vector<int16_t> values(size.area());
    const stage::SampleField stage{
        .field = dice.one_in(3) ? FieldView::of_mask(field.scaled(2 / most), stretch)
                                : FieldView(field, stretch),
        .placement = {{dice.between(-9, 9), dice.between(-9, 9)}, {}, {}},
        .out = {
            .data = values.data(),
            .width = size.width,
            .height = size.height,
            .pitch = size.width,
        }};
    cpu::run_stage(cpu::InstructionSet(sets[seed % sets.size()]), stage, whole(size));
    const std::vector<int16_t> from_twin = values;
    for_each_tile(whole(size), {1, 1}, [&](Rect at) { stage(at.columns.begin, at.rows.begin); });
    EXPECT_TRUE(from_twin == values) << seed;
  }
}

INSTANTIATE_TEST_SUITE_P(
    All, AnyBackend,
    testing::Values(Subject{"cpu", {BackendKind::cpu}},
                    Subject{"emulated_direct", {BackendKind::cuda, {}, Convolution::direct}, true},
                    Subject{"emulated_fft", {BackendKind::cuda, {}, Convolution::fft}, true},
                    Subject{"gpu_direct", {BackendKind::cuda, {}, Convolution::direct}},
                    Subject{"gpu_fft", {BackendKind::cuda, {}, Convolution::fft}}));

}  // namespace
}  // namespace morphogen::test

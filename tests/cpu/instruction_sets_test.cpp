#include "backends/cpu/instruction_sets.h"

#include <gtest/gtest.h>

#include "support/renders.h"

namespace morphogen::test {
namespace {

TEST(InstructionSets, AllGiveTheReferencesPixels) {
  for (uint32_t seed = 1000; seed < 1060; ++seed) {
    const Job job = std::array{random_halftone, random_pattern, random_halftone,
                               random_growth}[seed % 4](seed, 150, {});
    const Picture expected = render(job, kPlainest);
    for (const std::string& name : cpu::InstructionSet::names()) {
      const BackendChoice choice{.kind = BackendKind::cpu, .instruction_set = name};
      EXPECT_TRUE(make_backend(choice)->description().ends_with(name + ")"));
      EXPECT_TRUE(same_pixels(render(job, {choice}), expected)) << name << ", seed " << seed;
    }
  }
}

}  // namespace
}  // namespace morphogen::test

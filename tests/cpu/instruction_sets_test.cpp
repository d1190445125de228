#include "cpu/instruction_sets.h"

#include <gtest/gtest.h>

#include "support/renders.h"

namespace morphogen::test {
namespace {

TEST(InstructionSets, AllGiveTheReferencesPixels) {
  for (uint32_t seed = 1000; seed < 1060; ++seed) {
    const Job job = std::array{random_halftone, random_pattern, random_halftone,
                               random_growth}[seed % 4](seed, 150, {});
    const Picture expected = render(job, kPlainest);
    for (const std::string& name : cpu::instruction_sets()) {
      cpu::use_instruction_set(name);
      EXPECT_EQ(cpu::instruction_set(), name);
      EXPECT_TRUE(same_pixels(render(job), expected)) << name << ", seed " << seed;
    }
    cpu::use_instruction_set("");
  }
}

}  // namespace
}  // namespace morphogen::test

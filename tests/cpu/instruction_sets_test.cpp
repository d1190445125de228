#include "cpu/instruction_sets.h"

#include <gtest/gtest.h>

#include "support/renders.h"

namespace morphogen::test {
namespace {

TEST(InstructionSets, AllGiveTheReferencesPixels) {
  for (uint32_t seed = 1000; seed < 1045; ++seed) {
    const Job job = seed % 3 == 0 ? random_pattern(seed, 150) : random_halftone(seed, 150);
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

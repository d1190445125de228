#include "backends/cpu/bit_rows.h"

#include <gtest/gtest.h>

#include "support/renders.h"

namespace morphogen::test {
namespace {

TEST(BitRows, FoldedRunsMatchOneBitAtATime) {
  Dice dice(1);
  std::array<uint8_t, 40> row{};
  for (uint8_t& byte : row) byte = static_cast<uint8_t>(dice.between(0, 255));
  for (int trial = 0; trial < 5000; ++trial) {
    const int width = dice.size(200).width;
    const Edge edge = dice.one_in(2) ? Edge::wrap : Edge::mirror;
    const int x = dice.between(-300, 400);
    const int count = dice.between(1, cpu::kRunBits);
    uint64_t expected = 0;
    for (int i = 0; i < count; ++i) {
      const int cell = fold(x + i, width, edge);
      expected |= static_cast<uint64_t>(row[cell / 8] >> (cell % 8) & 1) << i;
    }
    ASSERT_EQ(cpu::folded_bits(row.data(), width, edge, x, count), expected) << trial;
  }
}

}  // namespace
}  // namespace morphogen::test

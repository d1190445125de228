#include <gtest/gtest.h>
#include <zlib.h>

#include "io/codecs/deflated_rows.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

using Bytes = std::vector<uint8_t>;

Bytes random_bytes(Dice& dice, int count, int levels) {
  Bytes bytes(count);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(dice.between(0, levels - 1));
  return bytes;
}

Bytes deflated(const Bytes& plain) {
  PiecePipe::Piece piece{plain, plain.size(), {}};
  deflate_piece(piece, true);
  return piece.packed;
}

TEST(Deflate, ZlibUnpacksAPieceOfAnyLengthFromBlankToNoise) {
  Dice dice(1);
  for (const int count : {1, 2, 3, 9, 300, 32768, 32769, 65536, 66000, 262144, 1500000}) {
    for (const int levels : {1, 2, 20, 256}) {
      const Bytes plain = random_bytes(dice, count, levels);
      const Bytes packed = deflated(plain);
      Bytes unpacked(count);
      uLongf length = count;
      EXPECT_EQ(uncompress(unpacked.data(), &length, packed.data(), packed.size()), Z_OK);
      EXPECT_TRUE(length == plain.size() && unpacked == plain) << count << " of " << levels;
    }
  }
}

TEST(Deflate, PacksTheSameBytesWhereverItsStateLiesInMemory) {
  Dice dice(2);
  // Short pieces show it most often.
  std::vector<std::pair<Bytes, Bytes>> pieces;
  for (int i = 0; i < 40; ++i) {
    const Bytes plain = random_bytes(dice, dice.between(40, 200), 2);
    pieces.emplace_back(plain, deflated(plain));
  }
  // Each block that is held takes the place where the compressor's state was.
  std::vector<Bytes> held;
  for (int place = 0; place < 300; ++place) {
    held.emplace_back(70'000);
    for (const auto& [plain, packed] : pieces) ASSERT_TRUE(deflated(plain) == packed) << place;
  }
}

}  // namespace
}  // namespace morphogen::test

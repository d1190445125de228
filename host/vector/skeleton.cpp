// Guo and Hall's parallel thinning, on 64 samples at a time.
#include "vector/skeleton.h"

#include <array>

namespace morphogen::inline vector {
namespace {

using Four = std::array<uint64_t, 4>;

uint64_t at_least_one(const Four& bits) {
  return bits[0] | bits[1] | bits[2] | bits[3];
}

uint64_t at_least_two(const Four& bits) {
  return (bits[0] & bits[1]) | (bits[2] & bits[3]) | ((bits[0] | bits[1]) & (bits[2] | bits[3]));
}

uint64_t all_four(const Four& bits) {
  return bits[0] & bits[1] & bits[2] & bits[3];
}

/// The samples of a word that may go. The two halves of a round work from opposite sides.
uint64_t removable(const uint64_t* above, const uint64_t* here, const uint64_t* below,
                   bool second) {
  const auto right = [](const uint64_t* word) { return word[0] >> 1 | word[1] << 63; };
  const auto left = [](const uint64_t* word) { return word[0] << 1 | word[-1] >> 63; };
  const uint64_t n = *above, ne = right(above), e = right(here), se = right(below);
  const uint64_t s = *below, sw = left(below), w = left(here), nw = left(above);
  const Four arcs{~n & (ne | e), ~e & (se | s), ~s & (sw | w), ~w & (nw | n)};
  const Four pairs{nw | n, ne | e, se | s, sw | w};
  const Four other_pairs{n | ne, e | se, s | sw, w | nw};
  const uint64_t far_side = second ? (n | ne | ~se) & e : (s | sw | ~nw) & w;
  return *here & at_least_one(arcs) & ~at_least_two(arcs) & at_least_two(pairs) &
         at_least_two(other_pairs) & ~(all_four(pairs) & all_four(other_pairs)) & ~far_side;
}

}  // namespace

void thin(Bitmap& bitmap) {
  const int words = bitmap.words_in_row();
  const int height = bitmap.size().height;
  std::vector<uint64_t> above(words + 2);
  std::vector<uint64_t> here(words + 2);
  // For each row and one more at each end, the last pass that changed it.
  std::vector<int> changed(height + 2);
  for (int pass = 1, latest = 0; pass <= latest + 2; ++pass) {
    std::fill(above.begin(), above.end(), 0);
    for (int y = 0; y < height; ++y, above.swap(here)) {
      uint64_t* row = bitmap.row(y);
      std::copy_n(row, words, &here[1]);
      if (std::max({changed[y], changed[y + 1], changed[y + 2]}) < pass - 2) continue;
      uint64_t any = 0;
      for (int i = 0; i < words; ++i) {
        const uint64_t gone =
            removable(&above[i + 1], &here[i + 1], bitmap.row(y + 1) + i, pass % 2 == 0);
        row[i] ^= gone;
        any |= gone;
      }
      if (any != 0) latest = changed[y + 1] = pass;
    }
  }
}

}  // namespace morphogen::inline vector

#include "io/tiff/group4.h"

#include <array>
#include <bit>
#include <cstdlib>
#include <cstring>

#include "core/geometry.h"

namespace morphogen::inline io {
namespace {

/// A code's bits follow its highest 1.
using FaxCode = uint16_t;

constexpr int kShortRuns = 64;
constexpr int kLongestRun = 2560;
/// For runs of 0 to 63 pixels, and then for 64 to 1728 in steps of 64; white, and then black.
constexpr std::array<std::array<FaxCode, 91>, 2> kRunCodes{
    {{0x135, 0x47,  0x17,  0x18,  0x1B,  0x1C,  0x1E,  0x1F,  0x33,  0x34,  0x27,  0x28,  0x48,
      0x43,  0x74,  0x75,  0x6A,  0x6B,  0xA7,  0x8C,  0x88,  0x97,  0x83,  0x84,  0xA8,  0xAB,
      0x93,  0xA4,  0x98,  0x102, 0x103, 0x11A, 0x11B, 0x112, 0x113, 0x114, 0x115, 0x116, 0x117,
      0x128, 0x129, 0x12A, 0x12B, 0x12C, 0x12D, 0x104, 0x105, 0x10A, 0x10B, 0x152, 0x153, 0x154,
      0x155, 0x124, 0x125, 0x158, 0x159, 0x15A, 0x15B, 0x14A, 0x14B, 0x132, 0x133, 0x134, 0x3B,
      0x32,  0x57,  0xB7,  0x136, 0x137, 0x164, 0x165, 0x168, 0x167, 0x2CC, 0x2CD, 0x2D2, 0x2D3,
      0x2D4, 0x2D5, 0x2D6, 0x2D7, 0x2D8, 0x2D9, 0x2DA, 0x2DB, 0x298, 0x299, 0x29A, 0x58,  0x29B},
     {0x437,  0xA,    0x7,    0x6,    0xB,    0x13,   0x12,   0x23,   0x45,   0x44,   0x84,
      0x85,   0x87,   0x104,  0x107,  0x218,  0x417,  0x418,  0x408,  0x867,  0x868,  0x86C,
      0x837,  0x828,  0x817,  0x818,  0x10CA, 0x10CB, 0x10CC, 0x10CD, 0x1068, 0x1069, 0x106A,
      0x106B, 0x10D2, 0x10D3, 0x10D4, 0x10D5, 0x10D6, 0x10D7, 0x106C, 0x106D, 0x10DA, 0x10DB,
      0x1054, 0x1055, 0x1056, 0x1057, 0x1064, 0x1065, 0x1052, 0x1053, 0x1024, 0x1037, 0x1038,
      0x1027, 0x1028, 0x1058, 0x1059, 0x102B, 0x102C, 0x105A, 0x1066, 0x1067, 0x40F,  0x10C8,
      0x10C9, 0x105B, 0x1033, 0x1034, 0x1035, 0x206C, 0x206D, 0x204A, 0x204B, 0x204C, 0x204D,
      0x2072, 0x2073, 0x2074, 0x2075, 0x2076, 0x2077, 0x2052, 0x2053, 0x2054, 0x2055, 0x205A,
      0x205B, 0x2064, 0x2065}}};
/// For 1792 to 2560, of either colour.
constexpr std::array<FaxCode, 13> kLongRunCodes{0x808,  0x80C,  0x80D,  0x1012, 0x1013,
                                                0x1014, 0x1015, 0x1016, 0x1017, 0x101C,
                                                0x101D, 0x101E, 0x101F};
/// For an edge from three pixels left of the one above it to three pixels right.
constexpr std::array<FaxCode, 7> kVerticalCodes{0b1'0000010, 0b1'000010, 0b1'010,    0b1'1,
                                                0b1'011,     0b1'000011, 0b1'0000011};
constexpr FaxCode kPassCode = 0b1'0001;
constexpr FaxCode kHorizontalCode = 0b1'001;
constexpr FaxCode kEndOfLine = 0b1'000000000001;

class FaxBits {
 public:
  explicit FaxBits(std::vector<uint8_t>& out) : out_(out) {}

  void put(FaxCode code) {
    const int length = std::bit_width(unsigned{code}) - 1;
    held_ = held_ << length | (code ^ 1U << length);
    count_ += length;
    if (count_ >= 48) flush();
  }

  void put_run(int colour, int pixels) {
    for (; pixels >= kLongestRun + kShortRuns; pixels -= kLongestRun) put(kLongRunCodes.back());
    const auto& codes = kRunCodes[colour];
    if (const size_t index = kShortRuns - 1 + pixels / kShortRuns; pixels >= kShortRuns)
      put(index < codes.size() ? codes[index] : kLongRunCodes[index - codes.size()]);
    put(codes[pixels % kShortRuns]);
  }

  void finish() {
    put(static_cast<FaxCode>(1 << modulo(-count_, 8)));
    flush();
  }

 private:
  void flush() {
    for (; count_ >= 8; count_ -= 8) out_.push_back(static_cast<uint8_t>(held_ >> (count_ - 8)));
  }

  std::vector<uint8_t>& out_;
  uint64_t held_ = 0;
  int count_ = 0;
};

/// The pixels that differ from the one before, a row beginning with white; and then the width,
/// thrice.
void find_edges(const uint8_t* row, int width, std::vector<int>& edges) {
  edges.clear();
  uint64_t before = 1;
  for (int x = 0; x < width; x += 64, row += 8) {
    uint64_t pixels = 0;
    if (width - x >= 64) std::memcpy(&pixels, row, 8);
    if (width - x < 64) std::memcpy(&pixels, row, divide_up(width - x, 8));
    pixels = __builtin_bswap64(pixels);
    for (uint64_t changes = pixels ^ (pixels >> 1 | before << 63); changes != 0;) {
      const int at = std::countl_zero(changes);
      edges.push_back(x + at);
      changes ^= uint64_t{1} << (63 - at);
    }
    before = pixels & 1;
  }
  while (!edges.empty() && edges.back() >= width) edges.pop_back();
  edges.insert(edges.end(), 3, width);
}

void put_row(const std::vector<int>& edges, const std::vector<int>& above, int width,
             FaxBits& bits) {
  // Edges of even index turn black. `done` is what T.6 calls a0; `next` indexes its a1, and `over`
  // its b1.
  size_t next = 0;
  size_t passed = 0;
  for (int done = -1; done < width;) {
    while (above[passed] <= done) ++passed;
    const size_t over = passed + (passed ^ next) % 2;
    const int step = edges[next] - above[over];
    if (above[over + 1] < edges[next]) {
      bits.put(kPassCode);
      done = above[over + 1];
    } else if (std::abs(step) <= 3) {
      bits.put(kVerticalCodes[step + 3]);
      done = edges[next++];
    } else {
      const auto colour = static_cast<int>(next % 2);
      bits.put(kHorizontalCode);
      bits.put_run(colour, edges[next] - std::max(done, 0));
      bits.put_run(1 - colour, edges[next + 1] - edges[next]);
      done = edges[next + 1];
      next += 2;
    }
  }
}

}  // namespace

void pack_group4(std::span<const uint8_t> rows, int width, std::vector<uint8_t>& out) {
  out.clear();
  FaxBits bits(out);
  std::vector<int> above(3, width);
  std::vector<int> edges;
  for (size_t at = 0; at < rows.size(); at += divide_up(width, 8)) {
    find_edges(&rows[at], width, edges);
    put_row(edges, above, width, bits);
    above.swap(edges);
  }
  bits.put(kEndOfLine);
  bits.put(kEndOfLine);
  bits.finish();
}

}  // namespace morphogen::inline io

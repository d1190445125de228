#include "filters/row_coding.h"

#include <gmock/gmock.h>

#include <random>

#include "io/video/y4m.h"
#include "support/program.h"

namespace morphogen::test {
namespace {

/// Y, U and V by the standard's own formula, at 8 bits.
std::array<double, 3> rec709_of(double red, double green, double blue) {
  const double luma = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  return {16 + 219 * luma, 128 + 224 * (blue - luma) / 1.8556, 128 + 224 * (red - luma) / 1.5748};
}

template <class Sample>
void expect_the_standards_yuv(RowCoding coding) {
  constexpr int kWidth = 70;
  constexpr double kFull = std::numeric_limits<Sample>::max();
  constexpr int kStep = sizeof(Sample) == 1 ? 1 : 4;
  std::mt19937 random(1);
  std::array<std::array<Sample, size_t{3} * kWidth>, 2> rows{};
  for (auto& row : rows) std::ranges::generate(row, [&] { return static_cast<Sample>(random()); });
  const RowCoder coder = RowCoder::of(coding, kWidth, 3, 8 * sizeof(Sample));
  const auto exact = [&](int x, int y, int part) {
    const Sample* pixel = &rows[y][size_t{3} * x];
    return kStep * rec709_of(pixel[0] / kFull, pixel[1] / kFull, pixel[2] / kFull)[part];
  };
  for (int y = 0; y < 2; ++y) {
    std::vector<Sample> out(coder.samples());
    code_row(coder, y, reinterpret_cast<const uint8_t*>(rows[y].data()),
             reinterpret_cast<const uint8_t*>(rows[1 - y].data()),
             reinterpret_cast<uint8_t*>(out.data()));
    for (int i = 0; i < coder.samples(); ++i) {
      const int x = i % kWidth;
      const auto pair = [&](int row) {
        return exact(2 * x, row, 1 + y) + exact(2 * x + 1, row, 1 + y);
      };
      const bool is_halved = coding == RowCoding::halved_yuv709 && i >= kWidth;
      EXPECT_NEAR(out[i], is_halved ? (pair(0) + pair(1)) / 4 : exact(x, y, i / kWidth), 0.55) << i;
      EXPECT_EQ(out[i], coder.at(i, y, rows[y].data(), rows[1 - y].data())) << i;
    }
  }
}

TEST(CodedRows, HaveTheStandardsYuv) {
  expect_the_standards_yuv<uint8_t>(RowCoding::yuv709);
  expect_the_standards_yuv<uint16_t>(RowCoding::yuv709);
  expect_the_standards_yuv<uint8_t>(RowCoding::halved_yuv709);
}

using HalvedColour = InFolder;

TEST_F(HalvedColour, IsInterpolatedWhenItIsRead) {
  // Mid-grey, with a V of 128 on the left and 168 on the right.
  write_file("in.y4m", "YUV4MPEG2 W4 H2 F25:1 C420jpeg XCOLORRANGE=FULL\nFRAME\n" +
                           std::string(11, '\x80') + "\xa8");
  Y4mReader reader(InputFile("in.y4m"), false);
  ASSERT_TRUE(reader.advance());
  Raster frame;
  reader.copy_to(frame);
  // Red is Y + 1.402 (V - 128), and V is 128, 138, 158 and 168.
  const uint8_t* row = frame.row(1);
  EXPECT_THAT((std::array{row[0], row[3], row[6], row[9]}),
              testing::ElementsAre(128, 142, 170, 184));
}

}  // namespace
}  // namespace morphogen::test

#include "api/values.h"

#include <gtest/gtest.h>

#include "api/field_values.h"
#include "console.h"

namespace morphogen::test {
namespace {

TEST(Values, Sizes) {
  const auto pixels = [](const std::string& text) {
    const LayoutRequest size = parse_size(text);
    return Size{size.width ? static_cast<int>(std::lround(size.width->pixels(254))) : 0,
                size.height ? static_cast<int>(std::lround(size.height->pixels(254))) : 0};
  };
  EXPECT_EQ(pixels("800x600"), (Size{800, 600}));
  EXPECT_EQ(pixels("800X"), (Size{800, 0}));
  EXPECT_EQ(pixels("x600"), (Size{0, 600}));
  EXPECT_EQ(pixels("800pxx600px"), (Size{800, 600}));
  EXPECT_EQ(pixels("800x600px"), (Size{800, 600}));
  EXPECT_EQ(pixels("60x40cm"), (Size{6000, 4000}));
  EXPECT_EQ(pixels("8.5x11in"), (Size{2159, 2794}));
  EXPECT_EQ(pixels("60cmx"), (Size{6000, 0}));
  EXPECT_EQ(pixels("60xcm"), (Size{6000, 0}));
  EXPECT_EQ(pixels("1inx10mm"), (Size{254, 100}));
  for (const char* text : {"", "x", "800", "1.5x2", "axb", "8x6x4", "8x6ft", "8xcat", "nanx2"}) {
    EXPECT_THROW(parse_size(text), UsageError) << text;
  }
}

TEST(Values, AmountsColoursAndRamps) {
  EXPECT_EQ(parse_bytes("512M"), 512 << 20);
  EXPECT_EQ(parse_bytes("1.5gb"), int64_t{3} << 29);
  EXPECT_THROW(parse_bytes("-1G"), UsageError);
  EXPECT_EQ(parse_colour("#1A2b3c"), (Colour{0x1A, 0x2B, 0x3C}));
  EXPECT_EQ(parse_colour("#f80"), (Colour{255, 136, 0}));
  EXPECT_THROW(parse_colour("#12345"), UsageError);
  MapReader maps(kDefaultMemory, 0, "");
  const Field ramp = parse_field("y:-1:2.5", maps);
  EXPECT_EQ(ramp.kind, Field::Kind::ramp_y);
  EXPECT_EQ(ramp.from, -1);
  EXPECT_EQ(ramp.to, 2.5);
  for (const char* text : {"", "x:1", "x:a:b", ":1:2", "inf", "1,5"}) {
    EXPECT_THROW(parse_field(text, maps), UsageError) << text;
  }
}

TEST(Console, Durations) {
  EXPECT_EQ(cli::duration_text(0.2), "1 s");
  EXPECT_EQ(cli::duration_text(185), "3 min 05 s");
  EXPECT_EQ(cli::duration_text(7500), "2 h 05 min");
}

}  // namespace
}  // namespace morphogen::test

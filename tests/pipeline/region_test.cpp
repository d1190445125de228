#include "support/renders.h"

namespace morphogen::test {
namespace {

Rect random_part(Size size, Dice& dice) {
  const auto range = [&](int length) {
    const int begin = dice.between(0, length - 1);
    return Range{begin, dice.between(begin + 1, std::min(length, begin + 70))};
  };
  return {range(size.width), range(size.height)};
}

TEST(Region, HasExactlyThePixelsOfTheWholeRender) {
  for (uint32_t seed = 0; seed < 90; ++seed) {
    const auto job = std::array{random_halftone, random_pattern, random_growth}[seed % 3];
    const Picture all = render(job(seed, 900, {}));
    Dice dice(seed);
    const Rect part = random_part(all.size(), dice);
    EXPECT_TRUE(same_pixels(render(job(seed, 900, part)), all.cropped(part))) << seed;
  }
}

TEST(Region, IsExactAfterAllTheDefaultSteps) {
  HalftoneOptions options;
  options.radius = Length{1.5};
  const Picture source = busy_picture({1500, 1500}, 1, 8, 1);
  const Picture all = render_halftone(source, options);
  options.layout.region = {{701, 790}, {733, 800}};
  EXPECT_TRUE(same_pixels(render_halftone(source, options), all.cropped(*options.layout.region)));
}

}  // namespace
}  // namespace morphogen::test

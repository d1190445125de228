#include "models/models.h"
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

TEST(Region, OfAPaintingIsExact) {
  const Picture source = busy_picture({300, 500}, 3, 8, 1);
  for (uint32_t seed = 0; seed < 12; ++seed) {
    Dice dice(seed);
    PaintOptions options;
    options.seed = seed;
    options.stroke = Length{std::array{8.0, 20.0, 70.0}[seed % 3]};
    options.layout = {Length{seed % 3 == 2 ? 700.0 : 500.0},
                      Length{seed % 3 == 2 ? 2600.0 : 1300.0}};
    if (seed % 2 == 1) options.speed = Field{Field::Kind::ramp_y, 1, 0};
    if (seed == 4) options.impasto = Field{Field::Kind::ramp_x, 0, 1};
    const auto painted = [&] {
      PictureSink sink;
      RasterSource rows(source);
      const auto cpu = make_backend({BackendKind::cpu});
      paint_effect(options)->render(&rows, sink, {options.layout}, {cpu.get(), cpu.get()});
      return sink.take();
    };
    const Picture all = painted();
    for (int i = 0; i < 3; ++i) {
      options.layout.region = random_part(all.size(), dice);
      EXPECT_TRUE(same_pixels(painted(), all.cropped(*options.layout.region))) << seed;
    }
  }
}

}  // namespace
}  // namespace morphogen::test

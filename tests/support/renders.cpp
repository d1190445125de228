#include "support/renders.h"

#include <array>

#include "core/threads.h"
#include "image/tone_reader.h"
#include "models/models.h"

namespace morphogen::test {

Picture render(const Job& job, const Way& way) {
  PictureSink sink;
  const ThreadLimit limit(way.threads);
  with_threads(way.threads, [&] {
    const auto backend = make_backend(way.backend);
    const auto host_backend = make_backend({BackendKind::cpu});
    job(sink, {backend.get(), host_backend.get(), way.tile, way.memory});
  });
  return sink.take();
}

void render_frame(Effect& effect, const Picture& frame, FramePlace where, RowSink& sink,
                  const Context& context) {
  RasterSource source(frame);
  effect.render(&source, sink,
                {effect.layout(), 1, where.place == 0 ? Continuity::afresh : Continuity::carried,
                 where.coherence, where.place, where.handover},
                context);
}

Job halftone_job(const Picture& source, const HalftoneOptions& options) {
  return [source, options](RowSink& sink, const Context& context) {
    RasterSource rows(source);
    halftone_effect(options)->render(&rows, sink, {options.layout}, context);
  };
}

Picture render_halftone(const Picture& source, const HalftoneOptions& options) {
  return render(halftone_job(source, options));
}

Job pattern_job(const PatternOptions& options) {
  return [options](RowSink& sink, const Context& context) {
    pattern_effect(options)->render(nullptr, sink, {options.layout}, context);
  };
}

Job grow_job(const GrowthOptions& options) {
  return [options](RowSink& sink, const Context& context) {
    grow_effect(options)->render(nullptr, sink, {options.layout}, context);
  };
}

Job grow_job(const GrowthOptions& options, const Picture& photo) {
  return [photo, options](RowSink& sink, const Context& context) {
    RasterSource rows(photo);
    grow_effect(options)->render(&rows, sink, {options.layout}, context);
  };
}

Job paint_job(const Picture& source, const PaintOptions& options) {
  return [source, options](RowSink& sink, const Context& context) {
    RasterSource rows(source);
    paint_effect(options)->render(&rows, sink, {options.layout}, context);
  };
}

HalftoneOptions two_level(double radius) {
  HalftoneOptions options;
  options.radius = Length{radius};
  options.depth = 1;
  return options;
}

Size Dice::size(int greatest) {
  const auto side = [&] {
    if (one_in(5)) return between(1, 9);
    return one_in(4) ? std::min(greatest, 32 * between(1, 4) + between(-1, 1))
                     : between(1, greatest);
  };
  return {side(), side()};
}

Field Dice::field(double least, double greatest) {
  Field field{static_cast<Field::Kind>(between(0, 3)), real(least, greatest),
              real(least, greatest)};
  if (field.kind == Field::Kind::constant) field.to = field.from;
  if (field.kind == Field::Kind::map) {
    const Picture picture = busy_picture(size(40), 1, 8, engine_());
    RasterSource source(picture);
    ToneMap map = read_tone_map(source, picture.size().area());
    map.original = {};  // So that it may have any shape.
    field.map = std::make_shared<ToneMap>(std::move(map));
  }
  return field;
}

Job random_halftone(uint32_t seed, int greatest_side, std::optional<Rect> region) {
  Dice dice(seed);
  const Size size = seed == 0 ? Size{1, 1} : dice.size(greatest_side);
  const int channels = dice.between(1, 4);
  HalftoneOptions options;
  options.seed = seed;
  options.depth = std::array{1, 8, 16}[dice.between(0, 2)];
  options.radius = Length{dice.one_in(8) ? dice.real(7, 9) : dice.real(0.6, 4.5)};
  options.cell = Length{1};
  options.iterations = dice.between(1, 8);
  options.anisotropy = dice.one_in(4) ? 1 : dice.real(0.4, 0.9);
  options.ratio = dice.real(0.2, 0.8);
  options.angles = dice.between(1, 12);
  options.detail = Field::constant(dice.real(0, 4));
  options.linear = dice.one_in(4);
  if (dice.one_in(3)) options.angle = dice.field(-400, 400);
  if (dice.one_in(4)) options.color = ColourMode::rgb;
  if (dice.one_in(3)) {
    options.rule = classic_rule();
    options.noise = dice.one_in(3) ? dice.real(0, 1) : 0.1;
    options.iterations = dice.between(1, 3);
    if (dice.one_in(2)) options.weight = dice.field(0, dice.one_in(2) ? 4 : 1.5);
  }
  if (seed > 0 && dice.one_in(2)) {
    const double cell = dice.one_in(2) ? 1 : dice.real(1, 4);
    const Size grid = dice.size(greatest_side);
    options.layout = {Length{grid.width * cell}, Length{grid.height * cell}};
    options.cell->value = cell;
    options.radius->value *= cell;
  }
  if (dice.one_in(4)) options.smooth = Field::constant(dice.real(0, 8));
  if (!options.weight && seed % 3 == 2) {
    options.rule = lines_rule();
    options.crosshatch = dice.one_in(3);
    options.radius->value = std::max(options.radius->value, 1.8);
  }
  // A tile is simulated with its margins, which few steps keep short.
  options.wrap = seed % 5 == 4;
  if (options.wrap) options.iterations = std::min(options.iterations, 2);
  options.layout.region = region;
  return halftone_job(busy_picture(size, channels, dice.one_in(3) ? 16 : 8, seed), options);
}

Job random_clip(uint32_t seed, int greatest_side) {
  Dice dice(seed);
  const Size size = dice.size(greatest_side);
  HalftoneOptions options;
  options.radius = Length{dice.real(1, 5)};
  options.iterations = dice.between(1, 6);
  options.anisotropy = dice.one_in(3) ? 1 : 0.6;
  options.rule = dice.one_in(4) ? classic_rule() : feedback_rule();
  if (seed % 3 == 2) options.rule = lines_rule();
  options.wrap = seed % 7 == 3;
  if (options.wrap) options.iterations = std::min(options.iterations, 2);
  const double coherence = dice.real(0.1, 1);
  const Picture scene = busy_picture({size.width + 9, size.height}, 1, 8, seed);
  return [=](RowSink& sink, const Context& context) {
    const auto effect = seed % 5 == 4 ? paint_effect({}) : halftone_effect(options);
    for (int frame = 0; frame < 3; ++frame) {
      const auto tone = [&](int x, int y, int /*channel*/) {
        return x < size.width / 2 ? scene.at(x, y)
               : y % 60 < 9       ? frame % 2
                                  : scene.at(x + 2 * frame, y);
      };
      PictureSink earlier;
      render_frame(*effect, make_picture(size, 1, 8, tone),
                   {frame, coherence, seed % 4 == 1 ? Handover{frame, 3} : Handover()},
                   frame < 2 ? earlier : sink, context);
    }
  };
}

Job random_growth(uint32_t seed, int greatest_side, std::optional<Rect> region) {
  Dice dice(seed);
  const Size size = seed == 0       ? Size{1, 1}
                    : seed % 7 == 1 ? Size{63, 124}
                                    : dice.size(greatest_side);
  PaintOptions options;
  if (seed % 4 == 3) options.brush = static_cast<BrushKind>(seed / 4 % 4);
  options.layout = {Length{1.0 * size.width}, Length{1.0 * size.height}, {}, region};
  options.seed = seed;
  options.depth = std::array{1, 8, 8, 16}[dice.between(0, 3)];
  options.wrap = dice.one_in(2);
  options.inherit = dice.one_in(2) ? Inheritance::average : Inheritance::random;
  options.light = dice.real(0, 360);
  if (dice.one_in(3))
    options.start = {{0, size.height - 1, Colour{9, 200, 90}}, {0, size.height - 1}};
  if (dice.one_in(2)) options.starts = dice.between(1, 200);
  if (dice.one_in(2)) options.mutation = dice.field(0, dice.one_in(4) ? 1 : 0.1);
  if (dice.one_in(2)) options.speed = dice.field(0, 2);
  if (options.speed && dice.one_in(2)) options.speed->from = 0;
  if (dice.one_in(2)) options.impasto = Field::constant(dice.real(0, 5));
  if (dice.one_in(3)) options.crowding = dice.real(-4, 4);
  if (dice.one_in(5)) options.grown = dice.real(0, 1);
  if (seed % 5 == 3) options.palette = {{20, 30, 90}, {240, 200, 40}, {200, 40, 40}};
  if (!dice.one_in(3)) return grow_job(options);
  options.stroke =
      Length{dice.one_in(2) ? dice.real(2, 20) : dice.real(30, seed % 2 == 0 ? 90 : 700)};
  if (dice.one_in(3)) options.mix = dice.field(0, 1);
  const Size source = dice.size(greatest_side);
  const int channels = dice.between(1, 4);
  const Picture photo = busy_picture(source, channels, dice.one_in(3) ? 16 : 8, seed);
  return seed % 2 == 0 ? grow_job(options, photo) : paint_job(photo, options);
}

Job random_pattern(uint32_t seed, int greatest_side, std::optional<Rect> region) {
  Dice dice(seed);
  const Size size = seed == 0 ? Size{1, 1} : dice.size(greatest_side);
  const double cell = dice.one_in(2) ? 1 : dice.real(1, 3);
  PatternOptions options;
  options.layout = {Length{1.0 * size.width}, Length{1.0 * size.height}, {}, region};
  options.seed = seed;
  options.depth = std::array{1, 8, 16}[dice.between(0, 2)];
  options.cell = Length{cell};
  options.iterations = dice.between(1, 6);
  options.inner = {{cell * dice.real(0.3, 3)}, {cell * dice.real(0.3, 4)}};
  options.outer = {{cell * dice.real(3.5, 8)}, {cell * dice.real(2, 8)}};
  options.ring = dice.one_in(3);
  options.mask_samples = dice.between(1, 4);
  if (dice.one_in(2)) options.inner_bias = dice.field(-0.2, 0.2);
  if (dice.one_in(4)) options.outer_bias = dice.field(-1, 1);
  if (dice.one_in(3)) options.rotate = dice.field(0, 20);
  if (dice.one_in(3)) options.scale = dice.field(0.9, 1.1);
  if (dice.one_in(3)) options.lattice = LatticeKind::hex;
  if (dice.one_in(3)) options.lattice_angle = dice.real(-100, 100);
  const bool upright = options.lattice == LatticeKind::square && options.lattice_angle == 0;
  options.wrap = dice.one_in(2) && (upright || std::min(size.width, size.height) > 10);
  if (dice.one_in(4)) options.start = dice.field(0, 1).map;
  return pattern_job(options);
}

}  // namespace morphogen::test

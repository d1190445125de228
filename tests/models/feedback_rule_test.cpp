// The feedback rule against its formula in docs/halftone.md, in floating point. `reference` shares
// the stages and the schedule, so equality with it could not show a wrong formula.
#include <cmath>

#include "core/noise.h"
#include "image/tone_reader.h"
#include "models/halftone/halftone_geometry.h"
#include "models/halftone/rules/halftone_rule.h"
#include "pipeline/pipeline.h"
#include "support/measures.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

class NoPixels final : public PlaneSink {
  void write(std::span<const BytePlane> /*planes*/, Range /*rows*/) override {}
};

/// The state before each step and after the last, with the drive left equal to the tone.
std::vector<Grey> states_of(const Picture& source, MarkOptions options, double radius) {
  options.smooth = Field::constant(feedback_rule()->smooth);
  const auto rule = feedback_rule()->make(options, radius, [](double tone) { return tone; });
  const Geometry geometry =
      halftone_geometry(fit_layout({}, &source.format), source.size(), {1, radius, 1});
  Graph graph(geometry.grid, geometry.edge_x);
  History none;
  SharedBlurs blurs(graph, geometry);
  output_pixels(graph,
                {rule->add(graph, geometry,
                           {source_tones(graph, *geometry.sampling, 1).front(), 7, none, blurs})});

  std::vector<Grey> states;
  const auto cpu = make_backend({BackendKind::cpu});
  morphogen::Context context{.backend = cpu.get(), .tile = kMaxSide};
  context.probes.inspect = [&](const std::string& stage, Rect /*area*/,
                               const std::vector<int16_t>& values) {
    const bool two_level = std::all_of(values.begin(), values.end(),
                                       [](int value) { return value == 0 || value == 1; });
    if (two_level && (stage == "step" || stage == "set up from tone"))
      states.emplace_back(source.size(),
                          [&](int x, int y) { return values[y * source.size().width + x]; });
  };
  Pipeline pipeline(std::move(graph));
  pipeline.prepare(context, 0);
  RasterSource rows(source);
  ToneReader tones(rows, false);
  NoPixels sink;
  pipeline.run(&tones, sink, context);
  return states;
}

/// A Gaussian that is cut off at three sigmas.
Grey oriented_blur(const Grey& picture, double along, double across, double degrees) {
  const double cosine = std::cos(degrees * M_PI / 180);
  const double sine = std::sin(degrees * M_PI / 180);
  std::vector<std::tuple<int, int, double>> taps;
  double total = 0;
  for (int dy = -40; dy <= 40; ++dy) {
    for (int dx = -40; dx <= 40; ++dx) {
      const double distance =
          std::hypot((dx * cosine - dy * sine) / along, (dx * sine + dy * cosine) / across);
      if (distance <= 3)
        total += std::get<2>(taps.emplace_back(dx, dy, std::exp(-distance * distance / 2)));
    }
  }
  return {picture.size, [&](int x, int y) {
            double sum = 0;
            for (const auto& [dx, dy, weight] : taps) sum += weight * picture.at(x + dx, y + dy);
            return sum / total;
          }};
}

TEST(FeedbackRule, AStepAgreesWithItsFormulaInFloatingPointAndNeedsEveryTerm) {
  constexpr Size kSize{96, 80};
  constexpr double kRadius = 3;
  const Picture source = make_picture(kSize, 1, 8, [](int x, int y, int /*channel*/) {
    return 0.1 + 0.7 * x / kSize.width + (std::hypot(x - 40, y - 40) < 22 ? 0.1 : 0) +
           0.06 * std::sin(0.7 * y + 0.2 * x);
  });
  for (const double anisotropy : {1.0, 0.5}) {
    MarkOptions options;
    options.anisotropy = anisotropy;
    options.angle = Field::constant(25);
    options.iterations = 8;
    const std::vector<Grey> states = states_of(source, options, kRadius);
    ASSERT_EQ(states.size(), 9U);

    const Grey c = source;
    const Grey& before = states[7];
    const double along = kRadius / anisotropy;
    const Grey activation = oriented_blur(before, along / 2, kRadius / 2, 25);
    const Grey inhibition = oriented_blur(before, along, kRadius, 25);
    const Grey beside = oriented_blur(before, std::max(along / 2, kRadius), kRadius, 25);
    const double excess = 0.3 * std::pow(anisotropy, 0.3);
    const Grey soft = blurred(c, kRadius / 2);
    const Grey fine = c - blurred(c, kRadius);
    // Only the hash is taken from the product.
    const Grey noise =
        blurred(Grey(kSize,
                     [](int x, int y) {
                       return static_cast<int32_t>(noise_at(subkey(7, -1), x, y)) / 2147483648.0;
                     }),
                kRadius / 2);
    const double deviation = 1 / std::sqrt(3.0) / (2 * std::sqrt(M_PI) * kRadius / 2);
    const Grey errors = blurred(Grey(kSize,
                                     [&](int x, int y) {
                                       double sum = 0;
                                       for (int step = 3; step <= 7; ++step)
                                         sum += states[step].at(x, y) - c.at(x, y);
                                       return sum;
                                     }),
                                2.5 * kRadius);

    // The share of cells that are decided otherwise, beyond a margin for rounding.
    const auto wrong_without = [&](int omitted) {
      return Grey(kSize,
                  [&](int x, int y) {
                    const double t = 2 * soft.at(x, y) - 1;
                    const std::array terms{
                        activation.at(x, y) -
                            (1 + excess) * (inhibition.at(x, y) + beside.at(x, y)) / 2,
                        excess * soft.at(x, y),
                        0.065 * t * (2 - t * t),
                        0.7 * fine.at(x, y),
                        0.02 * noise.at(x, y) / deviation,
                        -0.3 * errors.at(x, y)};
                    double margin = 0;
                    for (int i = 0; i < std::ssize(terms); ++i)
                      margin += i == omitted ? 0 : terms[i];
                    return std::fabs(margin) > 0.01 && (margin > 0) != (states[8].at(x, y) > 0);
                  })
          .mean();
    };
    EXPECT_EQ(wrong_without(-1), 0) << anisotropy;
    for (int term = 0; term < 6; ++term) EXPECT_GT(wrong_without(term), 0.001) << term;
  }
}

}  // namespace

}  // namespace morphogen::test

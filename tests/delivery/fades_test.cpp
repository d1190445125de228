// Marks that are carried from frame to frame still suit the picture after it has slowly changed.
#include <cmath>

#include "core/noise.h"
#include "models/models.h"
#include "support/footage.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

std::unique_ptr<Effect> effect_with(const RuleDescriptor* rule, double radius) {
  HalftoneOptions options;
  options.rule = rule;
  options.radius = Length{radius};
  return halftone_effect(options);
}

/// The picture at rest after a fade over so many frames.
Grey after_fade(const RuleDescriptor* rule, const Grey& from, const Grey& to, int frames) {
  return filmed(*effect_with(rule, 2), frames + 16,
                [&](int frame) {
                  const double share = std::min(1.0, 1.0 * frame / frames);
                  return make_picture(to.size, 1, 8, [&](int x, int y, int /*channel*/) {
                    return std::lerp(from.at(x, y), to.at(x, y), share);
                  });
                })
      .back();
}

TEST(Fades, EveryRuleEndsAtTheRightTone) {
  const auto level = [](int value) { return Grey(flat_picture({128, 128}, value)); };
  for (const RuleDescriptor* rule : {feedback_rule(), classic_rule(), lines_rule()}) {
    for (const int frames : {12, 50}) {
      for (const int from : {0, 255})
        EXPECT_NEAR(255 * after_fade(rule, level(from), level(130), frames).mean(), 130, 7)
            << rule->name << " from " << from;
    }
  }
}

TEST(Fades, NoSpeckStaysOnWhiteOrBlack) {
  const Grey busy = blurred(busy_picture({160, 128}, 1, 8, 1), 3);
  for (const RuleDescriptor* rule : {feedback_rule(), classic_rule(), lines_rule()}) {
    for (const int level : {0, 255}) {
      const Grey end = flat_picture(busy.size, level);
      EXPECT_LT(255 * mean_difference(after_fade(rule, busy, end, 60), end), 0.01)
          << rule->name << " to " << level;
    }
  }
}

/// The share of a render in which the lines have no one direction.
double crumpled_share(const Grey& render) {
  const auto mean_of = [&](const auto& term) {
    return blurred(Grey(render.size,
                        [&](int x, int y) {
                          return term(render.at(x + 1, y) - render.at(x - 1, y),
                                      render.at(x, y + 1) - render.at(x, y - 1));
                        }),
                   4);
  };
  const Grey cosine = mean_of([](double a, double b) { return a * a - b * b; });
  const Grey sine = mean_of([](double a, double b) { return 2 * a * b; });
  const Grey all = mean_of([](double a, double b) { return a * a + b * b; });
  return Grey(render.size,
              [&](int x, int y) {
                return std::hypot(cosine.at(x, y), sine.at(x, y)) < 0.7 * all.at(x, y) ? 1.0 : 0.0;
              })
      .mean();
}

TEST(Fades, LinesDoNotCrumpleOnANoisyWallUnderAShakyCamera) {
  const auto shot = [](int frame) {
    const double right = 5 * std::sin(0.7 * frame);
    const double down = 4 * std::sin(0.45 * frame);
    return make_picture({320, 192}, 1, 8, [&](int x, int y, int /*channel*/) {
      const double squared = std::pow(x + right - 60, 2) + std::pow(y + down - 96, 2);
      return (squared < 900 ? 0.2 : 0.55) +
             0.03 * (noise_at(frame, x / 4, y / 4) / 4294967296.0 - 0.5) +
             0.1 * std::sin((x + right) / 3) * std::exp(-squared / 900);
    });
  };
  const auto effect = effect_with(lines_rule(), 2.5);
  const std::vector<Picture> frames = filmed(*effect, 24, shot);
  double carried = 0;
  double afresh = 0;
  for (int i = 8; i < 24; i += 2) {
    carried += crumpled_share(frames[i]);
    afresh += crumpled_share(filmed(*effect, 1, [&](int /*frame*/) { return shot(i); }).front());
  }
  EXPECT_LT(carried, 1.25 * afresh);
}

}  // namespace
}  // namespace morphogen::test

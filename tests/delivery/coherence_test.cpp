#include <cmath>
#include <numbers>

#include "delivery/frames/cuts.h"
#include "models/models.h"
#include "support/footage.h"
#include "support/measures.h"
#include "support/program.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

Picture scene() {
  const std::string photo = shared_path("photos/astronaut.png");
  return load_picture(std::filesystem::exists(photo) ? photo : source_path("docs/sample.png"));
}

std::vector<Picture> film_of(const std::unique_ptr<Effect>& effect,
                             const std::vector<Picture>& frames) {
  return filmed(*effect, static_cast<int>(frames.size()), [&](int i) { return frames[i]; });
}

std::vector<Picture> noisy_still() {
  const Picture still = scene();
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 2.0 / 255);
  std::vector<Picture> frames(8);
  for (Picture& frame : frames) {
    double grain = 0;
    frame = make_picture({400, 400}, 3, 8, [&](int x, int y, int c) {
      return still.at(x, y, c) + (grain = c == 0 ? noise(random) : grain);
    });
  }
  return frames;
}

double flicker(const std::vector<Picture>& frames) {
  double sum = 0;
  for (size_t i = 1; i < frames.size(); ++i) sum += mean_difference(frames[i], frames[i - 1]);
  return sum / static_cast<double>(frames.size() - 1);
}

TEST(Coherence, ANoisyStillSceneDoesNotBoil) {
  const std::vector<Picture> frames = noisy_still();
  EXPECT_GT(mean_difference(render_halftone(frames[0], two_level(3)),
                            render_halftone(frames[1], two_level(3))),
            0.03);
  EXPECT_LE(flicker(film_of(halftone_effect(two_level(3)), frames)), 0.005);
  EXPECT_GT(mean_difference(render(paint_job(frames[0], {})), render(paint_job(frames[1], {}))),
            0.005);
  EXPECT_LE(flicker(film_of(paint_effect({}), frames)), 0.001);
}

TEST(Coherence, ToneHoldsThroughAPanAndAJump) {
  const Picture still = scene();
  // A quarter of the picture jumps, which is no cut; or all of it, of which the effect is not told.
  for (const bool all : {false, true}) {
    std::vector<Picture> frames;
    for (int x = 0; x < 120; x += 6) frames.push_back(still.cropped({{x, x + 380}, {0, 500}}));
    const Picture panned = frames.back();
    frames.push_back(make_picture({380, 500}, 3, 8, [&](int x, int y, int c) {
      return all || (x < 190 && y < 250) ? still.at(y, x, c) : panned.at(x, y, c);
    }));
    const std::vector<Picture> results = film_of(halftone_effect(two_level(3)), frames);
    CutDetector cuts;
    for (size_t i = 0; i < frames.size(); ++i) {
      const bool is_cut = all && i + 1 == frames.size();
      EXPECT_EQ(cuts.is_cut(frames[i]), i == 0 || is_cut) << i;
      EXPECT_LE(tone_error(frames[i], results[i], 3), is_cut ? 0.08 : 0.04) << i;
    }
  }
}

TEST(Coherence, AShapeThatChangesOnAPlainGroundLeavesNoBlots) {
  // A sector opens by 41° a frame. The direction around it turns, though no tone there changes.
  std::vector<Picture> frames;
  for (int i = 1; i <= 8; ++i) {
    frames.push_back(make_picture({400, 360}, 1, 8, [i](int x, int y, int /*channel*/) {
      const double degrees = 180 + std::atan2(180 - y, 200 - x) * 180 / std::numbers::pi;
      return std::hypot(x - 200, y - 180) < 110 && degrees < 41 * i ? 0.55 : 0.31;
    }));
  }
  for (const RuleDescriptor* rule : {feedback_rule(), lines_rule()}) {
    HalftoneOptions options;
    options.radius = Length{2.5};
    options.rule = rule;
    options.anisotropy = rule == lines_rule() ? 0.3 : 0.5;
    const std::vector<Picture> results = film_of(halftone_effect(options), frames);
    for (size_t i = 0; i < frames.size(); ++i) {
      const std::vector<double> errors = blurred(Grey(results[i]) - frames[i], 8).values;
      const auto [least, most] = std::minmax_element(errors.begin(), errors.end());
      EXPECT_LT(std::max(-*least, *most), 0.2) << i;
    }
  }
}

TEST(Coherence, ACutThatKeepsTheBroadTonesIsNoticedButAFastPanIsNone) {
  const Picture first = busy_picture({640, 400}, 1, 8, 1);
  const Picture second = busy_picture({640, 400}, 1, 8, 2);
  // Both have their broad tones taken out.
  const auto texture = [](const Picture& picture, int left) {
    const Grey broad = blurred(picture, 14);
    return make_picture({512, 384}, 1, 8, [&](int x, int y, int /*channel*/) {
      return 0.5 + picture.at(x + left, y) - broad.at(x + left, y);
    });
  };
  CutDetector cuts;
  cuts.is_cut(texture(first, 0));
  EXPECT_FALSE(cuts.is_cut(texture(first, 3)));
  EXPECT_FALSE(cuts.is_cut(texture(first, 27)));
  EXPECT_TRUE(cuts.is_cut(texture(second, 0)));
}

TEST(Coherence, ASlowFadeIsFollowed) {
  std::vector<Picture> frames;
  for (int level = 0; level < 120; level += 2) frames.push_back(flat_picture({160, 160}, level));
  const std::vector<Picture> results = film_of(halftone_effect(two_level(3)), frames);
  for (size_t i = 0; i < frames.size(); ++i)
    EXPECT_NEAR(Grey(results[i]).mean(), Grey(frames[i]).mean(), 0.04) << i;
}

}  // namespace
}  // namespace morphogen::test

// Marks and strokes move with the scene. Slip is measured against the true motion.
#include <cmath>

#include "core/noise.h"
#include "image/alpha/opaque_source.h"
#include "models/brush/scene.h"
#include "models/models.h"
#include "support/footage.h"
#include "support/renders.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

constexpr Size kFrame{288, 176};
const Shot kPan{kFrame, 2.5, 1};
const Shot kZoom{kFrame, 0, 0, 1.01, 0.4};

Picture sample() {
  return load_picture(source_path("docs/sample.png"));
}

Picture grey_sample() {
  const Grey grey(sample());
  return make_picture(grey.size, 1, 8,
                      [&](int x, int y, int /*channel*/) { return grey.at(x, y); });
}

HalftoneOptions marks_of(const RuleDescriptor* rule) {
  HalftoneOptions options;
  options.rule = rule;
  options.radius = Length{3};
  return options;
}

/// The length of all outlines, which goes inversely with the marks' size.
double outlines(const Grey& render) {
  double sum = 0;
  for (int y = 0; y < render.size.height; ++y) {
    for (int x = 0; x < render.size.width; ++x)
      sum +=
          std::hypot(render.at(x + 1, y) - render.at(x, y), render.at(x, y + 1) - render.at(x, y));
  }
  return sum;
}

/// Calls `check` with the scene of the second frame.
void analyse(const Picture& first, const Picture& second,
             const std::function<void(const Scene&)>& check) {
  const auto backend = make_backend({BackendKind::cpu});
  const morphogen::Context context{.backend = backend.get(), .host_backend = backend.get()};
  Scene scene(fit_layout({}, &first.format), first.format, {.stroke = 20, .moves = true});
  scene.pipeline().prepare(context, 0);
  for (const Picture* frame : {&first, &second}) {
    RasterSource rows(*frame);
    OpaqueSource source(rows, kWhiteColour);
    scene.analyse(source, frame == &second, context);
  }
  check(scene);
}

TEST(Flow, FindsFortyPixelsAFrameInFullHd) {
  // Clouds: noise at three scales.
  const auto octave = [](int scale) {
    const Grey noise({2048 / scale, 1200 / scale},
                     [&](int x, int y) { return noise_at(scale, x, y) % 256 / 255.0; });
    return resized(noise, {2048, 1200});
  };
  const std::array octaves{octave(80), octave(20), octave(5)};
  const Picture scene = make_picture({2048, 1200}, 1, 8, [&](int x, int y, int /*channel*/) {
    return 0.55 * octaves[0].at(x, y) + 0.3 * octaves[1].at(x, y) + 0.15 * octaves[2].at(x, y);
  });
  analyse(scene.cropped({{50, 1970}, {60, 1140}}), scene.cropped({{86, 2006}, {42, 1122}}),
          [](const Scene& found) {
            int right = 0;
            for (int i = 0; i < 1000; ++i) {
              const Vector2 flow = found.flow(
                  {static_cast<float>(i * 37 % 1850 + 10), static_cast<float>(i * 53 % 1030 + 40)});
              right += std::hypot(flow.x - 36, flow.y + 18) < 0.25 ? 1 : 0;
            }
            EXPECT_GE(right, 950);
          });
}

TEST(Flow, TellsAMovingThingFromAStillGroundEvenAsTheLightChanges) {
  const Picture ground = busy_picture(kFrame, 1, 8, 1);
  const Picture thing = busy_picture(kFrame, 1, 8, 2);
  const auto frame = [&](int left, double light) {
    return make_picture(kFrame, 1, 8, [&](int x, int y, int /*channel*/) {
      const bool inside = x >= left && x < left + 90 && y >= 40 && y < 130;
      return light + 0.9 * (inside ? thing.at(x - left, y) : ground.at(x, y));
    });
  };
  analyse(frame(40, 0), frame(46, 0.02), [](const Scene& found) {
    EXPECT_NEAR(found.flow({90, 85}).x, -6, 0.2);
    EXPECT_NEAR(found.flow({90, 85}).y, 0, 0.2);
    EXPECT_EQ(found.flow({230, 85}).x, 0);
  });
}

TEST(Motion, MarksFollowAPanAndAZoomAndKeepTheirSizeToneAndDetail) {
  const Picture scene = grey_sample();
  for (const Shot& shot : {kPan, kZoom, Shot{kFrame, 0, 0, 0.99}}) {
    std::vector<Picture> frames(60);
    for (int i = 0; i < 60; ++i) frames[i] = shot.frame(scene, i);
    for (const RuleDescriptor* rule : {feedback_rule(), lines_rule()}) {
      SCOPED_TRACE(testing::Message() << "zoom " << shot.zoom << ", rule " << rule->name);
      const auto results =
          filmed(*halftone_effect(marks_of(rule)), 60, [&](int i) { return frames[i]; });
      const Picture still = render_halftone(frames[59], marks_of(rule));
      // This bounds the control, and not the video: unrelated stills must slip more than the 0.07
      // that is allowed below. Two stills of lines slip least, as their lines share a direction.
      EXPECT_GT(shot.slip(render_halftone(frames[58], marks_of(rule)), still), 0.09);
      EXPECT_LE(shot.slip(results[58], results[59]), 0.07);
      EXPECT_LE(tone_error(frames[59], results[59], 3), 0.03);
      EXPECT_GE(detail(frames[59], results[59], 3), 0.85 * detail(frames[59], still, 3));
      EXPECT_NEAR(outlines(results[59]) / outlines(still), 1, 0.15);
    }
  }
}

TEST(Motion, StrokesFollowAPanAndAZoomAndStayCrisp) {
  const Picture scene = sample();
  for (const Shot& shot : {kPan, kZoom}) {
    const auto frame = [&](int i) { return shot.frame(scene, i); };
    const auto results = filmed(*paint_effect({}), 30, frame);
    const Picture still = render(paint_job(frame(29), {}));
    EXPECT_TRUE(same_pixels(results[0], render(paint_job(frame(0), {}))));
    // Marks that move must slip less than those of two unrelated stills.
    EXPECT_LT(shot.slip(results[28], results[29]),
              0.75 * shot.slip(render(paint_job(frame(28), {})), still));
    EXPECT_LE(shot.slip(results[28], results[29]), 0.02);
    EXPECT_LE(colour_difference(results[29], frame(29)), 1.2 * colour_difference(still, frame(29)));
    EXPECT_GE(crispness(results[29]), 0.8 * crispness(still));
  }
}

TEST(Motion, StrokesTakeTheColoursOfAFade) {
  const Picture scene = sample();
  const auto frame = [&](int i) {
    return make_picture({160, 120}, 3, 8, [&](int x, int y, int c) {
      return scene.at(x + 200, y + 200, c) * (1 - i / 25.0);
    });
  };
  PaintOptions faithful;
  faithful.boldness = 0;
  const auto results = filmed(*paint_effect(faithful), 26, frame);
  for (int i = 0; i < 26; ++i)
    EXPECT_NEAR(Grey(results[i]).mean(), Grey(frame(i)).mean(), 0.025) << i;
}

class Keyframes : public InFolder {};

TEST_F(Keyframes, NoJumpShowsAndEachRunStandsAlone) {
  const Picture scene = sample();
  std::filesystem::create_directory("in");
  for (int i = 0; i < 32; ++i)
    save_picture(kPan.frame(scene, i), "in/" + std::to_string(i) + ".png");
  for (const auto& [job, most] : {std::pair<std::string, double>{"halftone --radius 3", 0.12},
                                  {"halftone --radius 3 --rule lines", 0.12},
                                  {"paint", 0.025},
                                  {"paint --preset earth --variety x:0:0.1", 0.025}}) {
    ours(job + " in/%d.png --keyframe 28 -o whole");
    for (int i = 1; i < 32; ++i) {
      const auto render = [](int number) {
        return load_picture("whole/" + std::to_string(number) + ".png");
      };
      EXPECT_LE(kPan.slip(render(i - 1), render(i)), most) << job << ", frame " << i;
    }
    ours(job + " in/%d.png --keyframe 28 -o second --shard 1/2");
    EXPECT_EQ(pictures_in("second").size(), 4U);
    EXPECT_TRUE(same_pixels(load_picture("second/31.png"), load_picture("whole/31.png"))) << job;
  }
}

}  // namespace
}  // namespace morphogen::test

#include "selftest/selftest.h"

#include <algorithm>

#include "backends/cpu/cpu_backend.h"
#include "backends/reference/reference.h"
#include "core/noise.h"
#include "image/raster.h"
#include "models/halftone/calibration.h"
#include "models/models.h"
#include "source/sitter/form.h"
#include "source/sitter/sitter_maps.h"

namespace morphogen::inline selftest {
namespace {

constexpr Size kSource{83, 59};
/// Low enough that every ring goes round, and every halo crosses a border.
constexpr int kSmallTile = 24;

/// Rings and grain, with patches of pure black and white. `frame` moves its left half.
Raster test_card(int channels, int frame) {
  Raster card;
  card.reshape({kSource, channels});
  for (int y = 0; y < kSource.height; ++y) {
    for (int i = 0; i < channels * kSource.width; ++i) {
      const int x =
          i / channels + 5 * (i % channels) + (2 * i < channels * kSource.width ? 2 * frame : 0);
      const int ring = magnitude(((x - 30) * (x - 30) + (y - 20) * (y - 20)) % 1600 - 800);
      card.row(y)[i] = static_cast<uint8_t>(
          clamp(ring * 2 / 5 - 40 + static_cast<int>(noise_at(1, x, y) % 16), 0, 255));
    }
  }
  return card;
}

struct TestJob {
  std::function<std::unique_ptr<Effect>()> make;
  int channels = 1;
  int frames = 1;
  RowCoding coding = RowCoding::plain;
  bool cycles = false;
};

class CodedRaster final : public SinkFilter {
 public:
  CodedRaster(Raster& raster, RowCoding coding)
      : SinkFilter(std::make_unique<RasterSink>(raster)), coding_(coding) {}
  [[nodiscard]] RowCoding wanted_coding(Size /*size*/) const override { return coding_; }

 private:
  RowCoding coding_;
};

/// The stages of a sitter's maps, from a face and chances that need no network.
class MadeUpSitter final : public Effect {
 public:
  MadeUpSitter() : Effect({.reads_picture = true}, {}) {}
  [[nodiscard]] std::unique_ptr<Effect> clone() const override {
    return std::make_unique<MadeUpSitter>();
  }

  void plan(RenderPlan& plan, RowSource* source, RowSink& sink,
            const RenderTask& /*task*/) override {
    sink.begin({kSource, 1, 16});
    plan.then([source, &sink](const Context& context) {
      const Face face{
          {{55, 25}, 30}, {{42, 12}, {70, 9}, {66, 44}, {48, 38}, {55, 25}}, {0, 1, -2, 0, 9}};
      const ToneMap subject =
          subject_map(Photo(*source), {{3, 2}, {0, 0, kWhite, 0, kWhite, kWhite}}, {face}, context);
      ToneMap map = relief_of(subject, {face}, context);
      for (size_t i = 0; i < subject.tones.size(); ++i) map.tones[i] ^= subject.tones[i];
      for (int y = 0; y < kSource.height; ++y)
        sink.write(reinterpret_cast<const uint8_t*>(&map.tones[size_t{1} * y * kSource.width]));
    });
  }
};

std::vector<TestJob> test_jobs() {
  std::vector<TestJob> jobs;
  const auto halftone = [&](int frames, void (*change)(HalftoneOptions&)) {
    HalftoneOptions options;
    options.iterations = 5;
    options.radius = Length{2};
    change(options);
    jobs.push_back({[options] { return halftone_effect(options); }, 1, frames});
  };
  halftone(3, [](HalftoneOptions& o) { o.depth = 1; });
  halftone(1, [](HalftoneOptions& o) {
    o.rule = pen_rule();
    o.pen = Length{1.7};
  });
  halftone(1, [](HalftoneOptions& o) {
    o.layout.width = Length{171};
    o.radius = Length{7};
    o.anisotropy = 1;
  });
  halftone(2, [](HalftoneOptions& o) {
    o.rule = classic_rule();
    o.depth = 16;
    o.radius = Length{1};
    o.iterations = 2;
  });
  halftone(2, [](HalftoneOptions& o) {
    o.rule = classic_rule();
    o.anisotropy = 1;
    o.iterations = 2;
  });
  halftone(1, [](HalftoneOptions& o) {
    o.rule = classic_rule();
    o.layout.width = Length{61};
    o.angle = Field{Field::Kind::ramp_x, 0, 200};
    o.weight = Field{Field::Kind::ramp_y, 0.8, 1.4};
  });

  halftone(2, [](HalftoneOptions& o) {
    o.rule = lines_rule();
    o.radius = Length{4};
    o.iterations = 2;
    o.color = ColourMode::rgb;
  });
  halftone(1, [](HalftoneOptions& o) {
    o.rule = lines_rule();
    o.radius = Length{4};
    o.iterations = 1;
    o.angle = Field::constant(20);
    o.crosshatch = true;
    o.depth = 16;
  });
  halftone(2, [](HalftoneOptions& o) {
    o.rule = lines_rule();
    o.radius = Length{9};
    o.iterations = 1;
    o.angle = Field{Field::Kind::ramp_y, 0, 200};
    o.crosshatch = o.wrap = true;
    o.depth = 1;
  });

  halftone(1, [](HalftoneOptions& o) {
    o.iterations = 1;
    o.anisotropy = 1;
    o.inks.spots = {{"", {255, 72, 176}}, {"", {0, 120, 191}}};
    o.curves = {PressCurve::of_gain(0.15)};
    o.ink_limit = 130;
  });

  // Directed, with a value that changes from frame to frame.
  halftone(2, [](HalftoneOptions& o) {
    o.iterations = 4;
    o.angles = 2;
    o.layout.width = Length{48};
    o.radius = Length{1};
    o.scale = {
        .kind = Field::Kind::time, .from = 1, .to = 1.3, .source = std::make_shared<FieldSource>()};
    o.gamma = {Field::Kind::ramp_x, 0.7, 1.5};
    o.local_contrast = 1;
    o.mask = Field{Field::Kind::radial, 2, -1};
    o.outside = Outside::source;
  });
  halftone(1, [](HalftoneOptions& o) {
    o.rule = lines_rule();
    o.radius = Length{4};
    o.iterations = 1;
    o.scale = {Field::Kind::ramp_y, 1, 3.5};
    o.mask = Field{Field::Kind::ramp_x, 2, -1};
    o.guide_picture = std::make_shared<ToneMap>(
        ToneMap{{4, 2}, {0, kWhite, kWhite, kWhite, kWhite, 0, kWhite, kWhite}});
  });
  halftone(1, [](HalftoneOptions& o) {
    o.rule = lines_rule();
    o.radius = Length{4};
    o.iterations = 1;
    o.crosshatch = true;
    o.form = {std::make_shared<ToneMap>(
        ToneMap{{5, 3}, {0, 0, 900, 0, 0, 0, 4000, 7000, 3000, 0, 0, 0, 2000, 0, 0}, kSource})};
  });
  halftone(1, [](HalftoneOptions& o) {
    o.iterations = 1;
    o.impasto = Field::constant(1);
  });
  // Kernels too wide for a list of flips.
  halftone(1, [](HalftoneOptions& o) {
    o.radius = Length{2};
    o.anisotropy = 0.15;
    o.angle = Field::constant(0);
    o.iterations = 1;
  });

  PatternOptions pattern;
  pattern.layout = {Length{70}, Length{45}};
  pattern.iterations = 4;
  pattern.wrap = true;
  pattern.outer_bias = {Field::Kind::ramp_y, -0.1, 0.1};
  jobs.push_back({[pattern] { return pattern_effect(pattern); }});
  pattern.wrap = false;
  pattern.lattice = LatticeKind::hex;
  pattern.lattice_angle = 10;
  pattern.scale = {Field::Kind::ramp_x, 0.9, 1};
  jobs.push_back({[pattern] { return pattern_effect(pattern); }});

  ReactOptions react;
  react.layout = {Length{70}, Length{45}};
  react.iterations = 19;
  react.cell = Length{1};
  // Its cells are smaller than its pixels.
  react.scale = Field::constant(0.6);
  jobs.push_back({[react] { return react_effect(react); }});
  react.scale = Field::constant(1);
  react.palette = {{10, 20, 90}, {250, 120, 30}};
  react.impasto = Field::constant(1);
  jobs.push_back({[react] { return react_effect(react); }});
  react.feed = {Field::Kind::ramp_x, 0.02, 0.07};
  react.wrap = true;
  react.depth = 16;
  jobs.push_back({[react] { return react_effect(react); }});
  react.wrap = false;
  react.height_map = true;
  react.anisotropy = 0.6;
  react.angle = Field{Field::Kind::ramp_y, 10, 170};
  jobs.push_back({[react] { return react_effect(react); }});

  MultiscaleOptions multiscale;
  multiscale.layout = {Length{60}, Length{44}};
  multiscale.scales = {120, 40, 12};
  multiscale.iterations = 3;
  multiscale.symmetry = 3;
  multiscale.cell = Length{2};
  jobs.push_back({[multiscale] { return multiscale_effect(multiscale); }});

  jobs.push_back(
      {.make = [pattern] { return pattern_effect(pattern); }, .frames = 2, .cycles = true});

  PatternOptions holding;
  holding.layout = pattern.layout;
  holding.held = Field{Field::Kind::ramp_x, 0, 1};
  jobs.push_back({[holding] { return pattern_effect(holding); }});
  jobs.push_back({[] { return paint_effect({}); }, 3, 2});
  PaintOptions enlarged;
  enlarged.mix = Field{Field::Kind::ramp_x, 0, 1};
  enlarged.brush = BrushKind::knife;
  enlarged.stroke = Length{40};
  enlarged.layout.width = Length{70};
  enlarged.mask = Field{Field::Kind::radial, 2, -1};
  enlarged.outside = Outside::source;
  jobs.push_back({[enlarged] { return paint_effect(enlarged); }, 3});
  PaintOptions washes;
  washes.brush = BrushKind::wash;
  washes.fringe = 0.1;
  washes.care = Field{Field::Kind::ramp_y, 0, 0.5};
  jobs.push_back({[washes] { return paint_effect(washes); }, 3});
  GrowthOptions over_photo;
  over_photo.cell = Length{2};
  over_photo.impasto = Field::constant(1);
  jobs.push_back({[over_photo] { return grow_effect(over_photo); }, 3});

  jobs.push_back({[] { return std::make_unique<MadeUpSitter>(); }, 3});

  for (const RowCoding coding :
       {RowCoding::less_above, RowCoding::less_left, RowCoding::yuv601, RowCoding::halved_yuv709}) {
    for (const int depth : {8, 16}) {
      PatternOptions inked;
      inked.layout = {Length{14}, Length{10}};
      inked.iterations = 1;
      inked.depth = depth;
      inked.inks = {{160, 20, 60}, Colour{230, 250, 120}};
      jobs.push_back({[inked] { return pattern_effect(inked); }, 1, 1, coding});
    }
  }
  return jobs;
}

/// What a stage wrote in one call.
struct Sample {
  std::string stage;
  Rect area;
  std::vector<int16_t> values;
};

/// What each stage makes when the whole grid is one band, then the pixels from small tiles.
std::vector<Sample> observe(const TestJob& job, Context context) {
  std::vector<Sample> samples;
  const auto render = [&] {
    const auto effect = job.make();
    Raster result;
    for (int frame = 0; frame < job.frames; ++frame) {
      const Raster card = test_card(job.channels, frame);
      RasterSource source(card);
      CodedRaster sink(result, job.coding);
      const Continuity continuity = job.frames == 1 ? Continuity::none
                                    : frame == 0    ? Continuity::afresh
                                                    : Continuity::carried;
      effect->render(effect->traits().reads_picture || job.channels > 1 ? &source : nullptr, sink,
                     {effect->layout(),
                      1,
                      continuity,
                      0.6,
                      frame,
                      job.frames > 2 ? Handover{frame, 3} : Handover(),
                      {frame, frame, job.frames},
                      Purpose::draw,
                      {},
                      job.cycles},
                     context);
    }
    return result;
  };
  context.tile = kMaxSide;
  context.probes.inspect = [&](const char* stage, Rect area, const std::vector<int16_t>& values) {
    samples.push_back({stage, area, values});
  };
  render();
  context.tile = kSmallTile;
  context.probes.inspect = {};
  const Raster tiled = render();
  samples.push_back({"whole renders in many tiles",
                     whole({static_cast<int>(tiled.format.row_bytes()), tiled.format.size.height}),
                     {tiled.bytes.begin(), tiled.bytes.end()}});
  return samples;
}

constexpr const char* kLargeTile = "a tile of full size";

/// One step of a pattern, on as large a tile as an FFT usually takes: rounding errors grow with it.
Sample large_tile(const Context& context) {
  PatternOptions options;
  options.layout = {Length{1000}, Length{1000}};
  options.cell = Length{1};
  options.iterations = 1;
  options.depth = 1;
  Raster result;
  RasterSink sink(result);
  pattern_effect(options)->render(nullptr, sink, {options.layout}, context);
  return {kLargeTile,
          whole({static_cast<int>(result.format.row_bytes()), result.format.size.height}),
          {result.bytes.begin(), result.bytes.end()}};
}

/// Returns whether they agree.
bool compare(const Sample& ours, const Sample& expected, Finding& finding) {
  finding.values += std::ssize(expected.values);
  const auto [wanted, got] = std::mismatch(expected.values.begin(), expected.values.end(),
                                           ours.values.begin(), ours.values.end());
  if (wanted == expected.values.end()) return true;
  const auto index = wanted - expected.values.begin();
  const int width = expected.area.columns.size();
  finding.problem = "at " + std::to_string(index % width) + "," +
                    std::to_string(expected.area.rows.begin + index / width) + " it gave " +
                    (got == ours.values.end() ? "nothing" : std::to_string(*got)) + ", not " +
                    std::to_string(*wanted);
  return false;
}

}  // namespace

std::vector<Finding> test_backend(Backend& backend, std::optional<double>& worst_fft_miss) {
  const auto reference = make_reference_backend();
  const auto fast = make_cpu_backend("");
  // The same for every back end, and most of the reference's work.
  static Calibrations calibrations;
  const auto run_on = [&](Backend& chosen) {
    return Context{.backend = &chosen,
                   .host_backend = reference.get(),
                   .memory = INT64_MAX / 2,
                   .probes = {.worst_fft_miss = &worst_fft_miss},
                   .calibrations = &calibrations};
  };
  std::vector<Finding> findings;
  const auto finding_for = [&findings](const std::string& stage) -> Finding& {
    const auto found = std::find_if(findings.begin(), findings.end(),
                                    [&](const Finding& one) { return one.stage == stage; });
    return found != findings.end() ? *found : findings.emplace_back(Finding{stage});
  };
  try {
    for (const TestJob& job : test_jobs()) {
      const std::vector<Sample> expected = observe(job, run_on(*reference));
      const std::vector<Sample> ours = observe(job, run_on(backend));
      // Once a stage is wrong, so are those that read it.
      for (size_t i = 0;
           i < expected.size() && compare(ours.at(i), expected[i], finding_for(expected[i].stage));)
        ++i;
    }
    if (worst_fft_miss)
      compare(large_tile(run_on(backend)), large_tile(run_on(*fast)), finding_for(kLargeTile));
  } catch (const Error& error) {
    findings.push_back({"running", 0, error.what()});
  }
  return findings;
}

}  // namespace morphogen::inline selftest

#include "selftest/selftest.h"

#include <algorithm>

#include "core/noise.h"
#include "effects/halftone.h"
#include "effects/paint.h"
#include "effects/pattern.h"
#include "rule/reference.h"
#include "rule/stage.h"
#include "tiling/bands.h"

namespace morphogen {
namespace {

constexpr Size kSource{83, 59};

/// Rings and grain, with patches of pure black and white.
int16_t card_tone(int x, int y) {
  const int ring = magnitude(((x - 30) * (x - 30) + (y - 20) * (y - 20)) % 1600 - 800);
  const auto grain = static_cast<int>(noise_at(1, x, y) % 1000);
  return static_cast<int16_t>(limited(26 * ring - 2500 + grain, 0, kWhite));
}

class TestCard final : public ToneSource {
 public:
  [[nodiscard]] int64_t footprint() const override { return 0; }
  void read(std::span<const Plane> channels, Range rows) override {
    for (const Plane& plane : channels) {
      run_plainly([&](int x, int y) { plane.at(x, y) = card_tone(x, y); }, plane.strip(rows));
    }
  }
  void finish() override {}
};

class PixelCollector final : public PlaneSink {
 public:
  explicit PixelCollector(int row_bytes) : copy{"whole renders in many tiles", row_bytes} {}
  [[nodiscard]] int64_t footprint() const override { return 0; }
  void write(std::span<const Window<uint8_t>> channels, Range rows) override {
    for (int y = rows.begin; y < rows.end; ++y) {
      const uint8_t* row = channels.front().row(y);
      copy.values.insert(copy.values.end(), row, row + copy.width);
    }
  }

  PlaneCopy copy;
};

std::vector<Plan> test_plans(Backend& calibrator) {
  std::vector<HalftoneOptions> jobs(4);
  for (HalftoneOptions& job : jobs) {
    job.iterations = 5;
    job.radius = Length{2};
  }
  jobs[0].depth = 1;
  jobs[1].layout.width = Length{171};
  jobs[1].radius = Length{7};
  jobs[1].anisotropy = 1;
  jobs[2].rule = jobs[3].rule = HalftoneRule::classic;
  jobs[2].depth = 16;
  jobs[2].radius = Length{1};
  jobs[2].iterations = 2;
  jobs[3].layout.width = Length{61};
  jobs[3].angle = Field{Field::Kind::ramp_x, 0, 200};
  jobs[3].weight = Field{Field::Kind::ramp_y, 0.8, 1.4};
  Run run{.host_backend = &calibrator};
  std::vector<Plan> plans;
  plans.reserve(jobs.size());
  for (const HalftoneOptions& job : jobs)
    plans.push_back(plan_halftone(job, {kSource}, run).plans.front());

  PatternOptions pattern;
  pattern.layout = {Length{70}, Length{45}};
  pattern.iterations = 4;
  pattern.wrap = true;
  pattern.outer_bias = {Field::Kind::ramp_y, -0.1, 0.1};
  plans.push_back(plan_pattern(pattern, run).plans.front());
  pattern.wrap = false;
  pattern.lattice = LatticeKind::hex;
  pattern.lattice_angle = 10;
  pattern.scale = {Field::Kind::ramp_x, 0.9, 1};
  plans.push_back(plan_pattern(pattern, run).plans.front());
  return plans;
}

/// What each stage makes when the whole grid is one band, then the pixels from small tiles.
std::vector<PlaneCopy> observe(const Plan& plan, Backend& backend, int tile) {
  const Schedule schedule(plan, {kMaxSide, 0});
  const Range band = schedule.band(0);
  const auto simulation = backend.begin(schedule);
  std::vector<int16_t> tones((kSource.width + 64) * (kSource.height + 1));
  const Plane source{tones.data(), kSource.width, kSource.height, kSource.width + 64};
  TestCard card;
  card.read({&source, 1}, {0, kSource.height});
  if (const Range rows = schedule.source_rows(band); !rows.empty()) simulation->feed(source, rows);
  simulation->prepare(band);
  std::vector<PlaneCopy> copies = simulation->inspect(0);
  for (int step = 0; step < plan.steps; ++step) simulation->advance(band, step);
  for (PlaneCopy& copy : simulation->inspect(plan.steps)) copies.push_back(std::move(copy));

  PixelCollector whole(plan.drawing.row_bytes());
  const Range rows = schedule.output_rows(band);
  simulation->draw(rows, 0);
  const Window<uint8_t> pixels = simulation->collect(0);
  whole.write({&pixels, 1}, rows);
  whole.copy.stage = "enlargement and drawing";
  copies.push_back(whole.copy);

  PixelCollector tiled(plan.drawing.row_bytes());
  render_bands({&plan, 1}, &card, tiled, {.backend = &backend, .tile = tile, .memory = INT64_MAX});
  copies.push_back(tiled.copy);
  return copies;
}

PlaneCopy observe_painting(const char* stage, double impasto, Backend& backend) {
  class Ends final : public RowSource, public RowSink {
   public:
    [[nodiscard]] const PictureFormat& format() const override { return format_; }
    [[nodiscard]] int64_t footprint() const override { return 0; }
    void read(uint8_t* row) override {
      for (int i = 0; i < 3 * kSource.width; ++i)
        row[i] = card_tone(i / 3 + 5 * (i % 3), next_row_) >> 6;
      ++next_row_;
    }
    void begin(const PictureFormat& /*format*/) override {}
    void write(const uint8_t* row) override {
      values.insert(values.end(), row, row + 3 * kSource.width);
    }
    void finish() override {}

    std::vector<int16_t> values;

   private:
    PictureFormat format_{kSource, 3};
    int next_row_ = 0;
  } ends;
  PaintOptions options;
  options.impasto = impasto;
  paint(ends, ends, options, {.backend = &backend, .host_backend = &backend, .memory = INT64_MAX});
  return {stage, 3 * kSource.width, ends.values};
}

void compare(const PlaneCopy& ours, const PlaneCopy& expected, Finding& finding) {
  finding.values += std::ssize(expected.values);
  const auto [wanted, got] = std::mismatch(expected.values.begin(), expected.values.end(),
                                           ours.values.begin(), ours.values.end());
  if (wanted == expected.values.end() || !finding.problem.empty()) return;
  const auto index = wanted - expected.values.begin();
  finding.problem = "at " + std::to_string(index % expected.width) + "," +
                    std::to_string(index / expected.width) + " it gave " +
                    (got == ours.values.end() ? "nothing" : std::to_string(*got)) + ", not " +
                    std::to_string(*wanted);
}

}  // namespace

std::vector<Finding> test_backend(Backend& backend) {
  const auto reference = make_reference_backend();
  std::vector<Finding> findings;
  try {
    static const std::vector<Plan> plans = test_plans(*reference);
    for (const Plan& plan : plans) {
      const std::vector<PlaneCopy> expected = observe(plan, *reference, kMaxSide);
      const std::vector<PlaneCopy> ours = observe(plan, backend, 24);
      findings.resize(expected.size());
      for (size_t i = 0; i < expected.size(); ++i) {
        findings[i].stage = expected[i].stage;
        compare(ours.at(i), expected[i], findings[i]);
      }
    }
    for (const auto& [stage, impasto] : {std::pair{"edge maps and growth", 0}, {"impasto", 2}}) {
      findings.push_back({stage});
      compare(observe_painting(stage, impasto, backend),
              observe_painting(stage, impasto, *reference), findings.back());
    }
  } catch (const Error& error) {
    findings.push_back({"running", 0, error.what()});
  }
  return findings;
}

}  // namespace morphogen

#include "models/halftone/calibration.h"

#include <algorithm>
#include <bit>
#include <vector>

#include "models/halftone/halftone_geometry.h"
#include "pipeline/pipeline.h"

namespace morphogen::inline models {
namespace {

/// The rule scales with its radius, so a larger one is measured at this.
constexpr double kLargestRadius = 4;
/// Coverage has settled by then.
constexpr int kMostSteps = 20;
constexpr int kBinWidth = 32;

class Ramp final : public PlaneSource {
 public:
  void read(std::span<const Plane> channels, Range rows) override {
    const Plane& plane = channels.front();
    for (int y = rows.begin; y < rows.end; ++y) {
      for (int x = 0; x < plane.width; ++x) {
        plane.at(x, y) = static_cast<int16_t>(kWhite * (2 * x + 1) / (2 * plane.width));
      }
    }
  }
};

/// The white share of each bin of columns.
class CoverageMeter final : public PlaneSink {
 public:
  explicit CoverageMeter(Size size) : counts_(size.width / kBinWidth), height_(size.height) {}

  void write(std::span<const RingBuffer<uint8_t>> channels, Range rows) override {
    for (int y = rows.begin; y < rows.end; ++y) {
      for (int byte = 0; byte < channels.front().width / 8; ++byte) {
        counts_[byte * 8 / kBinWidth] += std::popcount(channels.front().at(byte, y));
      }
    }
  }

  [[nodiscard]] std::vector<double> coverage() const {
    std::vector<double> shares(counts_.begin(), counts_.end());
    for (double& share : shares) share /= kBinWidth * height_;
    return shares;
  }

 private:
  std::vector<int> counts_;
  int height_;
};

std::vector<double> measure_ramp(const RampCoverage& look, Backend& backend) {
  const auto rule = look.rule->make(look.options, look.radius, {});
  const Size size = look.rule->calibration->ramp;
  const PictureFormat format{size};
  const Geometry geometry = halftone_geometry(fit_layout({}, &format), size, {1, look.radius, 1});
  Graph graph(geometry.grid, geometry.edge_x);
  History none;
  SharedBlurs blurs(graph, geometry);
  output_pixels(graph,
                {rule->add(graph, geometry,
                           {source_tones(graph, *geometry.sampling, 1).front(), 0, none, blurs})});

  Ramp ramp;
  CoverageMeter meter(size);
  const Context context{.backend = &backend, .memory = INT64_MAX / 2};
  Pipeline pipeline(std::move(graph));
  pipeline.prepare(context, 0);
  pipeline.run(&ramp, meter, context);
  return meter.coverage();
}

/// Interpolates between the centres of the bins, and from there to black and white.
double drive_for(const std::vector<double>& coverage, double tone) {
  const auto bins = std::ssize(coverage);
  const auto above = std::upper_bound(coverage.begin(), coverage.end(), tone) - coverage.begin();
  const auto drive = [bins](ptrdiff_t bin) {
    return std::clamp((static_cast<double>(bin) + 0.5) / static_cast<double>(bins), 0.0, 1.0);
  };
  const double low = above > 0 ? coverage[above - 1] : 0;
  const double high = above < bins ? coverage[above] : 1;
  const double share = high > low ? (tone - low) / (high - low) : 1;
  return drive(above - 1) + share * (drive(above) - drive(above - 1));
}

std::vector<double> measure_coverage(const RampCoverage& look, Backend& backend) {
  std::vector<double> coverage = measure_ramp(look, backend);
  if (look.rule->calibration->is_symmetric) {
    // Each half of the ramp measures the other.
    for (size_t dark = 0, light = coverage.size() - 1; dark < light; ++dark, --light) {
      coverage[dark] = (coverage[dark] + 1 - coverage[light]) / 2;
      coverage[light] = 1 - coverage[dark];
    }
  }
  std::sort(coverage.begin(), coverage.end());
  return coverage;
}

}  // namespace

DriveCurve calibrate(const HalftoneOptions& options, double radius, const Context& context) {
  // A weight takes the place of the drive.
  if (!options.rule->calibration || options.weight) return {};
  RampCoverage look{options.rule, options,
                    std::min(radius * std::sqrt(options.scale.greatest()), kLargestRadius)};
  look.options.iterations = std::min(options.iterations, kMostSteps);
  // Marks that cross the ramp steeply, on no axis of the grid.
  look.options.angle = Field::constant(67.5);
  look.options.turn = 0;
  look.options.smooth = Field::constant(0);
  look.options.scale = Field::constant(1);
  look.options.detail = Field::constant(options.detail.greatest());
  look.options.guide.clear();

  // A slider that is dragged about must not fill the memory.
  constexpr size_t kMostKept = 1000;
  Calibrations unkept;
  auto& [mutex, known] = context.calibrations != nullptr ? *context.calibrations : unkept;
  const std::lock_guard lock(mutex);
  if (known.size() >= kMostKept) known.clear();
  auto found = std::find_if(known.begin(), known.end(), [&](const RampCoverage& other) {
    return other.rule == look.rule && other.options == look.options && other.radius == look.radius;
  });
  if (found == known.end()) {
    look.coverage = measure_coverage(look, *context.host_backend);
    found = known.insert(found, look);
  }
  return [coverage = found->coverage](double tone) { return drive_for(coverage, tone); };
}

}  // namespace morphogen::inline models

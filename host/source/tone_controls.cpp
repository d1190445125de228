#include "source/tone_controls.h"

#include <cmath>

#include "chains/scale_field.h"
#include "core/exact_math.h"
#include "image/tone_reader.h"
#include "pipeline/pipeline.h"

namespace morphogen::inline source {
namespace {

class ChannelWriter final : public PlaneSink {
 public:
  explicit ChannelWriter(ScratchImage& image) : image_(image) {}

  void write(std::span<const BytePlane> planes, Range rows) override {
    const int width = image_.size().width;
    const auto count = std::ssize(planes);
    row_.resize(count * width);
    for (int y = rows.begin; y < rows.end; ++y) {
      for (int c = 0; c < count; ++c) {
        const int16_t* tones = planes[c].as<int16_t>().row(y);
        for (int x = 0; x < width; ++x)
          row_[x * count + c] = static_cast<uint16_t>((257 * tones[x] + 32) >> 6);
      }
      image_.write({{0, width}, {y, y + 1}}, row_.data(), 0);
    }
  }

 private:
  ScratchImage& image_;
  std::vector<uint16_t> row_;
};

double power_of(double base, double exponent) {
  return base <= 0 ? 0 : exponent == 1 ? base : exact::pow(base, exponent);
}

/// More contrast is an S that keeps black and white; less draws all towards mid-grey.
double with_contrast(double tone, double contrast) {
  if (contrast <= 1) return 0.5 + contrast * (tone - 0.5);
  const double light = power_of(tone, contrast);
  return light / (light + power_of(1 - tone, contrast));
}

/// Lightens what lies among dark tones, so a dark line on a light ground stays dark.
void open_shadows(Graph& graph, std::vector<Plane>& colours, const Plane& around, double amount) {
  const Plane darkness = curved(graph, around, graph.keep(tabulated([](double tone) {
    const double below = std::max(1 - tone / 0.6, 0.0);
    return kWhite * below * below;
  })));
  const auto& lifting = graph.keep(tabulated([=](double tone) {
    const double floor = 0.14 * amount;
    const double gain = 1 + 3 * amount;
    return kWhite * (floor + (1 - floor) * gain * tone / (1 + (gain - 1) * tone));
  }));
  for (Plane& colour : colours)
    colour = mixed(graph, colour, curved(graph, colour, lifting), darkness);
}

void saturate(Graph& graph, std::vector<Plane>& colours, double saturation) {
  const std::vector<Plane> given = colours;
  for (int c = 0; c < 3; ++c) {
    std::array weights = kLumaWeights;
    for (double& weight : weights) weight *= 1 - saturation;
    weights[c] += saturation;
    colours[c] = weighed(graph, given, weights);
  }
}

}  // namespace

PictureFormat ToneControls::format_for(PictureFormat source) {
  source.depth = 16;
  return source;
}

int64_t ToneControls::least_bytes(const PictureFormat& source) {
  // Some forty planes, at the lowest band, and the curves.
  return int64_t{1536} * source.size.width + (int64_t{2} << 20);
}

void ToneControls::apply(RowSource& source, ScratchImage& result, const Context& context) const {
  const PictureFormat& format = source.format();
  Graph graph(format.size, Edge::mirror);
  Geometry geometry;
  geometry.stretch = Stretch::over(format.size);
  const auto widen = [](Linear& axis, double begin, double end) {
    const auto part = [&](double value) {
      return std::llround(std::clamp(value / (end - begin), -1e18, 1e18));
    };
    axis = {part(static_cast<double>(axis.per_x)), part(static_cast<double>(axis.per_y)),
            part(static_cast<double>(axis.offset) - std::ldexp(begin, Stretch::kBits))};
  };
  widen(geometry.stretch.across, window.from.x, window.to.x);
  widen(geometry.stretch.down, window.from.y, window.to.y);
  geometry.stretch.aspect *=
      format.pixel_aspect * (window.to.x - window.from.x) / (window.to.y - window.from.y);

  std::vector<Plane> planes(format.channels);
  for (Plane& plane : planes) plane = graph.cells();
  graph.input(planes);
  std::vector<Plane> colours(planes.begin(), planes.begin() + format.colours());

  const auto& stretching = graph.keep(tabulated([&](double tone) {
    return kWhite * power_of(std::min((tone - levels.black) / (levels.white - levels.black), 1.0),
                             1 / levels.gamma);
  }));
  for (Plane& colour : colours) colour = curved(graph, colour, stretching);
  const Plane around =
      options.local_contrast != 0 || options.shadows != 0
          ? curved(graph, sampled(graph, geometry, surround.scaled(kWhite)), stretching)
          : Plane();
  if (options.local_contrast != 0) {
    const Plane luma = curved(
        graph, colours.size() == 3 ? weighed(graph, planes, kLumaWeights) : planes[0], stretching);
    for (const Plane& colour : colours)
      graph.add(stage::LocalContrast{.luma = luma,
                                     .surround = around,
                                     .gain = static_cast<int>(256 * options.local_contrast),
                                     .tones = colour});
  }
  if (options.shadows != 0) open_shadows(graph, colours, around, options.shadows);
  if (colours.size() == 3 && options.saturation != 1) saturate(graph, colours, options.saturation);

  const ScaleField gamma({options.gamma});
  const auto curve_for = [&](double place) {
    return tabulated([&, exponent = 1 / gamma.at(place)](double tone) {
      const double shaped = with_contrast(power_of(tone, exponent), options.contrast);
      return kWhite * (options.invert ? 1 - shaped : shaped);
    });
  };
  std::vector<int16_t> curves;
  for (int i = 0; i < (gamma.varies() ? stage::ApplyCurves::kCurves : 1); ++i) {
    const std::vector<int16_t> curve =
        curve_for(1.0 * (i << stage::ApplyCurves::kPlaceShift) / kWhite);
    curves.insert(curves.end(), curve.begin(), curve.end());
  }
  const Plane places = gamma.places(graph, geometry);
  // Where the input shows, it is untouched.
  const Plane mask =
      options.shows_source() ? sampled_mask(graph, geometry, *options.mask) : Plane();
  const Plane behind = options.background ? sampled(graph, geometry, backdrop) : Plane();
  const Plane background = behind ? sampled_mask(graph, geometry, *options.background) : Plane();
  for (size_t c = 0; c < colours.size(); ++c) {
    Plane shaped = places ? graph.cells() : curved(graph, colours[c], curves);
    if (places)
      graph.add(stage::ApplyCurves{
          .in = colours[c], .place = places, .curves = curves.data(), .out = shaped});
    if (behind) shaped = mixed(graph, shaped, background, behind);
    planes[c] = mask ? mixed(graph, planes[c], shaped, mask) : shaped;
  }
  std::vector<BytePlane> outputs(planes.size());
  std::ranges::transform(planes, outputs.begin(), &Plane::as<uint8_t>);
  output_pixels(graph, outputs);

  Pipeline pipeline(std::move(graph));
  pipeline.prepare(context, 0);
  ChannelReader reader(source);
  ChannelWriter writer(result);
  pipeline.run(&reader, writer, context);
}

}  // namespace morphogen::inline source

#include "effects/paint/moving/stroke.h"

#include <algorithm>
#include <cmath>

namespace morphogen::inline effects {
namespace {

/// Where a stroke watches the picture, as shares of its half length and half width.
constexpr std::array<Vector2, 19> kProbePlaces{{{0, 0},
                                                {0.25, 0},
                                                {-0.25, 0},
                                                {0.5, 0},
                                                {-0.5, 0},
                                                {0.75, 0},
                                                {-0.75, 0},
                                                {0.15, 0.35},
                                                {-0.15, 0.35},
                                                {0.15, -0.35},
                                                {-0.15, -0.35},
                                                {0.5, 0.4},
                                                {-0.5, 0.4},
                                                {0.5, -0.4},
                                                {-0.5, -0.4},
                                                {0.2, 0.7},
                                                {-0.2, 0.7},
                                                {0.2, -0.7},
                                                {-0.2, -0.7}}};
constexpr std::array<Vector2, 4> kTipPlaces{{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}};

/// A stroke is worn once the scene has slid this share of its half length under a tip, or its
/// colour has changed this much; each give or take a third.
constexpr double kMostSlip = 0.22;
constexpr double kMostChange = 0.15;
/// A smaller change of its colour is a camera's noise.
constexpr float kLeastChange = 1.0F / 255;
/// Colours are scaled about this far below black, so that black too can grow lighter.
constexpr float kBelowBlack = 0.1F;

/// Paint that differs this much from that at the centre belongs to another stroke of the painting,
/// and has only the least share of its height. So borders follow the painting's own.
constexpr double kOtherPaint = 0.2;
constexpr double kLeastHeight = 0.45;

/// The cubic reads this far beyond a pixel.
constexpr int kCubicMargin = 2;
constexpr int kLayers = 4;

/// Catmull and Rom's.
std::array<float, 4> cubic_weights(double t) {
  const double u = 1 - t;
  return {static_cast<float>(-t * u * u / 2), static_cast<float>(1 + t * t * (3 * t - 5) / 2),
          static_cast<float>(1 + u * u * (3 * u - 5) / 2), static_cast<float>(-t * t * u / 2)};
}

template <class Sample>
MORPHOGEN_CLONED_FOR_AVX2 void weigh(const Sample* __restrict in, int stride,
                                     std::array<float, 4> weights, int count,
                                     float* __restrict out) {
  for (int i = 0; i < count; ++i) {
    out[i] = weights[0] * in[i] + weights[1] * in[i + stride] + weights[2] * in[i + 2 * stride] +
             weights[3] * in[i + 3 * stride];
  }
}

struct Shading {
  Tint gain;
  Tint offset;
  float strength;
  float crispness;  ///< Of its border with another stroke.
};

/// Lays a row of paint, whose layers are `pitch` apart, over the canvas's from `at` on.
MORPHOGEN_CLONED_FOR_AVX2 void lay_row(const float* __restrict paint, int pitch, Shading shading,
                                       int count, StrokeCanvas& canvas, size_t at) {
  const std::array<float*, 3> colours{&canvas.colours[0][at], &canvas.colours[1][at],
                                      &canvas.colours[2][at]};
  float* heights = &canvas.heights[at];
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int i = 0; i < count; ++i) {
    const float height = std::max(paint[3 * pitch + i], 0.0F) * shading.strength;
    const float below = heights[i];
    const float lead = shading.crispness * (height - below) / (height + below);
    const float share = std::min(std::max(0.5F + lead, 0.0F), 1.0F);
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) {
      const float colour = paint[c * pitch + i] * shading.gain[c] + shading.offset[c];
      colours[c][i] += share * (colour - colours[c][i]);
    }
    heights[i] = std::max(height, below);
  }
}

}  // namespace

Rect Oval::bounds() const {
  const auto span = [&](double middle, double lengthwise, double crosswise) {
    const Vector2 axes{lengthwise * half_length, crosswise * half_width};
    const double reach = std::sqrt(axes.dot(axes));
    return Range{static_cast<int>(std::floor(middle - reach)),
                 static_cast<int>(std::ceil(middle + reach))};
  };
  return {span(centre.x, along.x, along.y), span(centre.y, along.y, along.x)};
}

Stroke::Stroke(const Oval& oval, const Raster& painting, const Scene& scene, uint32_t noise)
    : oval_(oval), rank_(std::ldexp(noise, -32)), depth_(painting.format.depth) {
  depth_ == 8 ? lift<uint8_t>(painting) : lift<uint16_t>(painting);
  for (int i = 0; i < kProbes; ++i) {
    seen_[i] = scene.colour(oval.place(kProbePlaces[i].x, kProbePlaces[i].y));
    for (int c = 0; c < 3; ++c) mean_[c] += seen_[i][c] / kProbes;
  }
}

template <class Sample>
void Stroke::lift(const Raster& painting) {
  constexpr double kFull = (1 << (8 * sizeof(Sample))) - 1;
  const Rect bounds = oval_.bounds();
  const Rect area{bounds.columns.grown(kCubicMargin), bounds.rows.grown(kCubicMargin)};
  size_ = {area.columns.size(), area.rows.size()};
  corner_ = Vector2{1.0 * area.columns.begin, 1.0 * area.rows.begin} - oval_.centre;
  paint_.resize(sizeof(Sample) * kLayers * size_.area());
  const Size size = painting.format.size;
  const auto pixel = [&](int x, int y) {
    return reinterpret_cast<const Sample*>(painting.row(fold(y, size.height, Edge::mirror))) +
           3 * fold(x, size.width, Edge::mirror);
  };
  const Sample* middle = pixel(static_cast<int>(oval_.centre.x), static_cast<int>(oval_.centre.y));
  auto* out = reinterpret_cast<Sample*>(paint_.data());
  for (int y = area.rows.begin; y < area.rows.end; ++y, out += (kLayers - 1) * size_.width) {
    for (int x = area.columns.begin; x < area.columns.end; ++x, ++out) {
      const Sample* colour = pixel(x, y);
      int difference = 0;
      for (int c = 0; c < 3; ++c) {
        out[c * size_.width] = colour[c];
        difference = std::max(difference, std::abs(colour[c] - middle[c]));
      }
      const double dome = std::max(1 - oval_.squared_distance({x + 0.5, y + 0.5}), 0.0);
      const double likeness = std::max(1 - difference / (kFull * kOtherPaint), 0.0);
      out[3 * size_.width] =
          static_cast<Sample>(kFull * dome * (kLeastHeight + (1 - kLeastHeight) * likeness));
    }
  }
}

int64_t Stroke::bytes() const {
  return int64_t{sizeof(Stroke)} + std::ssize(paint_);
}

void Stroke::follow(const Scene& scene) {
  // The flow leads back from where the stroke now is, which has to be guessed first.
  Vector2 back;
  for (int round = 0; round < 3; ++round) back = scene.flow(oval_.centre - back);
  oval_.centre = oval_.centre - back;
  for (int i = 0; i < kTips; ++i)
    slips_[i] = slips_[i] + scene.flow(oval_.place(kTipPlaces[i].x, kTipPlaces[i].y)) - back;
  compare(scene);
}

void Stroke::compare(const Scene& scene) {
  Tint sums{};
  Tint squares{};
  float count = 0;
  for (int i = 0; i < kProbes; ++i) {
    const Vector2 at = oval_.place(kProbePlaces[i].x, kProbePlaces[i].y);
    if (!scene.holds(at)) continue;
    const Tint now = scene.colour(at);
    for (int c = 0; c < 3; ++c) {
      const float change = now[c] - seen_[i][c];
      sums[c] += change;
      squares[c] += change * change;
    }
    ++count;
  }
  if (count == 0) return;
  float variance = 0;
  for (int c = 0; c < 3; ++c) {
    const float mean = sums[c] / count;
    variance = std::max(variance, squares[c] / count - mean * mean);
    change_[c] = std::clamp(change_[c], mean - kLeastChange, mean + kLeastChange);
  }
  mismatch_ = std::sqrt(variance);
}

bool Stroke::is_worn() const {
  const double patience = (2 + 2 * rank_) / 3;
  const double most_slip = patience * kMostSlip * oval_.half_length;
  return std::any_of(slips_.begin(), slips_.end(),
                     [&](Vector2 slip) { return slip.dot(slip) > most_slip * most_slip; }) ||
         std::any_of(change_.begin(), change_.end(),
                     [&](float change) { return std::fabs(change) > patience * kMostChange; });
}

void Stroke::draw(StrokeCanvas& canvas, double strength) const {
  depth_ == 8 ? draw_samples<uint8_t>(canvas, static_cast<float>(strength))
              : draw_samples<uint16_t>(canvas, static_cast<float>(strength));
}

template <class Sample>
void Stroke::draw_samples(StrokeCanvas& canvas, float strength) const {
  constexpr float kFull = (1 << (8 * sizeof(Sample))) - 1;
  // The canvas's pixel (x, y) lies at (x, y) + `offset` in the paint.
  const Vector2 offset = Vector2() - oval_.centre - corner_;
  const Cell whole{static_cast<int>(std::floor(offset.x)), static_cast<int>(std::floor(offset.y))};
  const Range columns = Range{1, size_.width - 2}.shifted(-whole.x).clipped(canvas.width);
  const Range rows{std::max(1 - whole.y, canvas.rows.begin),
                   std::min(size_.height - 2 - whole.y, canvas.rows.end)};
  if (columns.empty() || rows.empty()) return;

  // A border is about a pixel wide, whatever the stroke's size.
  Shading shading{
      {}, {}, strength / kFull, static_cast<float>(std::max(oval_.half_width / 4, 1.0))};
  for (int c = 0; c < 3; ++c) {
    shading.gain[c] = std::max(1 + change_[c] / (mean_[c] + kBelowBlack), 0.0F);
    shading.offset[c] = kFull * kBelowBlack * (shading.gain[c] - 1);
  }
  // All the layers of all the rows are resampled as one long row.
  const int pitch = kLayers * size_.width;
  const int count = rows.size() * pitch;
  thread_local std::vector<float> down;
  thread_local std::vector<float> both;
  down.resize(std::max<size_t>(down.size(), count));
  both.resize(down.size());
  weigh(reinterpret_cast<const Sample*>(paint_.data()) + (rows.begin + whole.y - 1) * pitch, pitch,
        cubic_weights(offset.y - whole.y), count, down.data());
  weigh(down.data(), 1, cubic_weights(offset.x - whole.x), count - 3, both.data());
  for (int j = 0; j < rows.size(); ++j) {
    lay_row(&both[j * pitch + columns.begin + whole.x - 1], size_.width, shading, columns.size(),
            canvas,
            size_t{1} * (rows.begin + j - canvas.rows.begin) * canvas.width + columns.begin);
  }
}

}  // namespace morphogen::inline effects

#include "io/metadata/cicp.h"

#include <algorithm>
#include <cmath>

#include "core/exact_math.h"
#include "core/threads.h"

namespace morphogen::inline io {
namespace {

using Vector3 = std::array<double, 3>;
using Matrix3 = std::array<Vector3, 3>;

constexpr double kReferenceWhiteNits = 203;
/// HLG is relative; it is shown as on BT.2100's nominal display.
constexpr double kHlgPeakNits = 1000;
/// Light up to this share of white is kept as it is, and all above is squeezed into the rest.
constexpr float kShoulder = 0.85F;

constexpr int kLevels = 65536;

Vector3 times(const Matrix3& m, const Vector3& v) {
  Vector3 result{};
  for (int i = 0; i < 3; ++i) result[i] = m[i][0] * v[0] + m[i][1] * v[1] + m[i][2] * v[2];
  return result;
}

Matrix3 inverse(const Matrix3& m) {
  const auto cofactor = [&](int i, int j) {
    return m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
           m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
  };
  const double determinant =
      m[0][0] * cofactor(0, 0) + m[0][1] * cofactor(0, 1) + m[0][2] * cofactor(0, 2);
  Matrix3 result{};
  for (int i = 0; i < 9; ++i) result[i / 3][i % 3] = cofactor(i % 3, i / 3) / determinant;
  return result;
}

/// From RGB to Bradford's cone responses, over those of the space's own white.
Matrix3 to_adapted_cones(const Chromaticities& space) {
  constexpr Matrix3 kBradford{
      {{0.8951, 0.2664, -0.1614}, {-0.7502, 1.7135, 0.0367}, {0.0389, -0.0685, 1.0296}}};
  const auto cones = [&](int which) {
    const auto [x, y] = space[which];
    return times(kBradford, {x, y, 1 - x - y});
  };
  Matrix3 matrix{};
  for (int i = 0; i < 9; ++i) matrix[i / 3][i % 3] = cones(i % 3)[i / 3] / cones(3)[i / 3];
  const Vector3 strengths = times(inverse(matrix), {1, 1, 1});
  for (int i = 0; i < 9; ++i) matrix[i / 3][i % 3] *= strengths[i % 3];
  return matrix;
}

Chromaticities chromaticities_numbered(int primaries) {
  constexpr auto kD65 = kSrgbChromaticities[3];
  if (primaries == Cicp::kRec2020) return {{{0.708, 0.292}, {0.170, 0.797}, {0.131, 0.046}, kD65}};
  if (primaries != Cicp::kDisplayP3 && primaries != Cicp::kCinemaP3) return kSrgbChromaticities;
  return {{{0.680, 0.320},
           {0.265, 0.690},
           {0.150, 0.060},
           primaries == Cicp::kDisplayP3 ? kD65 : std::array{0.314, 0.351}}};
}

/// SMPTE ST 2084.
double pq_light(double signal) {
  const double root = exact::pow(signal, 4096.0 / (2523 * 128));
  const double ratio = std::max(root - 3424.0 / 4096, 0.0) / ((2413 - 2392 * root) * 32 / 4096);
  return 10000 / kReferenceWhiteNits * exact::pow(ratio, 16384.0 / 2610);
}

/// The scene's light, from 0 to 1, by BT.2100.
double hlg_light(double signal) {
  if (signal <= 0.5) return signal * signal / 3;
  return (exact::exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12;
}

/// BT.2100's system gamma of 1.2, as a gain for a scene's luminance.
double hlg_gain(double luminance) {
  return kHlgPeakNits / kReferenceWhiteNits * exact::pow(luminance, 0.2);
}

double unchanged(double signal) {
  return signal;
}

/// Made once, since every frame of a video needs it.
template <double (*kCurve)(double)>
const std::vector<float>& table_of() {
  static const std::vector<float> table = [] {
    std::vector<float> values(kLevels);
    for (int i = 0; i < kLevels; ++i) values[i] = static_cast<float>(kCurve(i / (kLevels - 1.0)));
    return values;
  }();
  return table;
}

template <double (*kCurve)(double)>
const std::vector<uint16_t>& levels_of() {
  static const std::vector<uint16_t> levels = [] {
    std::vector<uint16_t> values(kLevels);
    for (int i = 0; i < kLevels; ++i)
      values[i] = static_cast<uint16_t>(std::lround(65535 * kCurve(i / 65535.0)));
    return values;
  }();
  return levels;
}

class CicpSource final : public RowSource {
 public:
  CicpSource(std::unique_ptr<RowSource> source, Cicp colour)
      : source_(std::move(source)),
        format_(source_->format()),
        encoder_(chromaticities_numbered(colour.primaries)),
        high_range_(colour.is_high_range()),
        narrow_(colour.narrow),
        light_(colour.transfer == Cicp::kPq       ? table_of<pq_light>()
               : colour.transfer == Cicp::kHlg    ? table_of<hlg_light>()
               : colour.transfer == Cicp::kLinear ? table_of<unchanged>()
                                                  : table_of<exact::srgb_light>()),
        gain_(colour.transfer == Cicp::kHlg ? &table_of<hlg_gain>() : nullptr) {
    format_.depth = 16;
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  [[nodiscard]] int64_t footprint() const override { return source_->footprint() + 10 * kLevels; }

  void read(uint8_t* row) override {
    source_->read(row);
    auto* samples = reinterpret_cast<uint16_t*>(row);
    if (source_->format().depth == 8) {
      for (int64_t i = int64_t{format_.size.width} * format_.channels - 1; i >= 0; --i)
        samples[i] = static_cast<uint16_t>(257 * row[i]);
    }
    parallel_ranges({0, format_.size.width}, 1024, [&](Range part) {
      for (int64_t x = part.begin; x < part.end; ++x) convert(samples + x * format_.channels);
    });
  }

 private:
  void convert(uint16_t* pixel) const {
    const int colours = format_.colours();
    for (int c = 0; narrow_ && c < colours; ++c)
      pixel[c] =
          static_cast<uint16_t>(std::clamp((pixel[c] - 16 * 257) * 255 / 219, 0, kLevels - 1));
    std::array<float, 3> light{};
    for (int c = 0; c < 3; ++c) light[c] = light_[pixel[colours == 3 ? c : 0]];
    float gain = 1;
    if (gain_ != nullptr) {
      const float luminance = 0.2627F * light[0] + 0.6780F * light[1] + 0.0593F * light[2];
      gain = (*gain_)[std::min(static_cast<int>(luminance * kLevels), kLevels - 1)];
    }
    light = encoder_.in_srgb_primaries(light);
    // All three are scaled alike, so that a bright colour keeps its hue.
    if (const float peak = gain * std::max({light[0], light[1], light[2]});
        high_range_ && peak > kShoulder) {
      const float over = peak - kShoulder;
      gain *= (kShoulder + (1 - kShoulder) * over / (over + 1 - kShoulder)) / peak;
    }
    for (int c = 0; c < colours; ++c) pixel[c] = encoder_.encoded(gain * light[c]);
  }

  std::unique_ptr<RowSource> source_;
  PictureFormat format_;
  LightEncoder encoder_;
  bool high_range_;
  bool narrow_;
  const std::vector<float>& light_;
  const std::vector<float>* gain_;
};

}  // namespace

bool Cicp::differs_from_srgb() const {
  return chromaticities_numbered(primaries) != kSrgbChromaticities || transfer == kLinear ||
         is_high_range() || narrow;
}

LightEncoder::LightEncoder(const Chromaticities& from, Colour backdrop, bool as_data)
    : levels_(as_data ? levels_of<unchanged>() : levels_of<exact::srgb_encoded>()) {
  const auto light = [&](int c) {
    return static_cast<float>(exact::srgb_light(backdrop[c] / 255.0));
  };
  if (backdrop != kWhiteColour) backdrop_ = {light(0), light(1), light(2)};
  const Matrix3 there = to_adapted_cones(as_data ? kSrgbChromaticities : from);
  const Matrix3 back = inverse(to_adapted_cones(kSrgbChromaticities));
  for (int j = 0; j < 3; ++j) {
    const Vector3 column = times(back, {there[0][j], there[1][j], there[2][j]});
    for (int i = 0; i < 3; ++i) matrix_[i][j] = static_cast<float>(column[i]);
  }
}

std::array<uint16_t, 4> LightEncoder::pixel(const std::array<float, 3>& light, float alpha) const {
  alpha = alpha > 0 ? std::min(alpha, 1.0F) : 0;
  const bool glows = backdrop_ && alpha < 1 && std::max({light[0], light[1], light[2]}) > alpha;
  const float cover = glows ? 1 : alpha;
  const auto straight = [cover](float part) {
    return cover > 0 && !std::isnan(part) ? std::clamp(part / cover, -1e5F, 1e5F) : 0;
  };
  auto shown = in_srgb_primaries({straight(light[0]), straight(light[1]), straight(light[2])});
  for (int c = 0; glows && c < 3; ++c) shown[c] += (1 - alpha) * (*backdrop_)[c];
  return {encoded(shown[0]), encoded(shown[1]), encoded(shown[2]),
          static_cast<uint16_t>(std::lround(65535 * cover))};
}

std::array<float, 3> LightEncoder::in_srgb_primaries(const std::array<float, 3>& light) const {
  std::array<float, 3> result{};
  for (int i = 0; i < 3; ++i)
    result[i] = matrix_[i][0] * light[0] + matrix_[i][1] * light[1] + matrix_[i][2] * light[2];
  return result;
}

std::unique_ptr<RowSource> cicp_to_srgb(std::unique_ptr<RowSource> source, Cicp colour) {
  if (!colour.differs_from_srgb()) return source;
  return std::make_unique<CicpSource>(std::move(source), colour);
}

}  // namespace morphogen::inline io

#include "press/ink_mixer.h"

#include <cmath>
#include <tuple>

#include "core/exact_math.h"

namespace morphogen::inline press {
namespace {

using Amounts = InkMixer::Amounts;
using Triple = InkMixer::Triple;

/// Many mixtures may give one colour. These choose among them, for the inks that are most like it
/// and for less ink; each is the squared ΔE that a whole ink's worth is traded for.
constexpr double kPull = 4;
constexpr double kThrift = 4;
/// Likewise for passing the limit.
constexpr double kLimitStiffness = 1e5;
constexpr int kMostRounds = 30;
/// Lightness holds the drawing. Where few inks cannot match a hue, a plain ΔE would give that up
/// too, and wash out a face.
constexpr double kLightnessWeight = 2.5;

/// A function on 0 to 1, tabulated since the exact ones are slow.
class Tabulated {
 public:
  explicit Tabulated(double (*function)(double)) {
    for (int i = 0; i <= kSteps; ++i) values_.push_back(function(1.0 * i / kSteps));
  }

  /// Its value and its slope.
  [[nodiscard]] std::pair<double, double> operator()(double x) const {
    const int low = std::clamp(static_cast<int>(x * kSteps), 0, kSteps - 1);
    const double slope = (values_[low + 1] - values_[low]) * kSteps;
    return {values_[low] + slope * (x - 1.0 * low / kSteps), slope};
  }

 private:
  static constexpr int kSteps = 4096;

  std::vector<double> values_;
};

const Tabulated& light_of() {
  static const Tabulated table(exact::srgb_light);
  return table;
}

/// CIELAB of some light, with its lightness weighted; and of small changes to it.
class LabNear {
 public:
  explicit LabNear(const Triple& light) {
    static const Tabulated compressed([](double t) {
      return t > 216.0 / 24389 ? exact::pow(t, 1.0 / 3) : t * 841 / 108 + 4.0 / 29;
    });
    const Triple xyz = xyz_of(light);
    for (int c = 0; c < 3; ++c) std::tie(values_[c], slopes_[c]) = compressed(xyz[c]);
  }

  [[nodiscard]] Triple lab() const {
    Triple lab = opposed(values_);
    lab[0] -= 16 * kLightnessWeight;
    return lab;
  }

  [[nodiscard]] Triple change(const Triple& light) const {
    const Triple xyz = xyz_of(light);
    return opposed({xyz[0] * slopes_[0], xyz[1] * slopes_[1], xyz[2] * slopes_[2]});
  }

 private:
  /// As shares of sRGB's white.
  static Triple xyz_of(const Triple& rgb) {
    return {0.43395 * rgb[0] + 0.37621 * rgb[1] + 0.18984 * rgb[2],
            0.21267 * rgb[0] + 0.71515 * rgb[1] + 0.07218 * rgb[2],
            0.01776 * rgb[0] + 0.10947 * rgb[1] + 0.87277 * rgb[2]};
  }
  static Triple opposed(const Triple& f) {
    return {116 * kLightnessWeight * f[1], 500 * (f[0] - f[1]), 200 * (f[1] - f[2])};
  }

  Triple values_{};
  Triple slopes_{};
};

double dot(const Triple& a, const Triple& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

Triple minus(const Triple& a, const Triple& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

/// A cost near some amounts: its value, and half of its gradient and of its curvature.
struct Quadratic {
  int count = 0;
  double value = 0;
  Amounts gradient{};
  std::array<Amounts, InkMixer::kMostInks> curvature{};

  /// Adds the square of a term that has this value and these slopes.
  void add_square(double term, const Amounts& slopes, double weight = 1) {
    value += weight * term * term;
    for (int i = 0; i < count; ++i) {
      gradient[i] += weight * term * slopes[i];
      for (int j = 0; j < count; ++j) curvature[i][j] += weight * slopes[i] * slopes[j];
    }
  }

  /// Newton's step, by Gaussian elimination, for the inks that are not pressed against an end.
  [[nodiscard]] Amounts step_from(const Amounts& at) const {
    Quadratic rest = *this;
    for (int i = 0; i < count; ++i) {
      if (!(at[i] <= 0 && gradient[i] > 0) && !(at[i] >= 1 && gradient[i] < 0)) continue;
      for (int j = 0; j < count; ++j) rest.curvature[i][j] = rest.curvature[j][i] = i == j ? 1 : 0;
      rest.gradient[i] = 0;
    }
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j < count; ++j) {
        const double share = j == i ? 0 : rest.curvature[j][i] / rest.curvature[i][i];
        for (int k = i; k < count; ++k) rest.curvature[j][k] -= share * rest.curvature[i][k];
        rest.gradient[j] -= share * rest.gradient[i];
      }
    }
    Amounts step{};
    for (int i = 0; i < count; ++i) step[i] = -rest.gradient[i] / rest.curvature[i][i];
    return step;
  }
};

}  // namespace

InkMixer::InkMixer(const Inking& inking, bool linear, std::optional<Limit> limit)
    : inking_(inking),
      count_(static_cast<int>(inking.inks.size())),
      linear_(linear),
      limit_(std::move(limit)),
      lightest_(inking.ground()) {
  const Colour paper = inking.paper.value_or(kWhiteColour);
  const auto shares_of = [](Colour colour) {
    return Triple{colour[0] / 255.0, colour[1] / 255.0, colour[2] / 255.0};
  };
  overprints_ = {shares_of(inking.ground())};
  for (int i = 0; i < count_; ++i) {
    const Colour layer = inking.layer(i);
    const bool opaque = inking.inks[i].opaque;
    for (int under = 0; under < 1 << i; ++under) {
      Triple colour = overprints_[under];
      for (int c = 0; c < 3; ++c) colour[c] = (opaque ? 1 : colour[c]) * layer[c] / 255;
      overprints_.push_back(colour);
    }
    if (opaque)
      lightest_ = {std::max(lightest_.red, layer.red), std::max(lightest_.green, layer.green),
                   std::max(lightest_.blue, layer.blue)};
  }
  for (Triple& colour : overprints_) {
    for (double& value : colour) value = linear ? light_of()(value).first : value;
  }
  for (const Ink& ink : inking.inks) anchors_.push_back(lab_of(ink.colour));
  anchors_.push_back(lab_of(paper));
}

/// What is lighter than any print counts as the lightest, so that white leaves a tinted paper bare.
Triple InkMixer::lab_of(Colour colour) const {
  Triple light{};
  for (int c = 0; c < 3; ++c)
    light[c] = light_of()(std::min(colour[c], lightest_[c]) / 255.0).first;
  return LabNear(light).lab();
}

/// Marks of different inks overlap by chance, as in Demichel's equations. The inks are blended out
/// of the overprints one at a time, from the last.
InkMixer::Print InkMixer::print(const Amounts& amounts) const {
  std::array<Triple, 2 << kMostInks> levels;  // The overprints of the first i inks start at 2^i.
  std::copy(overprints_.begin(), overprints_.end(), levels.begin() + (1 << count_));
  for (int i = count_ - 1; i >= 0; --i) {
    for (int set = 0; set < 1 << i; ++set) {
      const Triple& bare = levels[(2 << i) + set];
      const Triple& inked = levels[(3 << i) + set];
      for (int c = 0; c < 3; ++c)
        levels[(1 << i) + set][c] = bare[c] + amounts[i] * (inked[c] - bare[c]);
    }
  }
  Triple light = levels[1];
  Triple steepness{1, 1, 1};
  for (int c = 0; c < 3 && !linear_; ++c)
    std::tie(light[c], steepness[c]) = light_of()(levels[1][c]);
  const LabNear near(light);

  Print made{near.lab()};
  std::array<double, 1 << kMostInks> areas;
  areas[0] = 1;
  for (int i = 0; i < count_; ++i) {
    Triple change{};
    for (int set = 0; set < 1 << i; ++set) {
      for (int c = 0; c < 3; ++c)
        change[c] +=
            areas[set] * steepness[c] * (levels[(3 << i) + set][c] - levels[(2 << i) + set][c]);
      areas[set + (1 << i)] = areas[set] * amounts[i];
      areas[set] *= 1 - amounts[i];
    }
    made.slopes[i] = near.change(change);
  }
  return made;
}

/// Each ink by how near the colour is to its own.
Amounts InkMixer::preferred(const Triple& lab) const {
  Amounts shares{};
  double total = 0;
  for (int i = 0; i <= count_; ++i) {
    const Triple away = minus(lab, anchors_[i]);
    const double weight = 1 / (dot(away, away) * dot(away, away) + 1e-6);
    if (i < count_) shares[i] = weight;
    total += weight;
  }
  for (double& share : shares) share /= total;
  return shares;
}

double InkMixer::sent(int ink, double amount) const {
  return limit_->curves.empty() ? amount : limit_->curves[ink].sent_for(amount);
}

/// By Gauss and Newton's method.
Amounts InkMixer::solve(const Triple& lab, const Amounts& prior, bool limited) const {
  const auto cost_at = [&](const Amounts& amounts) {
    const Print made = print(amounts);
    Quadratic cost{count_};
    Amounts slopes{};
    for (int c = 0; c < 3; ++c) {
      for (int i = 0; i < count_; ++i) slopes[i] = made.slopes[i][c];
      cost.add_square(made.lab[c] - lab[c], slopes);
    }
    double total = 0;
    for (int i = 0; i < count_; ++i) {
      const double strayed = amounts[i] - prior[i];
      cost.value += kPull * strayed * strayed + kThrift * (1 - prior[i]) * amounts[i];
      cost.gradient[i] += kPull * strayed + kThrift * (1 - prior[i]) / 2;
      cost.curvature[i][i] += kPull;
      if (!limited) continue;
      constexpr double kNearby = 0.02;
      const double from = std::clamp(amounts[i] - kNearby / 2, 0.0, 1 - kNearby);
      total += sent(i, amounts[i]);
      slopes[i] = (sent(i, from + kNearby) - sent(i, from)) / kNearby;
    }
    if (limited) cost.add_square(total - limit_->total, slopes, kLimitStiffness);
    return cost;
  };

  Amounts amounts = prior;
  Quadratic cost = cost_at(amounts);
  // Levenberg's damping turns a step that fails into a shorter one, nearer to straight downhill.
  double damping = 0;
  for (int round = 0; round < kMostRounds; ++round) {
    Quadratic damped = cost;
    for (int i = 0; i < count_; ++i) damped.curvature[i][i] += damping;
    Amounts next = damped.step_from(amounts);
    double moved = 0;
    for (int i = 0; i < count_; ++i) {
      next[i] = std::clamp(amounts[i] + next[i], 0.0, 1.0);
      moved += std::abs(next[i] - amounts[i]);
    }
    if (moved < 1e-3) break;
    const Quadratic tried = cost_at(next);
    const bool better = tried.value < cost.value;
    damping = better ? damping / 4 : std::max(8 * damping, 50.0);
    if (better) std::tie(amounts, cost) = std::pair(next, tried);
  }
  for (int i = 0; i < count_; ++i) {
    const double beyond = amounts[i] - cost.gradient[i] / cost.curvature[i][i];
    if (amounts[i] <= 0) amounts[i] = std::clamp(beyond, -0.25, 0.0);
    if (amounts[i] >= 1) amounts[i] = std::clamp(beyond, 1.0, 1.25);
  }
  return amounts;
}

Amounts InkMixer::mix(Colour colour) const {
  for (int i = 0; i < count_; ++i) {
    if (colour != inking_.inks[i].colour) continue;
    Amounts alone{};
    alone[i] = 1;
    return alone;
  }
  const Triple lab = lab_of(colour);
  const Amounts prior = preferred(lab);
  const Amounts amounts = solve(lab, prior, false);
  double total = 0;
  for (int i = 0; limit_ && i < count_; ++i) total += sent(i, std::clamp(amounts[i], 0.0, 1.0));
  return limit_ && total > limit_->total ? solve(lab, prior, true) : amounts;
}

}  // namespace morphogen::inline press

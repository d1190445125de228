// Fits cubics to points by least squares. Each segment leaves in the direction in which the last
// one arrived, chooses its own way of arriving, and is made as long as it can be. Distances are
// taken across the curve, so that few rounds are needed.
#include "vector/curves.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>

#include "core/fixed.h"
#include "vector/tracer.h"

namespace morphogen::inline vector {
namespace {

struct Vector {
  double x = 0;
  double y = 0;

  Vector operator+(Vector other) const { return {x + other.x, y + other.y}; }
  Vector operator-(Vector other) const { return {x - other.x, y - other.y}; }
  Vector operator*(double factor) const { return {x * factor, y * factor}; }
  [[nodiscard]] double dot(Vector other) const { return x * other.x + y * other.y; }
  [[nodiscard]] double cross(Vector other) const { return x * other.y - y * other.x; }
  [[nodiscard]] double length() const { return std::sqrt(dot(*this)); }
  [[nodiscard]] Vector turned() const { return {-y, x}; }
  [[nodiscard]] Vector unit() const { return *this * (1 / std::max(length(), 1e-12)); }
};

Point in_curve_units(Vector samples) {
  return {static_cast<int32_t>(std::floor(samples.x * kCurveUnits + 0.5)),
          static_cast<int32_t>(std::floor(samples.y * kCurveUnits + 0.5))};
}

/// A traced point, and the directions in which the curve comes to it and leaves it.
struct Knot {
  Vector at;
  double along = 0;  ///< The length of the polygon so far.
  Vector in{};
  Vector out{};
  bool is_corner = false;
};

/// Tangents are measured over at least this many samples each way.
constexpr double kTangentReach = 0.7;
/// The cosine of the turn, over that distance, that makes a corner.
constexpr double kCornerCosine = -0.5;
/// A segment has no more points than this, which bounds the work for each.
constexpr int kMostKnots = 400;

std::vector<Knot> knots_of(std::span<const Point> points, bool closed, Size picture) {
  std::vector<Knot> knots;
  knots.reserve(points.size() + 1);
  for (size_t i = 0; i < points.size(); ++i) {
    const bool repeats = i > 0 ? points[i] == points[i - 1] : closed && points[0] == points.back();
    if (!repeats)
      knots.push_back({Vector{1.0 * points[i].x, 1.0 * points[i].y} * (1.0 / Tracer::kUnits)});
  }
  const auto count = static_cast<int>(knots.size());
  const auto knot = [&](int i) -> const Knot& {
    return knots[closed ? fold(i, count, Edge::wrap) : std::clamp(i, 0, count - 1)];
  };
  const auto chord = [&](int from, int way) {
    Vector found;
    for (int i = 1; i <= std::min(count / 2, 4) && found.dot(found) < kTangentReach * kTangentReach;
         ++i)
      found = (knot(from + way * i).at - knots[from].at) * way;
    return found;
  };
  const auto side_of = [&](int i) {
    const Vector at = knot(i).at;
    return at.x <= 0                ? 1
           : at.y <= 0              ? 2
           : at.x >= picture.width  ? 3
           : at.y >= picture.height ? 4
                                    : 0;
  };
  std::vector<double> cosines(count);
  for (int i = 0; i < count; ++i) {
    const Vector in = knots[i].in = chord(i, -1);
    const Vector out = knots[i].out = chord(i, 1);
    // Only a corner's matters.
    cosines[i] = in.dot(out) < 0 ? in.unit().dot(out.unit()) : 0;
  }
  const auto is_sharpest = [&](int i) {
    return cosines[i] < kCornerCosine && cosines[i] < cosines[(i + count - 1) % count] &&
           cosines[i] <= cosines[(i + 1) % count];
  };
  for (int i = 0; i < count; ++i) {
    Knot& here = knots[i];
    const Vector in = here.in;
    const Vector out = here.out;
    const int side = closed ? side_of(i) : 0;
    here.is_corner = (!closed && (i == 0 || i == count - 1)) || is_sharpest(i) ||
                     (side != 0 && (side_of(i - 1) != side || side_of(i + 1) != side));
    // The tangent of the circle through the three points.
    const Vector smooth = (in * out.dot(out) + out * in.dot(in)).unit();
    here.in = here.is_corner ? in.unit() : smooth;
    here.out = here.is_corner ? out.unit() : smooth;
  }
  if (closed && count > 0) {
    const auto corner =
        std::find_if(knots.begin(), knots.end(), [](const Knot& k) { return k.is_corner; });
    std::rotate(knots.begin(), corner == knots.end() ? knots.begin() : corner, knots.end());
    knots.push_back(knots.front());
  }
  for (size_t i = 1; i < knots.size(); ++i)
    knots[i].along = knots[i - 1].along + (knots[i].at - knots[i - 1].at).length();
  return knots;
}

/// The root mean square of a segment's misses may be this share of the tolerance.
constexpr double kMeanMiss = 0.35;
/// How firmly a handle is held to its tangent: not at all, or past any pull of the points.
constexpr double kLoose = 0.003;
constexpr double kRigid = 1e6;
/// For each point. It keeps a step short where the points say little about a handle.
constexpr double kFitDamping = 0.0005;

/// A segment's two handles, each as its length along the tangent and its swing away from it.
using Handles = std::array<double, 4>;

/// Four numbers in one vector.
using Quad = double __attribute__((vector_size(4 * sizeof(double))));

/// The normal equations of least squares.
struct Equations {
  Quad products[4]{};
  Quad pulls{};

  void add(const Handles& slopes, double miss, double weight) {
    const Quad all{slopes[0], slopes[1], slopes[2], slopes[3]};
    pulls += weight * all * miss;
    MORPHOGEN_UNROLLED
    for (int i = 0; i < 4; ++i) products[i] += weight * slopes[i] * all;
  }

  /// It uses them up.
  Handles solve() {
    Quad pivots{};
    MORPHOGEN_UNROLLED
    for (int i = 0; i < 4; ++i) {
      pivots[i] = products[i][i];
      Quad shares =
          Quad{products[0][i], products[1][i], products[2][i], products[3][i]} / pivots[i];
      shares[i] = 0;
      pulls -= shares * pulls[i];
      MORPHOGEN_UNROLLED
      for (int j = 0; j < 4; ++j) {
        if (j != i) products[j] -= shares[j] * products[i];
      }
    }
    pulls /= pivots;
    return {pulls[0], pulls[1], pulls[2], pulls[3]};
  }
};

struct Fit {
  Vector first;  ///< From the start to its control point.
  Vector last;   ///< From the other control point to the end.
};

class SegmentFitter {
 public:
  /// The segments that are now tried begin at the first of these.
  void start(std::span<const Knot> knots, Vector out, double tolerance) {
    knots_ = knots;
    out_ = out;
    tolerance_ = tolerance;
    copied_ = 0;
  }

  /// To the knot with this index, if a segment can pass all those before.
  MORPHOGEN_CLONED_FOR_AVX2 __attribute__((flatten)) std::optional<Fit> fit(int last) {
    constexpr int kRounds = 5;
    const Knot& from = knots_.front();
    const Knot& to = knots_[last];
    const double length = to.along - from.along;
    const double count = last + 1;
    const int inner = last - 1;
    for (; copied_ < inner; ++copied_) {
      const Knot& knot = knots_[copied_ + 1];
      xs_[copied_] = knot.at.x - from.at.x;
      ys_[copied_] = knot.at.y - from.at.y;
      alongs_[copied_] = knot.along - from.along;
    }
    for (int i = 0; i < whole_quads(inner); ++i) places_[i] = alongs_[i] / length;
    const std::array ways{out_, out_.turned(), to.in, to.in.turned()};
    Handles handles{length / 3, 0, length / 3, 0};
    for (int round = 0;; ++round) {
      const Fit fit{ways[0] * handles[0] + ways[1] * handles[1],
                    ways[2] * handles[2] + ways[3] * handles[3]};
      if (inner == 0) return fit;
      measure(inner, to.at - from.at, fit, ways);
      if (round > 0) {
        const Miss miss = miss_of(inner);
        if (miss.worst <= tolerance_ && std::sqrt(miss.squares / count) <= tolerance_ * kMeanMiss)
          return fit;
        if (round == kRounds || (round > 1 && miss.worst > 3 * tolerance_)) return std::nullopt;
      }
      Equations equations;
      for (int i = 0; i < inner; ++i)
        equations.add({slopes_[0][i], slopes_[1][i], slopes_[2][i], slopes_[3][i]}, misses_[i],
                      weights_[i]);
      MORPHOGEN_UNROLLED
      for (int i = 0; i < 4; ++i) equations.products[i][i] += kFitDamping * count;
      equations.add({0, 1, 0, 0}, -handles[1], from.is_corner ? kLoose : kRigid);
      equations.add({0, 0, 0, 1}, -handles[3], kLoose);
      const Handles changes = equations.solve();
      MORPHOGEN_UNROLLED
      for (int i = 0; i < 4; ++i)
        handles[i] =
            clamp(handles[i] + changes[i], i % 2 == 0 ? length / 20 : -length / 2, length * 0.9);
    }
  }

 private:
  /// For each knot between the first and the last.
  using Values = std::array<double, kMostKnots + 4>;

  struct Miss {
    double worst = 0;
    double squares = 0;
  };

  /// Loops over so many need no scalar end.
  static int whole_quads(int count) { return (count + 3) & ~3; }

  [[nodiscard]] Miss miss_of(int count) const {
    Miss miss;
    for (int i = 0; i < count; ++i) {
      miss.worst = max(miss.worst, squares_[i]);
      miss.squares += squares_[i];
    }
    return {std::sqrt(miss.worst), miss.squares};
  }

  /// Moves each knot's place on the curve nearer to it, and finds its miss and its equation.
  void measure(int count, Vector whole, Fit fit, std::array<Vector, 4> ways) {
    // The curve, from its start, is a t + b t² + c t³.
    const Vector a = fit.first * 3;
    const Vector b = (whole - fit.last) * 3 - a * 2;
    const Vector c = whole - a - b;
    for (int i = 0; i < whole_quads(count); ++i) {
      const auto offset = [&](double t) {
        return Vector{xs_[i], ys_[i]} - (a + (b + c * t) * t) * t;
      };
      const double before = places_[i];
      const Vector speed = a + (b * 2 + c * (3 * before)) * before;
      const double inverse = 1 / (speed.dot(speed) + 1e-9);
      const double t =
          clamp(before + clamp(offset(before).dot(speed) * inverse, -0.25, 0.25), 0.0, 1.0);
      const Vector away = offset(t);
      const double p = 3 * t * (1 - t) * (1 - t);
      const double q = -3 * t * t * (1 - t);
      places_[i] = t;
      squares_[i] = away.dot(away);
      MORPHOGEN_UNROLLED
      for (int j = 0; j < 4; ++j) slopes_[j][i] = (j < 2 ? p : q) * speed.cross(ways[j]);
      misses_[i] = speed.cross(away);
      weights_[i] = inverse;
    }
  }

  std::span<const Knot> knots_;
  Vector out_;
  double tolerance_ = 0;
  int copied_ = 0;
  alignas(32) Values xs_{}, ys_{}, alongs_{}, places_{}, squares_{}, misses_{}, weights_{};
  alignas(32) std::array<Values, 4> slopes_{};
};

bool is_straight(std::span<const Knot> knots, double tolerance) {
  const Vector way = (knots.back().at - knots.front().at).unit();
  return way.dot(way) > 0.5 && std::all_of(knots.begin(), knots.end(), [&](const Knot& knot) {
           return std::abs(way.cross(knot.at - knots.front().at)) <= tolerance * kMeanMiss;
         });
}

/// For knots with no corner between the first and the last.
void add_segments(std::span<const Knot> knots, double tolerance, Curve& curve) {
  if (is_straight(knots, tolerance))
    return curve.segments.push_back({{}, {}, in_curve_units(knots.back().at), true});
  thread_local const auto own = std::make_unique<SegmentFitter>();
  SegmentFitter& fitter = *own;
  Vector out = knots.front().out;
  for (int guess = 12; knots.size() > 1;) {
    const int most = std::min(static_cast<int>(knots.size()) - 1, kMostKnots);
    int fits = 1;
    int fails = most + 1;
    fitter.start(knots, out, tolerance);
    Fit best = *fitter.fit(1);
    for (int tried = std::min(guess, most);
         fails - fits > 1 + fits / 16 || (fails > most && fits < most);) {
      const std::optional<Fit> found = fitter.fit(tried);
      best = found.value_or(best);
      (found ? fits : fails) = tried;
      tried = fails > most ? std::min(2 * fits, most) : (fits + fails) / 2;
    }
    const Vector end = knots[fits].at;
    curve.segments.push_back({in_curve_units(knots.front().at + best.first),
                              in_curve_units(end - best.last), in_curve_units(end)});
    out = best.last.unit();
    knots = knots.subspan(fits);
    guess = std::max(fits + fits / 4, 8);
  }
}

Curve fitted(std::span<const Knot> knots, double tolerance) {
  Curve curve{in_curve_units(knots.front().at)};
  for (size_t from = 0, to = 1; to < knots.size(); ++to) {
    if (!knots[to].is_corner && to + 1 < knots.size()) continue;
    add_segments(knots.subspan(from, to - from + 1), tolerance, curve);
    from = to;
  }
  return curve;
}

}  // namespace

Curve fit_outline(std::span<const Point> points, const Fitting& fitting) {
  const std::vector<Knot> knots = knots_of(points, true, fitting.picture);
  return knots.size() > 3 ? fitted(knots, fitting.tolerance) : Curve();
}

Curve fit_stroke(std::span<const Point> points, const Fitting& fitting) {
  Curve curve = fitted(knots_of(points, false, fitting.picture), fitting.tolerance);
  // Some programs drop a stroke that has no length.
  if (curve.segments.empty()) curve.segments = {{{}, {}, {curve.start.x + 1, curve.start.y}, true}};
  return curve;
}

}  // namespace morphogen::inline vector

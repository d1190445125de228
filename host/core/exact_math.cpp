#include "core/exact_math.h"

#include <algorithm>
#include <cmath>

namespace morphogen::exact {
namespace {

constexpr double kLn2 = 0.69314718055994530942;

/// The normal distribution's mass between 0 and z, over its density at z.
double mass_over_density(double z) {
  double term = z;
  double sum = z;
  for (int n = 3; std::fabs(term) > 1e-13 * std::fabs(sum); n += 2) {
    term *= z * z / n;
    sum += term;
  }
  return sum;
}

}  // namespace

double exp(double x) {
  if (x < -700) return 0;
  const double doublings = std::round(x / kLn2);
  const double rest = x - doublings * kLn2;
  double sum = 1;
  for (int n = 13; n > 0; --n) sum = 1 + sum * (rest / n);
  return std::ldexp(sum, static_cast<int>(doublings));
}

double log(double x) {
  int doublings = 0;
  const double mantissa = std::frexp(x, &doublings);
  const double t = (mantissa - 1) / (mantissa + 1);
  double sum = 0;
  for (int n = 33; n > 0; n -= 2) sum = 1.0 / n + sum * t * t;
  return 2 * t * sum + doublings * kLn2;
}

double pow(double base, double exponent) {
  return base == 0 ? 0 : exp(exponent * log(base));
}

Direction direction(double degrees) {
  const double reduced = std::fmod(degrees, 360);
  const double quarters = std::round(reduced / 90);
  const double t = (reduced - quarters * 90) * (kPi / 180);
  double cosine = 1;
  double sine = 1;
  for (int n = 18; n > 0; n -= 2) {
    cosine = 1 - cosine * t * t / (n * (n - 1));
    sine = 1 - sine * t * t / (n * (n + 1));
  }
  Direction result{cosine, sine * t};
  for (int turns = (static_cast<int>(quarters) + 4) % 4; turns > 0; --turns) {
    result = {-result.y, result.x};
  }
  return result;
}

double srgb_light(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : pow((encoded + 0.055) / 1.055, 2.4);
}

double srgb_encoded(double light) {
  return light <= 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055;
}

double normal_quantile(double p) {
  const double mass = std::clamp(p, 1e-9, 1 - 1e-9) - 0.5;
  // Newton's method from 0 cannot overshoot, since the distribution function bends away from it.
  double z = 0;
  for (int round = 0; round < 40; ++round) {
    const double step = mass * std::sqrt(2 * kPi) * exp(z * z / 2) - mass_over_density(z);
    z += step;
    if (std::fabs(step) < 1e-4) break;
  }
  return z;
}

}  // namespace morphogen::exact

// Transcendental functions built from IEEE 754's exactly rounded operations alone. libm's results
// differ between machines in the last place, and a filter tap must not.
#pragma once

namespace morphogen::exact {

inline constexpr double kPi = 3.14159265358979323846;

struct Direction {
  double x;
  double y;
};

double exp(double x);
/// `x` is positive.
double log(double x);
/// `base` is not negative.
double pow(double base, double exponent);
/// The cosine and sine of an angle, exact at multiples of 90 degrees.
Direction direction(double degrees);
/// The sRGB curve and its inverse, from 0 to 1.
double srgb_light(double encoded);
double srgb_encoded(double light);

/// The value that a standard normal variable stays below with probability `p`, within ±6.
double normal_quantile(double p);

}  // namespace morphogen::exact

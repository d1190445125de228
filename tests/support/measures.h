// The measures of a picture's quality, in floating point. They share no code with the product;
// docs/performance.md defines them.
#pragma once

#include <functional>
#include <vector>

#include "support/pictures.h"

namespace morphogen::test {

struct Grey {
  Size size;
  std::vector<double> values;

  Grey(Size size, const std::function<double(int, int)>& value);
  /// Colour becomes Rec. 601 luma.
  Grey(const Picture& picture);  // NOLINT(google-explicit-constructor)

  /// Mirrored beyond the edges.
  [[nodiscard]] double at(int x, int y) const;
  [[nodiscard]] double mean() const;
};

Grey operator-(const Grey& a, const Grey& b);
Grey blurred(const Grey& picture, double sigma);
/// Bicubic, as OpenCV does it.
Grey resized(const Grey& picture, Size size);
double mean_difference(const Grey& a, const Grey& b);

double tone_error(const Grey& source, const Grey& render, double radius);
double detail(const Grey& source, const Grey& render, double radius);
/// 1 where every edge runs at `degrees(x, y)`, 0 for no preference, −1 across.
double alignment(const Grey& render, const std::function<double(int, int)>& degrees);
double alignment(const Grey& render, double degrees);
/// The dominant wavelength, in pixels.
double period(const Grey& render);
/// How much of the texture is as fine as the pixels. An enlargement scores low.
double crispness(const Grey& render);
/// 1 where the finest texture is all lines and edges, and near 0 where it is noise.
double grain(const Grey& render);
/// How much of a source's finest detail is left at a phone's size: 1 for a copy.
double photograph_left(const Grey& source, const Grey& render);
double correlation(const Grey& a, const Grey& b);

// These look at the oval within a face's box.

double mean_in_face(const Grey& picture, Rect face);
/// The correlation at the scale of its features.
double likeness(const Grey& source, const Grey& render, Rect face);
/// How many lines would fit its height, at their mean spacing.
double lines_to_a_face(const Grey& render, Rect face);

/// The mean change from the last column to the first, or row, over that between any two.
double seam_of(const Grey& render, bool across);
/// How many separate patches of white (or of black) there are.
int count_patches(const Grey& render, bool white);

/// The sum of `picture` around (x, y) under a Gaussian, normalised and cut off at five sigmas.
double gaussian_mean(const Grey& picture, int x, int y, double along, double across,
                     double degrees);

}  // namespace morphogen::test

#include "support/footage.h"

#include <cmath>
#include <complex>
#include <numbers>

#include "support/renders.h"

namespace morphogen::test {
namespace {

/// Keys's cubic, with the a = −0.75 of OpenCV.
double cubic_at(const std::function<double(int, int)>& value, double x, double y) {
  const auto weight = [](double distance) {
    const double t = std::fabs(distance);
    return t <= 1 ? (1.25 * t - 2.25) * t * t + 1 : ((-0.75 * t + 3.75) * t - 6) * t + 3;
  };
  const auto left = static_cast<int>(std::floor(x));
  const auto top = static_cast<int>(std::floor(y));
  double sum = 0;
  for (int j = top - 1; j <= top + 2; ++j) {
    for (int i = left - 1; i <= left + 2; ++i) sum += weight(x - i) * weight(y - j) * value(i, j);
  }
  return sum;
}

}  // namespace

std::array<double, 2> Shot::earlier(double x, double y, int frames) const {
  const std::complex<double> middle(size.width / 2.0, size.height / 2.0);
  const std::complex<double> turn = std::polar(1 / zoom, degrees * std::numbers::pi / 180);
  const std::complex<double> place = middle +
                                     (std::complex(x, y) - middle) * std::pow(turn, frames) +
                                     std::complex(right, down) * (1.0 * frames);
  return {place.real(), place.imag()};
}

Picture Shot::frame(const Picture& scene, int number) const {
  const Size whole = scene.size();
  return make_picture(size, scene.format.channels, 8, [&](int x, int y, int channel) {
    const auto [from_x, from_y] = earlier(x, y, number);
    return cubic_at(
        [&](int i, int j) {
          return scene.at(fold(i, whole.width, Edge::mirror), fold(j, whole.height, Edge::mirror),
                          channel);
        },
        from_x + (whole.width - size.width) / 2.0, from_y + (whole.height - size.height) / 2.0);
  });
}

double Shot::slip(const Grey& before, const Grey& now) const {
  constexpr int kBorder = 16;
  double sum = 0;
  for (int y = kBorder; y < size.height - kBorder; ++y) {
    for (int x = kBorder; x < size.width - kBorder; ++x) {
      const auto [from_x, from_y] = earlier(x, y);
      sum += std::fabs(now.at(x, y) -
                       cubic_at([&](int i, int j) { return before.at(i, j); }, from_x, from_y));
    }
  }
  return sum / (size.width - 2 * kBorder) / (size.height - 2 * kBorder);
}

std::vector<Picture> filmed(Effect& effect, int frames, const std::function<Picture(int)>& frame) {
  std::vector<Picture> results;
  results.reserve(frames);
  for (int number = 0; number < frames; ++number) {
    results.push_back(render([&](RowSink& sink, const Context& context) {
      render_frame(effect, frame(number), {number, 0.6}, sink, context);
    }));
  }
  return results;
}

}  // namespace morphogen::test

#include "support/measures.h"

#include <fftw3.h>

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

namespace morphogen::test {
namespace {

constexpr double kDegree = std::numbers::pi / 180;

int mirrored(int i, int n) {
  while (i < 0 || i >= n) i = i < 0 ? -1 - i : 2 * n - 1 - i;
  return i;
}

double inner_product(const Grey& a, const Grey& b) {
  return std::inner_product(a.values.begin(), a.values.end(), b.values.begin(), 0.0);
}

/// Blurs along rows and transposes.
Grey blurred_and_turned(const Grey& picture, double sigma) {
  const int reach = static_cast<int>(std::ceil(4 * sigma));
  std::vector<double> taps;
  for (int d = -reach; d <= reach; ++d) taps.push_back(std::exp(-d * d / (2 * sigma * sigma)));
  const double total = std::accumulate(taps.begin(), taps.end(), 0.0);
  const int width = picture.size.width;
  std::vector<double> sums(picture.values.size());
  std::vector<double> row(width + 2 * reach);
  for (int y = 0; y < picture.size.height; ++y) {
    for (int x = -reach; x < width + reach; ++x) row[x + reach] = picture.at(x, y);
    double* const sum = &sums[size_t{1} * y * width];
    for (size_t t = 0; t < taps.size(); ++t) {
      for (int x = 0; x < width; ++x) sum[x] += taps[t] * row[x + t];
    }
  }
  return {{picture.size.height, width},
          [&](int y, int x) { return sums[size_t{1} * y * width + x] / total; }};
}

Grey resized_and_turned(const Grey& picture, int width) {
  return {{picture.size.height, width}, [&](int y, int x) {
            const double centre = (x + 0.5) * picture.size.width / width - 0.5;
            double sum = 0;
            for (int i = static_cast<int>(std::floor(centre)) - 1; i < centre + 2; ++i) {
              const double t = std::fabs(i - centre);
              sum += picture.at(i, y) *
                     (t < 1 ? (1.25 * t - 2.25) * t * t + 1 : -0.75 * (((t - 5) * t + 8) * t - 4));
            }
            return sum;
          }};
}

}  // namespace

Grey::Grey(Size size, const std::function<double(int, int)>& value) : size(size) {
  values.reserve(size.area());
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) values.push_back(value(x, y));
  }
}

Grey::Grey(const Picture& picture)
    : Grey(picture.size(), [&](int x, int y) {
        if (picture.format.channels < 3 && picture.format.palette.empty()) return picture.at(x, y);
        return 0.299 * picture.at(x, y, 0) + 0.587 * picture.at(x, y, 1) +
               0.114 * picture.at(x, y, 2);
      }) {}

double Grey::at(int x, int y) const {
  return values[size_t{1} * mirrored(y, size.height) * size.width + mirrored(x, size.width)];
}

double Grey::mean() const {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

Grey operator-(const Grey& a, const Grey& b) {
  if (a.size != b.size) throw std::logic_error("the pictures differ in size");
  return {a.size, [&](int x, int y) { return a.at(x, y) - b.at(x, y); }};
}

Grey blurred(const Grey& picture, double sigma) {
  return blurred_and_turned(blurred_and_turned(picture, sigma), sigma);
}

Grey resized(const Grey& picture, Size size) {
  Grey result = resized_and_turned(resized_and_turned(picture, size.width), size.height);
  for (double& value : result.values) value = std::clamp(value, 0.0, 1.0);
  return result;
}

double mean_difference(const Grey& a, const Grey& b) {
  Grey difference = a - b;
  for (double& value : difference.values) value = std::fabs(value);
  return difference.mean();
}

double tone_error(const Grey& source, const Grey& render, double radius) {
  const Grey error = blurred(render - source, 2 * radius);
  return std::sqrt(inner_product(error, error) / static_cast<double>(error.values.size()));
}

double detail(const Grey& source, const Grey& render, double radius) {
  const Grey a = blurred(source, radius / 2) - blurred(source, 2 * radius);
  const Grey b = blurred(render, radius / 2) - blurred(render, 2 * radius);
  return inner_product(a, b) / std::sqrt(inner_product(a, a) * inner_product(b, b));
}

double alignment(const Grey& render, const std::function<double(int, int)>& degrees) {
  const Grey smooth = blurred(render, 1);
  double along = 0;
  double total = 0;
  for (int y = 0; y < render.size.height; ++y) {
    for (int x = 0; x < render.size.width; ++x) {
      std::complex<double> gradient;
      for (int d = -1; d <= 1; ++d) {
        gradient +=
            (d == 0 ? 10.0 : 3.0) * std::complex(smooth.at(x + 1, y + d) - smooth.at(x - 1, y + d),
                                                 smooth.at(x + d, y - 1) - smooth.at(x + d, y + 1));
      }
      along -= (gradient * gradient * std::polar(1.0, -2 * kDegree * degrees(x, y))).real();
      total += std::norm(gradient);
    }
  }
  return along / total;
}

double alignment(const Grey& render, double degrees) {
  return alignment(render, [degrees](int /*x*/, int /*y*/) { return degrees; });
}

double period(const Grey& render) {
  const auto [width, height] = render.size;
  std::vector<std::complex<float>> spectrum;
  spectrum.reserve(render.values.size());
  const double mean = render.mean();
  for (const double value : render.values) spectrum.emplace_back(static_cast<float>(value - mean));
  auto* data = reinterpret_cast<fftwf_complex*>(spectrum.data());
  fftwf_plan plan = fftwf_plan_dft_2d(height, width, data, data, FFTW_FORWARD, FFTW_ESTIMATE);
  fftwf_execute(plan);
  fftwf_destroy_plan(plan);
  double total = 0;
  double moment = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const double weight = std::pow(std::abs(spectrum[y * width + x]), 4);
      total += weight;
      moment += weight * std::hypot(1.0 * std::min(x, width - x) / width,
                                    1.0 * std::min(y, height - y) / height);
    }
  }
  return total / moment;
}

double correlation(const Grey& a, const Grey& b) {
  const double mean_a = a.mean();
  const double mean_b = b.mean();
  const auto product = [](const Grey& p, double mean_p, const Grey& q, double mean_q) {
    return Grey(p.size, [&](int x, int y) { return (p.at(x, y) - mean_p) * (q.at(x, y) - mean_q); })
        .mean();
  };
  return product(a, mean_a, b, mean_b) /
         std::sqrt(product(a, mean_a, a, mean_a) * product(b, mean_b, b, mean_b));
}

double crispness(const Grey& render) {
  const auto power_above = [&](double sigma) {
    const Grey rest = render - blurred(render, sigma);
    return std::inner_product(rest.values.begin(), rest.values.end(), rest.values.begin(), 0.0);
  };
  return std::sqrt(power_above(1.5) / power_above(12));
}

double grain(const Grey& render) {
  const Grey fine = render - blurred(render, 1.5);
  const auto doubled = [&](int x, int y) {
    const auto scharr = [&](int dx, int dy) {
      const auto across = [&](int side) {
        return fine.at(x + dx + side * dy, y + dy + side * dx) -
               fine.at(x - dx + side * dy, y - dy + side * dx);
      };
      return 10 * across(0) + 3 * (across(-1) + across(1));
    };
    return std::complex(scharr(1, 0), scharr(0, 1)) * std::complex(scharr(1, 0), scharr(0, 1));
  };
  const Grey real = blurred({fine.size, [&](int x, int y) { return doubled(x, y).real(); }}, 6);
  const Grey imaginary =
      blurred({fine.size, [&](int x, int y) { return doubled(x, y).imag(); }}, 6);
  return Grey(fine.size,
              [&](int x, int y) { return std::hypot(real.at(x, y), imaginary.at(x, y)); })
             .mean() /
         Grey(fine.size, [&](int x, int y) { return std::abs(doubled(x, y)); }).mean();
}

double seam_of(const Grey& render, bool across) {
  const int length = across ? render.size.width : render.size.height;
  const int breadth = across ? render.size.height : render.size.width;
  std::vector<double> changes(length);
  for (int i = 0; i < length; ++i) {
    for (int j = 0; j < breadth; ++j) {
      const int next = (i + 1) % length;
      changes[i] += std::abs(across ? render.at(i, j) - render.at(next, j)
                                    : render.at(j, i) - render.at(j, next));
    }
  }
  return changes.back() * length / std::accumulate(changes.begin(), changes.end(), 0.0);
}

int count_patches(const Grey& render, bool white) {
  const auto [width, height] = render.size;
  std::vector<bool> seen(render.values.size());
  int patches = 0;
  for (int start = 0; start < width * height; ++start) {
    bool found = false;
    for (std::vector<int> waiting{start}; !waiting.empty();) {
      const int i = waiting.back();
      waiting.pop_back();
      if (seen[i] || (render.values[i] > 0.5) != white) continue;
      seen[i] = found = true;
      if (i % width > 0) waiting.push_back(i - 1);
      if (i % width < width - 1) waiting.push_back(i + 1);
      if (i >= width) waiting.push_back(i - width);
      if (i < width * (height - 1)) waiting.push_back(i + width);
    }
    patches += found ? 1 : 0;
  }
  return patches;
}

double gaussian_mean(const Grey& picture, int x, int y, double along, double across,
                     double degrees) {
  const int reach = static_cast<int>(5 * std::max(along, across));
  const double cosine = std::cos(degrees * kDegree);
  const double sine = std::sin(degrees * kDegree);
  double sum = 0;
  double total = 0;
  for (int up = -reach; up <= reach; ++up) {
    for (int right = -reach; right <= reach; ++right) {
      const double a = (right * cosine + up * sine) / along;
      const double b = (up * cosine - right * sine) / across;
      const double weight = std::exp(-(a * a + b * b) / 2);
      sum += weight * picture.at(x + right, y - up);
      total += weight;
    }
  }
  return sum / total;
}

namespace {

/// As one row.
Grey in_face(const Grey& picture, Rect face) {
  const auto off = [](int at, Range side) { return (at - side.begin) / (1.0 * side.size()) - 0.5; };
  Grey row({1, 1}, [](int /*x*/, int /*y*/) { return 0; });
  row.values.clear();
  for (int y = face.rows.begin; y < face.rows.end; ++y) {
    for (int x = face.columns.begin; x < face.columns.end; ++x) {
      if (std::hypot(off(x, face.columns), off(y, face.rows)) < 0.5)
        row.values.push_back(picture.at(x, y));
    }
  }
  row.size.width = static_cast<int>(row.values.size());
  return row;
}

}  // namespace

double photograph_left(const Grey& source, const Grey& render) {
  const double scale = 600 / std::sqrt(static_cast<double>(render.size.area()));
  const auto fine = [&](const Grey& picture) {
    const Grey small =
        resized(blurred(picture, 0.3 / scale), {static_cast<int>(scale * render.size.width),
                                                static_cast<int>(scale * render.size.height)});
    return small - blurred(small, 1.5);
  };
  return correlation(fine(source), fine(render));
}

double mean_in_face(const Grey& picture, Rect face) {
  return in_face(picture, face).mean();
}

double likeness(const Grey& source, const Grey& render, Rect face) {
  const auto features = [&](const Grey& picture) {
    return in_face(
        blurred(picture, face.rows.size() / 120.0) - blurred(picture, face.rows.size() / 15.0),
        face);
  };
  return correlation(features(source), features(render));
}

double lines_to_a_face(const Grey& render, Rect face) {
  const Grey slopes(render.size, [&](int x, int y) {
    return std::hypot(render.at(x + 1, y) - render.at(x, y), render.at(x, y + 1) - render.at(x, y));
  });
  // Each line has two edges.
  return mean_in_face(slopes, face) * face.rows.size() / 2;
}

}  // namespace morphogen::test

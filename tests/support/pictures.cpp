#include "support/pictures.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <random>

#include "core/text.h"
#include "io/pictures.h"

namespace morphogen::test {

double Picture::at(int x, int y, int channel) const {
  const uint8_t* row = &bytes.at(format.row_bytes() * y);
  const size_t index = size_t{1} * x * format.channels + std::min(channel, format.channels - 1);
  const int greatest = (1 << format.depth) - 1;
  uint16_t value = 0;
  if (format.depth == 16) {
    std::memcpy(&value, row + 2 * index, 2);
  } else {
    const size_t bit = index * format.depth;
    value = row[bit / 8] >> (8 - format.depth - bit % 8) & greatest;
  }
  if (format.palette.empty()) return static_cast<double>(value) / greatest;
  const Colour colour = format.palette.at(value);
  return std::array{colour.red, colour.green, colour.blue}.at(channel) / 255.0;
}

Picture Picture::cropped(Rect area) const {
  return make_picture({area.columns.size(), area.rows.size()},
                      format.palette.empty() ? format.channels : 3, std::max(format.depth, 8),
                      [&](int x, int y, int channel) {
                        return at(area.columns.begin + x, area.rows.begin + y, channel);
                      });
}

void PictureSink::write(const uint8_t* row) {
  picture_.bytes.insert(picture_.bytes.end(), row, row + picture_.format.row_bytes());
}

Picture PictureSink::take() {
  if (!finished_ || picture_.bytes.size() != picture_.format.row_bytes() * picture_.size().height) {
    throw std::logic_error("the sink was not given one whole picture");
  }
  return std::move(picture_);
}

Picture make_picture(Size size, int channels, int depth,
                     const std::function<double(int, int, int)>& value) {
  Picture picture{{size, channels, depth}, {}};
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      for (int channel = 0; channel < channels; ++channel) {
        const long sample =
            std::lround(std::clamp(value(x, y, channel), 0.0, 1.0) * ((1 << depth) - 1));
        picture.bytes.push_back(static_cast<uint8_t>(sample));
        if (depth == 16) picture.bytes.push_back(static_cast<uint8_t>(sample >> 8));
      }
    }
  }
  return picture;
}

Picture flat_picture(Size size, int level) {
  return {{size}, std::vector<uint8_t>(size.area(), static_cast<uint8_t>(level))};
}

Picture busy_picture(Size size, int channels, int depth, uint32_t seed) {
  std::mt19937 random(seed);
  const auto share = [&random] { return static_cast<double>(random()) / std::mt19937::max(); };
  const std::array<double, 4> wave{0.3 * share(), 0.3 * share(), 0.1 * share(), 6 * share()};
  const std::array<double, 3> disc{size.width * share(), size.height * share(), 5 + 30 * share()};
  return make_picture(size, channels, depth, [&](int x, int y, int channel) {
    const double waves = 0.4 * std::sin(wave[0] * x + wave[3] + channel) * std::cos(wave[1] * y) +
                         0.4 * std::sin(wave[2] * (x - y));
    const bool in_disc = std::hypot(x - disc[0], y - disc[1]) < disc[2];
    return in_disc ? seed % 2 : 0.45 + waves + 0.1 * share();
  });
}

Picture load_picture(const std::string& path) {
  Picture picture;
  picture.read_from(*open_picture(path));
  return picture;
}

void save_picture(const Picture& picture, const std::string& path) {
  OutputSet outputs;
  picture.write_to(*create_picture(path, outputs));
  outputs.commit();
}

double colour_difference(const Picture& a, const Picture& b) {
  if (a.size() != b.size())
    throw std::logic_error(text_of(a.size()) + " against " + text_of(b.size()));
  double sum = 0;
  for (int y = 0; y < a.size().height; ++y) {
    for (int i = 0; i < 3 * a.size().width; ++i)
      sum += std::fabs(a.at(i / 3, y, i % 3) - b.at(i / 3, y, i % 3));
  }
  return sum / static_cast<double>(3 * a.size().area());
}

testing::AssertionResult same_pixels(const Picture& a, const Picture& b) {
  if (a.size() != b.size()) {
    return testing::AssertionFailure() << text_of(a.size()) << " against " << text_of(b.size());
  }
  const auto channels = [](const Picture& p) {
    return p.format.palette.empty() ? p.format.channels : 3;
  };
  for (int y = 0; y < a.size().height; ++y) {
    for (int x = 0; x < a.size().width; ++x) {
      for (int channel = 0; channel < std::max(channels(a), channels(b)); ++channel) {
        if (std::fabs(a.at(x, y, channel) - b.at(x, y, channel)) < 1e-9) continue;
        return testing::AssertionFailure()
               << "at " << x << "," << y << " of " << text_of(a.size()) << ", channel " << channel
               << ": " << a.at(x, y, channel) << " against " << b.at(x, y, channel);
      }
    }
  }
  return testing::AssertionSuccess();
}

}  // namespace morphogen::test

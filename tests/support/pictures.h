// Pictures held in memory, and ones made up for tests.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "image/raster.h"

namespace morphogen::test {

struct Picture : Raster {
  Picture() = default;
  Picture(const PictureFormat& format, std::vector<uint8_t> bytes)
      : Raster{format, std::move(bytes)} {}

  [[nodiscard]] Size size() const { return format.size; }
  /// From 0 to 1, through the palette if there is one. Grey gives its value for any channel.
  [[nodiscard]] double at(int x, int y, int channel = 0) const;
  [[nodiscard]] Picture cropped(Rect area) const;
};

class PictureSink final : public RowSink {
 public:
  void begin(const PictureFormat& format) override { picture_ = {format, {}}; }
  void write(const uint8_t* row) override;
  void finish() override { finished_ = true; }
  /// Throws unless the picture is whole and finished.
  [[nodiscard]] Picture take();

 private:
  Picture picture_;
  bool finished_ = false;
};

/// `value(x, y, channel)` runs from 0 to 1.
Picture make_picture(Size size, int channels, int depth,
                     const std::function<double(int, int, int)>& value);
Picture flat_picture(Size size, int level);
/// Waves, discs, grain, and patches of pure black and white.
Picture busy_picture(Size size, int channels, int depth, uint32_t seed);

Picture load_picture(const std::string& path);
void save_picture(const Picture& picture, const std::string& path);

/// The mean difference of red, green and blue.
double colour_difference(const Picture& a, const Picture& b);

/// The same size and the same values, however they are stored. Says where they first differ.
testing::AssertionResult same_pixels(const Picture& a, const Picture& b);

}  // namespace morphogen::test

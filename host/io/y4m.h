// YUV4MPEG2 streams.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/raster.h"
#include "io/input_file.h"

namespace morphogen {

struct Fraction {
  int numerator = 0;
  int denominator = 0;
};

/// What a video says of all its frames, beside their size.
struct VideoFormat {
  Fraction rate{25, 1};
  Fraction pixel_aspect{1, 1};
  /// Whether colour is Rec. 709 and not 601. Y4M does not say, and players go by the size.
  std::optional<bool> high_definition{};
};

class Y4mReader {
 public:
  /// With `luma_only`, frames come as grey.
  Y4mReader(InputFile file, bool luma_only, std::optional<bool> high_definition = {});

  [[nodiscard]] const VideoFormat& video() const { return video_; }
  [[nodiscard]] const PictureFormat& format() const { return format_; }
  [[nodiscard]] size_t frame_bytes() const;
  /// Returns false at the end. With null, the frame is passed over.
  bool read(Raster* frame);

 private:
  /// Nothing at the end of the file.
  std::optional<std::string> read_line();
  void parse_colour_space(const std::string& name);
  template <class Sample>
  void convert(Raster& frame, Range rows) const;

  InputFile file_;
  VideoFormat video_;
  PictureFormat format_;
  int bits_ = 8;
  bool full_range_ = false;
  Size chroma_;  ///< Empty for mono.
  Size subsampling_{2, 2};
  std::vector<uint8_t> planes_;
};

/// Limited range: grey as 4:2:0, which every encoder takes, and colour as 4:4:4; 10 bits for 16.
class Y4mWriter {
 public:
  using Output = std::function<void(std::span<const uint8_t>)>;

  /// `name` is for errors.
  Y4mWriter(std::string name, const VideoFormat& video, Output output);
  void write(const Raster& frame);

 private:
  template <class Sample>
  void convert(const Raster& frame);

  std::string name_;
  VideoFormat video_;
  Output output_;
  Raster unpacked_;
  std::vector<uint8_t> planes_;
};

}  // namespace morphogen

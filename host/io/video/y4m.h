// YUV4MPEG2 streams.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/os/input_file.h"
#include "io/video/video.h"

namespace morphogen::inline io {

class Y4mReader final : public FrameStream {
 public:
  /// With `luma_only`, frames come as grey.
  Y4mReader(InputFile file, bool luma_only, std::optional<bool> high_definition = {});

  [[nodiscard]] const VideoFormat& video() const override { return video_; }
  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  [[nodiscard]] int64_t frame_count() const override;
  [[nodiscard]] int64_t footprint() const override;

  [[nodiscard]] bool has_more() override { return file_.has_more(); }
  bool advance() override;
  void copy_to(Raster& frame) const override;
  [[nodiscard]] uint64_t digest(uint64_t before) const override;

 private:
  /// Nothing at the end of the file.
  std::optional<std::string> read_header();
  void parse_colour_space(const std::string& name);
  template <class Sample>
  void deinterlace();
  template <class Sample>
  void convert(Raster& frame, Range rows) const;

  InputFile file_;
  VideoFormat video_;
  PictureFormat format_;
  int bits_ = 8;
  bool full_range_ = false;
  /// In an interlaced stream, the first row of the field that comes second.
  std::optional<int> second_field_;
  Size chroma_;  ///< Empty for mono.
  Size subsampling_{2, 2};
  std::vector<uint8_t> planes_;
};

/// Throws a UsageError if a side is longer than `longest`. `holder` is what has that limit.
void require_video_size(const std::string& name, Size size, int longest, const std::string& holder);

RowCoding y4m_coding(const VideoFormat& video, Size size);

/// Limited range, with 10 bits for 16. Grey is 4:2:0, which every encoder takes, and colour is
/// 4:4:4 unless it is to be halved.
class Y4mWriter final : public FrameSink {
 public:
  using Output = std::function<void(std::span<const uint8_t>)>;

  /// `name` is for errors.
  Y4mWriter(std::string name, const VideoFormat& video, Output output);

  [[nodiscard]] int64_t accept(const PictureFormat& format) override;
  void write(const Raster& frame) override;

 private:
  std::string name_;
  VideoFormat video_;
  Output output_;
  std::vector<uint8_t> planes_;
};

}  // namespace morphogen::inline io

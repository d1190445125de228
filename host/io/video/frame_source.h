#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/notice.h"
#include "filters/frame_time.h"
#include "image/raster.h"
#include "io/video/encoders.h"
#include "io/video/timing.h"

namespace morphogen::inline io {

/// What a video says of all its frames, beside their format.
struct VideoFormat {
  Fraction rate{kUsualRate, 1};
  Fraction pixel_aspect{1, 1};
  /// Whether colour is Rec. 709 and not 601. Y4M does not say, and players go by the size.
  std::optional<bool> high_definition{};
  bool deep = false;  ///< Whether the file has more than 8 bits a sample.
  /// How long each frame is shown, if the frames come at their own times and not at the rate.
  std::vector<double> seconds{};
  VideoEncoding encoding{};    ///< For writing.
  bool halves_colour = false;  ///< Its encoder takes 4:2:0.
};

/// How players guess the colour of a video that does not say.
inline bool is_high_definition(Size size) {
  return size.width >= 1280 || size.height > 576;
}

struct MediaFile;

/// A video's frames: upright, progressive, in sRGB and as a rule at a constant rate.
class FrameSource {
 public:
  virtual ~FrameSource() = default;

  [[nodiscard]] virtual const VideoFormat& video() const = 0;
  [[nodiscard]] virtual const PictureFormat& format() const = 0;
  /// An estimate, or 0.
  [[nodiscard]] virtual int64_t frame_count() const = 0;
  /// The most memory that reading takes in this process, beside the frame that it fills.
  [[nodiscard]] virtual int64_t footprint() const = 0;
  /// The file, if it may have sound and subtitles.
  [[nodiscard]] virtual const MediaFile* media() const { return nullptr; }

  /// Goes on to the next frame. Returns false at the end.
  virtual bool advance() = 0;
  /// These are of the frame that was last reached.
  virtual void copy_to(Raster& frame) const = 0;
  [[nodiscard]] virtual uint64_t digest(uint64_t before) const = 0;
};

/// Frames that are read from a stream, one after another.
class FrameStream : public FrameSource {
 public:
  /// Waits until the next frame begins or the stream ends. The last frame stays as it is.
  [[nodiscard]] virtual bool has_more() = 0;
};

/// What a reader of frames is asked for.
struct FrameRequest {
  bool luma_only = false;  ///< Frames may then come as grey.
  bool own_times = false;  ///< An animation's frames may then come once each, at no constant rate.
  Notice notice = ignore_notice;
  bool asks_for_nvdec = false;
  int64_t first_frame = 0;  ///< As in an `InputRequest`.
};

}  // namespace morphogen::inline io

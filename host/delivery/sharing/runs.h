// Sharing frames among teams. A run is one or more segments, with the lead-in of the first: like a
// shard, it depends on no other frame.
#pragma once

#include <functional>
#include <optional>

#include "delivery/frames/frame_pacer.h"
#include "delivery/frames/frame_writer.h"
#include "delivery/sharing/teams.h"

namespace morphogen::inline delivery {

struct FrameLabel {
  Item item{};
  int64_t place = 0;
  uint64_t source = 0;    ///< The digest of this frame and all that it depends on.
  bool is_wanted = true;  ///< If not, it is rendered only for the sake of later frames.
  Purpose purpose = Purpose::draw;
  std::shared_ptr<const WayBack> way{};  ///< As in a `FrameTime`.
};

/// The frames of a sequence or an animation, and how one is rendered.
struct FrameWork {
  using Visit = std::function<void(const FrameLabel&, const Raster&)>;

  PictureFormat format{};  ///< Of the input's frames.
  /// Of the picture that an animation reads, if it has one.
  std::optional<PictureFormat> still{};
  /// One of those that are to be written.
  FrameLabel sample{};
  /// How many are to be written, or 0 if that is unknown; and with their lead-ins, to be rendered.
  int64_t count = 0;
  int64_t rendered = 0;
  /// How many segments hold those that are to be written.
  int64_t segments = 0;
  /// Roughly the seconds that the stages of a frame take one core.
  double effort = 0;
  /// Whether each frame is a still of its own.
  bool is_animation = false;
  /// Gives those that are to be rendered, in their order.
  std::function<void(const Visit&)> read;
  std::function<void(RenderPlan&, Effect&, const FrameLabel&, const Raster&, RenderTask, RowSink&)>
      plan;

  [[nodiscard]] Size output_size(const Effect& effect) const;
  /// The least budget for a frame that starts afresh.
  [[nodiscard]] int64_t least_memory(const Job& job, const Effect& effect, const FrameLabel& label,
                                     RowSink& sink, const Context& context) const;
};

/// Renders and writes all the frames: in runs if there are teams to share them, or one by one.
JobResult render_frames(const Job& job, Effect& effect, const FrameWork& work, FrameWriter& writer,
                        Context context);

/// No frame of an animation needs this many times the memory of the one with most steps.
inline constexpr int kPeakToLastFrameMemory = 2;

}  // namespace morphogen::inline delivery

#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "core/threads.h"
#include "io/video/video.h"
#include "jobs/resume/checkpoint.h"
#include "jobs/resume/pieced_video.h"

namespace morphogen {

/// Writes each frame, to a file of its own or into a video, while the next is being rendered.
class FrameWriter {
 public:
  /// A video joins `outputs`.
  FrameWriter(const Job& job, const ItemPlan& work, VideoFormat video, const Tracks& tracks,
              OutputSet& outputs);
  ~FrameWriter();

  [[nodiscard]] Share& share() { return *share_; }
  /// The name of what is written.
  [[nodiscard]] std::string name() const;

  /// Lets so many files be encoded at once, before the first frame. A video takes its frames in
  /// turn.
  void encode_side_by_side(int count);

  /// Where the next frame is to be rendered.
  [[nodiscard]] RowSink& next(const Item& item);
  /// Writes that frame. `source` is the digest of all that it was made from.
  void write(int64_t place, uint64_t source);
  /// Returns how many frames were written.
  int64_t finish();

 private:
  class Frame;

  const Job& job_;
  std::optional<OutputNames> names_;
  std::unique_ptr<Share> share_;
  /// One of these three takes the frames. The first two are `share_`.
  Checkpoint* checkpoint_ = nullptr;
  PiecedVideo* pieces_ = nullptr;
  std::unique_ptr<FrameSink> video_;

  std::optional<PictureFormat> first_format_;
  std::atomic<int64_t> written_ = 0;
  /// The one being rendered, and then those being written, from the oldest on.
  std::vector<std::unique_ptr<Frame>> frames_;
};

}  // namespace morphogen

#pragma once

#include <memory>
#include <optional>

#include "delivery/frames/frame_store.h"

namespace morphogen::inline delivery {

/// Encodes each frame while the next is being rendered.
class FrameWriter {
 public:
  /// A video joins `outputs`.
  FrameWriter(const Job& job, const ItemPlan& work, const VideoFormat& video, const Tracks& tracks,
              OutputSet& outputs);
  ~FrameWriter();

  [[nodiscard]] ItemSelection& selection() { return store_->selection(); }

  /// Lets so many files be encoded at once, before the first frame. A video takes them in turn.
  void encode_side_by_side(int count);

  /// Where the next frame is to be rendered.
  [[nodiscard]] RowSink& next(const Item& item);
  /// Writes that frame. `source` is the digest of all that it was made from.
  void write(int64_t place, uint64_t source);
  JobResult finish();

 private:
  class Frame;

  std::unique_ptr<FrameStore> store_;
  std::optional<PictureFormat> first_format_;
  int64_t written_ = 0;
  /// The one being rendered, and then those being written, from the oldest on.
  std::vector<std::unique_ptr<Frame>> frames_;
};

}  // namespace morphogen::inline delivery

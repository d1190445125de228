// Where the frames of a sequence go: to a file each, into one video, or into a video's pieces.
#pragma once

#include <memory>
#include <string>

#include "delivery/resume/item_selection.h"
#include "io/video/video.h"

namespace morphogen::inline delivery {

/// One frame on its way there. It is begun before the frame is rendered, so that a format which
/// cannot be written is refused at once, and so that the budget knows what encoding will take.
class FrameEncoder {
 public:
  virtual ~FrameEncoder() = default;

  /// The picture's own file, which has a say in how it is drawn; null in a video.
  [[nodiscard]] virtual const RowSink* file() const { return nullptr; }
  [[nodiscard]] virtual RowCoding wanted_coding(Size size) const = 0;
  /// Returns the memory that encoding takes.
  virtual int64_t begin(const PictureFormat& format) = 0;
  /// `source` is the digest of all that the frame was made from.
  virtual void encode(const Raster& frame, int64_t place, uint64_t source) = 0;
};

class FrameStore {
 public:
  virtual ~FrameStore() = default;

  [[nodiscard]] virtual ItemSelection& selection() = 0;
  [[nodiscard]] virtual std::unique_ptr<FrameEncoder> encoder_for(const Item& item) = 0;
  /// Whether frames may be encoded at once, and in any order.
  [[nodiscard]] virtual bool takes_any_order() const { return false; }
  /// `written` is how many frames this process wrote. Returns the name of the result.
  virtual std::string finish(int64_t written) = 0;
};

/// A video joins `outputs`.
std::unique_ptr<FrameStore> open_frame_store(const Job& job, const ItemPlan& work,
                                             VideoFormat video, const Tracks& tracks,
                                             OutputSet& outputs);

}  // namespace morphogen::inline delivery

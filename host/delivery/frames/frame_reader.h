#pragma once

#include "delivery/frames/frame_pacer.h"
#include "delivery/frames/scene_follower.h"
#include "delivery/sharing/runs.h"

namespace morphogen::inline delivery {

/// Frames from files or from a stream.
struct FrameInput {
  PictureFormat format;
  int64_t count = 0;  ///< For a stream an estimate, or 0.
  int64_t bytes = 0;  ///< What decoding a frame takes.
  /// Nothing past the last, where that is known.
  std::function<std::optional<Item>(int64_t place)> item;
  /// Called for each place in turn. Returns false at the end. The next two are then for that place.
  std::function<bool()> advance;
  std::function<uint64_t(int64_t place, uint64_t before)> digest;
  std::function<void(int64_t place, Raster& frame)> decode;
  int64_t length = 0;     ///< As `count`, but of the whole input, whatever --frames says.
  bool is_files = false;  ///< If so, any frames may be decoded at once.
  const FrameSource* video = nullptr;
  bool has_gaps = false;  ///< As in a `FrameTime`.
};

/// Reads those frames of a sequence that this process must render, and checks the finished ones on
/// the way.
class FrameReader {
 public:
  FrameReader(const Job& job, const FrameInput& input, ItemSelection& selection)
      : job_(job), input_(input), selection_(selection), pacer_(job), follower_(job) {}

  /// Sets the work's sample and its counts.
  void count(FrameWork& work) const;
  /// Decodes so many frames `ahead` of the one that is being visited.
  void read_all(const FrameWork::Visit& visit, int ahead, const Context& context);
  [[nodiscard]] int64_t footprint() const { return follower_.footprint(); }

 private:
  struct InputFrame : FrameLabel {
    bool is_needed = true;  ///< If not, it is read only to follow the scene.
    Raster raster;
    std::unique_ptr<Background> decoder = std::make_unique<Background>();
  };

  /// A frame is rendered if it or a later one is to be written, in its segment or in the segment
  /// that it leads into. It is asked of places in their order.
  bool is_needed(int64_t place);
  /// Records the digests of this frame's block, and of the one that it leads into.
  void add_to_digests(int64_t place);
  /// Reads the next frame that is needed or followed.
  bool read_from(int64_t place, InputFrame& frame);

  const Job& job_;
  const FrameInput& input_;
  ItemSelection& selection_;
  FramePacer pacer_;
  SceneFollower follower_;
  uint64_t source_ = 0;
  uint64_t next_source_ = 0;
  /// In the search for wanted frames, of which `wanted_` is the last found.
  int64_t scanned_to_ = 0;
  int64_t wanted_ = -1;
};

}  // namespace morphogen::inline delivery

#pragma once

#include "models/brush/placer.h"

namespace morphogen::inline models {

/// The marks of a video, from frame to frame. They move with the flow, and their colours follow the
/// picture's. Where they no longer suit it, a patch is painted again.
class MovingMarks {
 public:
  /// The first frame has a still's marks.
  MovingMarks(const Layers& layers, const Scene& scene, const MarkPlacer& placer, bool wraps);

  static int64_t footprint(const Layers& layers, const Scene& scene);

  struct Frame {
    int64_t place = 0;
    float noise = 0;                  ///< A change of colour up to this is ignored.
    bool has_animated_field = false;  ///< A field changes over time, so all is repainted by and by.
  };
  void carry_on(const MarkPlacer& placer, const Frame& frame);

  /// From the bottom up.
  [[nodiscard]] const std::vector<Mark>& marks() const { return marks_; }

 private:
  /// What a patch of the painting has been through since it was painted.
  struct Patch {
    Tint colour{};       ///< The picture's, in the last frame.
    float contrast = 0;  ///< The picture's, when it was painted.
    float stretch = 0;   ///< The logarithm of its area's growth, or near enough.
    float shear = 0;
    float layer = 0;  ///< These two are the placer's, when it was painted.
    float presence = 0;
    float painted = 1;  ///< Falls as it comes in from outside the picture.
  };
  enum class Repaint : uint8_t { no, gently, at_once };

  [[nodiscard]] Patch seen_at(Vector2 at, const MarkPlacer& placer) const;
  [[nodiscard]] Vector2 middle_of(int x, int y) const;
  [[nodiscard]] size_t index_at(Vector2 at) const;
  [[nodiscard]] Vector2 flow(Vector2 at) const { return wraps_ ? Vector2() : scene_.flow(at); }
  [[nodiscard]] Patch carried_to(Vector2 at) const;
  void judge_patches(const MarkPlacer& placer, const Frame& frame);
  /// Returns whether it stays.
  [[nodiscard]] bool move(Mark& mark, const MarkPlacer& placer, const Frame& frame) const;
  /// Of a row of a layer's lattice: the others have no place in a patch that is to be repainted.
  [[nodiscard]] std::vector<Range> columns_to_repaint(int layer, int row) const;
  [[nodiscard]] std::vector<Mark> placed(const MarkPlacer& placer, uint64_t generation) const;

  const Layers& layers_;
  const Scene& scene_;
  bool wraps_;
  Size grid_;
  Vector2 side_;  ///< Of a patch, in pixels.
  std::vector<Patch> patches_, spare_patches_;
  std::vector<Repaint> repaints_;
  std::vector<Mark> marks_;
};

}  // namespace morphogen::inline models

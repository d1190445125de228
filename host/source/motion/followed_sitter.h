#pragma once

#include <set>

#include "effect/effect.h"
#include "source/motion/scene_flow.h"
#include "source/sitter/sitter.h"

namespace morphogen::inline source {

/// The sitter's maps, for a still or through a video. There the networks look at only some frames.
/// In between, the maps move with the flow, and fade into those that were last found.
class FollowedSitter {
 public:
  using Kinds = std::set<FieldSource::Kind>;

  /// `step` leads back to the frame before. `find` looks at this one.
  void next(const RenderTask& task, const WayBack& step, const Kinds& kinds,
            const std::function<Sitter()>& find, const Context& context);

  [[nodiscard]] ToneMap map(FieldSource::Kind kind, const Context& context);
  /// On a photo of this size.
  [[nodiscard]] const std::vector<Face>& faces() const { return faces_; }
  [[nodiscard]] Size size() const { return size_; }

 private:
  /// Adds those of the last faces that it lacks, unless they have been lost for long.
  void keep_lost_faces(Sitter& sitter);

  Size size_;
  std::vector<Face> faces_;
  std::vector<int> times_missed_;  ///< For each face.
  int age_ = 0;                    ///< Frames since the networks looked.
  WayBack way_;                    ///< To that frame.
  /// What was shown then, unless it was afresh, and what was found.
  std::map<FieldSource::Kind, ToneMap> before_, found_;
  std::map<FieldSource::Kind, MovingMap> moving_;
};

}  // namespace morphogen::inline source

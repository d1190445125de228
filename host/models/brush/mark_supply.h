// The marks that are to be drawn, from the bottom up.
#pragma once

#include <map>

#include "effect/effect.h"
#include "models/brush/moving_marks.h"

namespace morphogen::inline models {

/// A still's marks, placed as they are needed for one block of rows after another.
class StillMarks {
 public:
  StillMarks(const Layers& layers, Scene& scene, const MarkPlacer& placer, bool wraps)
      : layers_(layers), scene_(scene), placer_(placer), wraps_(wraps) {}

  /// Those that may touch these rows of pixels.
  std::vector<const Mark*> near(Range rows);

 private:
  using Key = std::pair<int, int>;  ///< A layer, and a row of its lattice.

  void place(Range rows, std::map<Key, std::vector<Mark>>& kept);

  const Layers& layers_;
  Scene& scene_;
  const MarkPlacer& placer_;
  bool wraps_;
  std::map<Key, std::vector<Mark>> placed_;
};

/// A video's marks, through its cuts and keyframes.
class SequenceMarks {
 public:
  /// Brings them to the task's frame. `afresh` makes those of a frame that carries on from none.
  std::vector<const Mark*> next(const RenderTask& task, const MarkPlacer& placer,
                                const MovingMarks::Frame& frame,
                                const std::function<std::unique_ptr<MovingMarks>()>& afresh);

 private:
  /// In a lead-in, the second has the next segment's marks.
  std::unique_ptr<MovingMarks> shown_, next_;
  std::vector<Mark> changing_over_;
};

}  // namespace morphogen::inline models

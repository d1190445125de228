#pragma once

#include "effect/pulled_rows.h"
#include "image/tone_reader.h"

namespace morphogen::inline models {

/// Several pictures, each in its place on a sheet, as the planes of one pipeline. They are rendered
/// side by side as they are read, and share the budget.
class LayerRows final : public PlaneSource {
 public:
  /// The next `planes` hold this picture in `area` of the pipeline's grid, and 0 elsewhere. Without
  /// a picture they are white there.
  void add(PulledRows* picture, int planes, Rect area);
  /// Adds the pictures' memory to the plan, and a step that begins them.
  void plan(RenderPlan& plan);

  [[nodiscard]] bool runs_stages() const override { return true; }
  void read(std::span<const Plane> planes, Range rows) override;
  void finish() override;

 private:
  struct Part {
    PulledRows* picture;
    int planes;
    Rect area;
    std::optional<ChannelReader> reader{};
    int64_t least = 0;
  };

  std::deque<Part> parts_;
};

}  // namespace morphogen::inline models

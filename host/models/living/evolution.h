#pragma once

#include <functional>

#include "chains/geometry.h"
#include "image/scratch/scratch_image.h"
#include "pipeline/pipeline.h"

namespace morphogen::inline models {

/// The planes of a model, held whole on the host. A row has each plane's values in turn.
class ModelState {
 public:
  ModelState(Size grid, int planes, const Spill& spill)
      : grid_(grid),
        planes_(planes),
        image_({planes * grid.width, grid.height}, sizeof(int16_t), planes * grid.width, spill) {}

  [[nodiscard]] Size grid() const { return grid_; }
  [[nodiscard]] int planes() const { return planes_; }
  [[nodiscard]] std::vector<int16_t> blank_row() const {
    return std::vector<int16_t>(image_.size().width);
  }
  void read(int y, int16_t* row) const { image_.read(line(y), row, 0); }
  void write(int y, const int16_t* row) { image_.write(line(y), row, 0); }

 private:
  [[nodiscard]] Rect line(int y) const { return {{0, image_.size().width}, {y, y + 1}}; }

  Size grid_;
  int planes_;
  ScratchImage image_;
};

/// A state, or a moment between two.
struct StateBlend {
  const ModelState* from = nullptr;
  int from_row = 0;  ///< Where it begins, in a state that holds several.
  const ModelState* to = nullptr;
  int to_row = 0;
  double share = 0;
};

/// Gives a graph the first planes of a state. Beyond the last row comes the first again.
class StateRows final : public PlaneSource {
 public:
  /// `origin` is where the graph's planes begin in the grid, which has `height` rows.
  StateRows(const StateBlend& moment, Cell origin, int height)
      : moment_(moment), origin_(origin), height_(height) {}

  void read(std::span<const Plane> planes, Range rows) override;

 private:
  const StateBlend& moment_;
  Cell origin_;
  int height_;
};

/// Runs a model through any number of steps, by running one graph again and again from the last
/// result. So the plan does not grow with the steps, a picture can wrap from top to bottom, and an
/// animation can go on from where it was.
class Evolution {
 public:
  /// Adds some steps, and returns the planes that they leave.
  using Pass =
      std::function<std::vector<Plane>(Graph&, const Geometry&, const std::vector<Plane>&)>;

  Evolution(Size grid, int planes, bool wraps, const Pass& pass);

  /// All the memory that it takes.
  [[nodiscard]] int64_t footprint(const Context& context) const;

  /// `fill` gives each row. Any thread may call it.
  void start(const std::function<void(int y, int16_t* row)>& fill, const Context& context);
  /// The context's budget has room for the footprint.
  void run_pass(FrameValues frame, const Context& context);

  [[nodiscard]] const ModelState& now() const { return *states_[newest_]; }
  /// Before the last pass.
  [[nodiscard]] const ModelState& before() const { return *states_[1 - newest_]; }

 private:
  [[nodiscard]] Graph graph_with(const Pass& pass, int margin);
  [[nodiscard]] int64_t pipeline_bytes(const Context& context) const;

  Size grid_;
  int planes_;
  bool wraps_;
  Geometry geometry_;
  std::optional<Pipeline> pipeline_;
  mutable std::optional<int64_t> pipeline_bytes_;
  std::array<std::optional<ModelState>, 2> states_;
  int newest_ = 0;
};

}  // namespace morphogen::inline models

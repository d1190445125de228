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

  /// Fills a `from->blank_row()`. `spare` is room for the other state's.
  void read(int y, int16_t* row, std::vector<int16_t>& spare) const;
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
///
/// Where there is room, the state is resident: it stays with the back end from pass to pass, and
/// comes home only when it is asked for. Otherwise each pass streams it there and back.
class Evolution {
 public:
  /// Adds some steps, from the first planes to the second.
  using Pass = std::function<void(Graph&, const Geometry&, const std::vector<Plane>&,
                                  const std::vector<Plane>&)>;

  Evolution(Size grid, int planes, bool wraps, const Pass& pass);

  /// All the memory that it takes if it streams. The context's budget always has room for that.
  [[nodiscard]] int64_t footprint(const Context& context) const;
  /// Decides where the state is to be, if the budget has so much to spare. Returns what it takes of
  /// that.
  int64_t settle(int64_t spare, const Context& context);

  /// `fill` gives each row. Any thread may call it.
  void start(const std::function<void(int y, int16_t* row)>& fill, const Context& context);
  /// Moves the state this share of the way to another, which has all its planes.
  void steer(const StateBlend& target, double share, const Context& context);
  void run_pass(FrameValues frame, const Context& context);

  const ModelState& now(const Context& context) { return at_home(newest_, context); }
  /// Before the last pass.
  const ModelState& before(const Context& context) { return at_home(1 - newest_, context); }

 private:
  /// The resident graph has these programs for each of the two states.
  enum class Program : uint8_t { load, pass, fetch };

  [[nodiscard]] Graph streaming_graph(const Pass& pass, int margin);
  [[nodiscard]] Graph resident_graph(const Pass& pass) const;
  [[nodiscard]] int64_t streaming_bytes(const Context& context) const;
  [[nodiscard]] Range own_rows() const {
    return Range{0, grid_.height}.shifted(-geometry_.placement.origin.y);
  }
  void run_resident(Program program, int state, const Context& context, FrameValues frame = {});
  const ModelState& at_home(int state, const Context& context);

  Size grid_;
  int planes_;
  bool wraps_;
  Geometry geometry_;
  std::optional<Pipeline> streaming_;
  mutable std::optional<int64_t> streaming_bytes_;
  std::optional<Pipeline> resident_;
  bool is_resident_ = false;
  bool is_loaded_ = false;  ///< Whether the back end has the newest state.
  std::array<std::optional<ModelState>, 2> states_;
  std::array<bool, 2> is_home_{true, true};
  int newest_ = 0;
};

}  // namespace morphogen::inline models

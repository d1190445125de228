// What `react` and `multiscale` share: a model that evolves on a grid, and is then drawn at any
// size.
#pragma once

#include "effect/effect.h"
#include "models/assembly.h"
#include "models/living/evolution.h"
#include "models/living/living_options.h"

namespace morphogen::inline models {

/// By default a picture of any size has as many cells as a square with this many on a side.
inline constexpr double kLivingSide = 512;
/// In pixels. One that shows a photograph has a longer side.
double living_cell(const LivingOptions& options, const Layout& layout, double side_for_photo);

/// A model, set up for one picture's size.
class Model {
 public:
  struct Shape {
    Size grid;
    int planes = 0;
    int drawn_planes = 0;  ///< The first so many.
    int steps_in_pass = 1;
    /// The drawing doubles the grid this many times.
    int doublings = 0;
    double mark = 1;  ///< About a mark's width, in pixels.
    /// Roughly the seconds that one core takes over a cell's step, and over a pixel.
    double for_a_step = 0;
    double for_a_pixel = 0;
  };

  virtual ~Model() = default;

  [[nodiscard]] virtual Shape shape() const = 0;
  /// A row of the first state. Any thread may call it.
  virtual void start_row(int y, int16_t* row) const = 0;
  /// An `Evolution::Pass` of so many steps. If a pass has several, `FrameValues::number` says how
  /// many of them to take. If it `cycles` it must not come to rest, and `handover` says how far
  /// round it is.
  virtual void add_steps(Graph& graph, const Geometry& geometry, const std::vector<Plane>& planes,
                         const std::vector<Plane>& next, int steps, bool cycles) const = 0;
  /// Ends the program.
  virtual void add_drawing(Graph& graph, const Geometry& geometry,
                           const std::vector<Plane>& planes) const = 0;
  /// What the user should be told of a last state; or nothing.
  [[nodiscard]] virtual std::string trouble_with(const ModelState& /*state*/) const { return ""; }
};

struct LivingKind {
  std::function<std::unique_ptr<Model>(const Layout&)> make_model;
  /// The same effect, or with other options of those that all share.
  std::function<std::unique_ptr<Effect>(const std::function<void(LivingOptions&)>& change)> remake;
  int iterations = 0;
};

std::unique_ptr<Effect> living_effect(Director director, LivingOptions options, LivingKind kind);

}  // namespace morphogen::inline models

// Gray-Scott reaction and diffusion.

#include "core/noise.h"
#include "core/text.h"
#include "finish/relief.h"
#include "models/assembly.h"
#include "models/living/living.h"
#include "models/models.h"
#include "models/optional_photo.h"

namespace morphogen::inline models {
namespace {

using stage::React;

/// A finer pattern would catch on the grid.
constexpr double kWidestReactingSpan = 3;
/// In cells, at full size.
constexpr double kReactingPeriod = 17;
constexpr int kPatchRadius = 5;
constexpr int kCellsForPatch = 1000;
/// Over a photograph the pattern is finer, starts everywhere at once, and dies more in the lights.
constexpr double kReactingPhotoSide = 2600;
constexpr int kCellsForPhotoPatch = 260;
constexpr double kPhotoKill = 0.0018;
/// In a cycle, ripples change the kill by this much. With twice as much, coral floods.
constexpr double kRippleKill = 0.0012;
/// A mark lies where b is above this.
constexpr double kOutlineLevel = 0.19;

/// Its planes are b, and then a.
class GrayScott final : public Model {
 public:
  GrayScott(const ReactOptions& options, const Layout& layout)
      : options_(options),
        cell_(cell_for(options, layout)),
        grid_(layout.grid(cell_)),
        key_(seed_key(options.seed)) {
    if (options.start)
      start_.emplace(Field{Field::Kind::map, 0, kWhite, options.start}, Stretch::over(grid_));
    patches_ = options.starts.value_or(
        options.start
            ? 0
            : 1 + static_cast<int>(std::min<int64_t>(
                      grid_.area() / (options.shown ? kCellsForPhotoPatch : kCellsForPatch),
                      INT32_MAX - 1)));
  }

  [[nodiscard]] Shape shape() const override {
    constexpr int kStagesInPass = 16;
    return {.grid = grid_,
            .planes = 2,
            .drawn_planes = 1,
            .steps_in_pass = kStagesInPass * React::kSteps,
            .mark = kReactingPeriod / 3 * cell_,
            .for_a_step = 2e-10,
            .for_a_pixel = options_.is_shaded() ? 4e-9 : 1e-9};
  }

  void start_row(int y, int16_t* row) const override {
    int16_t* b = row;
    int16_t* a = row + grid_.width;
    std::fill_n(b, grid_.width, 0);
    std::fill_n(a, grid_.width, React::kMost);
    const auto sow = [&](int x) {
      // A little noise lets a round patch, or a broad area, break up.
      a[x] = kQ15 / 2;
      b[x] = static_cast<int16_t>(kQ15 / 4 - 1024 + noise_at(key_, x, y) % 2048);
    };
    for (int x = 0; start_ && x < grid_.width; ++x) {
      if (start_->at(x, y) < kWhite / 2) sow(x);
    }
    for (int dy = -kPatchRadius; dy <= kPatchRadius; ++dy) {
      const int reach = root(kPatchRadius * (kPatchRadius + 1) - dy * dy);
      for_patches_on(options_.wrap ? modulo(y + dy, grid_.height) : y + dy, [&](int centre) {
        for (int x = centre - reach; x <= centre + reach; ++x) {
          if (options_.wrap || (x >= 0 && x < grid_.width)) sow(modulo(x, grid_.width));
        }
      });
    }
  }

  void add_steps(Graph& graph, const Geometry& geometry, const std::vector<Plane>& planes,
                 const std::vector<Plane>& next, int steps, bool cycles) const override {
    const auto fixed = [](const Field& rate) {
      return static_cast<int>(std::lround(kQ15 * rate.from));
    };
    React react{.a = planes[1],
                .b = planes[0],
                .next_a = {},
                .next_b = {},
                .usual_feed = fixed(options_.feed),
                .usual_kill = fixed(options_.kill)};
    const bool is_directed = options_.scale.varies() || options_.anisotropy < 1;
    if (cycles || is_directed || options_.feed.varies() || options_.kill.varies() ||
        options_.shown) {
      react.feed = sampled(graph, geometry, options_.feed.scaled(kQ15));
      react.kill = sampled(graph, geometry, options_.kill.scaled(kQ15));
      if (cycles)
        react.kill = as_tones(
            graph, 0, {react.kill},
            {ripples(graph, key_, geometry.placement, kReactingPeriod / 3, kQ15 * kRippleKill)});
      if (options_.shown) {
        const std::vector ends = options_.palette.empty()
                                     ? std::vector{options_.paper(), options_.inks.ink}
                                     : options_.palette;
        const double in_lights =
            kQ15 * (luma_of(ends.back()) < luma_of(ends.front()) ? kPhotoKill : -kPhotoKill);
        react.kill =
            as_tones(graph, 0, {react.kill},
                     {sampled(graph, geometry, options_.shown->between(-in_lights, in_lights))});
      }
    }
    if (is_directed) {
      const stage::SpreadWeights weights{
          .size = sampled(graph, geometry, options_.scale.scaled(kQ14 / options_.scale.greatest())),
          .phase =
              sampled(graph, geometry, options_.angle.value_or(Field()).scaled(kPhasesInDegree)),
          .squeezing = static_cast<int>(kQ14 * options_.anisotropy),
          .out = {graph.cells(), graph.cells(), graph.cells(), graph.cells(), graph.cells()}};
      graph.add(weights);
      std::ranges::copy(weights.out, react.spread);
    }
    // Two pairs of planes serve in turn.
    const std::array spare{graph.cells(), graph.cells(), graph.cells(), graph.cells()};
    for (int i = 0; react.first_step < steps; ++i, react.first_step += React::kSteps) {
      const bool is_last = react.first_step + React::kSteps >= steps;
      react.next_a = is_last ? next[1] : spare[i % 2];
      react.next_b = is_last ? next[0] : spare[2 + i % 2];
      graph.add(react);
      react.a = react.next_a;
      react.b = react.next_b;
    }
  }

  void add_drawing(Graph& graph, const Geometry& geometry,
                   const std::vector<Plane>& planes) const override {
    const Plane& b = planes[0];
    const double period =
        kReactingPeriod * std::sqrt(options_.scale.least() / options_.scale.greatest());
    if (options_.height_map && !options_.shown && !options_.held)
      return output_heights(graph, geometry, as_tones(graph, 0, {b, 1.0 * kWhite / kQ15}),
                            options_);
    if (!options_.is_shaded())
      return output_marks(graph, geometry, options_,
                          as_signed(graph, kOutlineLevel * kQ15, {b, -1}), kOutlineLevel * kQ15,
                          period);
    output_domes(graph, geometry,
                 {.tones = as_tones(graph, 0, {b, kWhite / (2 * kOutlineLevel * kQ15)}),
                  .period = period,
                  .cell = cell_,
                  .ground = options_.paper(),
                  .raised = options_.inks.ink},
                 options_);
  }

  [[nodiscard]] std::string trouble_with(const ModelState& state) const override {
    constexpr int kLeastContrast = kQ15 / 25;
    std::vector<int16_t> row = state.blank_row();
    int least = kQ15;
    int greatest = 0;
    for (int y = 0; y < grid_.height && greatest - least < kLeastContrast; ++y) {
      state.read(y, row.data());
      const auto [low, high] = std::minmax_element(row.begin(), row.begin() + grid_.width);
      least = std::min<int>(least, *low);
      greatest = std::max<int>(greatest, *high);
    }
    if (greatest - least >= kLeastContrast) return "";
    return std::string(greatest < kLeastContrast
                           ? "--kill: the pattern has died out"
                           : "--kill: the pattern has filled the picture evenly") +
           "; these live: --feed 0.0545 --kill 0.062 (coral), --feed 0.029 --kill 0.057 (maze), "
           "--feed 0.0367 --kill 0.0649 (spots)";
  }

 private:
  /// Diffusion can only be slowed, so the cell is that of the largest marks.
  static double cell_for(const ReactOptions& options, const Layout& layout) {
    return options.scale.greatest() * living_cell(options, layout, kReactingPhotoSide);
  }

  /// Calls `visit(x)` for each patch whose middle is in a row. Patches are dealt evenly down the
  /// picture, each to a random place within its own share of the height.
  template <class Visit>
  void for_patches_on(int y, const Visit& visit) const {
    if (y < 0 || y >= grid_.height) return;
    const int64_t height = grid_.height;
    for (int64_t i = y * patches_ / height; i * height < (y + 1) * patches_; ++i) {
      const uint32_t key = subkey(~key_, static_cast<int>(i));
      if ((i * height + subkey(key, 0) % height) / patches_ == y)
        visit(static_cast<int>(subkey(key, 1) % grid_.width));
    }
  }

  ReactOptions options_;
  double cell_;
  Size grid_;
  uint32_t key_;
  std::optional<FieldView> start_;
  int64_t patches_ = 0;
};

}  // namespace

std::unique_ptr<Effect> react_effect(const ReactOptions& options) {
  if (options.starts == 0 && !options.start)
    throw UsageError("--starts: with none, nothing would grow; give 1 or more, or --start");
  if (options.scale.greatest() > kWidestReactingSpan * options.scale.least() * (1 + 1e-9))
    throw UsageError("--scale: its values may span at most 3 to 1; bring them closer");
  return with_optional_photo(options, [](const ReactOptions& given) {
    ReactOptions own = given;
    Director director(own);
    director.bind("--feed", own.feed);
    director.bind("--kill", own.kill);
    director.bind("--scale", own.scale);
    director.bind("--angle", own.angle);
    return living_effect(
        std::move(director), own,
        {[own](const Layout& layout) { return std::make_unique<GrayScott>(own, layout); },
         [given](const auto& change) {
           ReactOptions other = given;
           change(other);
           return react_effect(other);
         },
         own.iterations.value_or(own.held    ? 4300
                                 : own.shown ? 1200
                                             : 6000)});
  });
}

}  // namespace morphogen::inline models

// McCabe's multi-scale Turing patterns. A base picture evolves whole. To enlarge it, it is doubled
// again and again, and each time a finer detail evolves on it, which looks only a short way.

#include "core/exact_math.h"
#include "core/noise.h"
#include "finish/relief.h"
#include "models/assembly.h"
#include "models/living/living.h"
#include "models/models.h"
#include "models/optional_photo.h"

namespace morphogen::inline models {
namespace {

/// A value of 1 in the base, and in the detail. Values stay within about ±1 of their rest.
constexpr double kBaseOne = 6144;
constexpr double kDetailOne = 2560;
/// A difference of this much moves a value by all of its scale's amount.
constexpr double kFullDifference = 0.02;
/// In cells. A narrower blur would show the grid.
constexpr double kLeastSigma = 1;
/// A scale is blurred on a copy so small that its sigma is between this and twice this.
constexpr double kSigmaOnCopy = 2;
/// From a value to a share of the palette.
constexpr double kShareOfPalette = 0.56;
/// In a cycle, ripples move a value's rest by this much.
constexpr double kRipplingRest = 0.4;
/// Over a photograph there are more cells, and the forms are smaller.
constexpr double kPhotoSide = 1024;

int steepness_for(double one) {
  return static_cast<int>(std::lround(stage::EvolveBase::kShareOne / (kFullDifference * one)));
}

Plane blurred_by(Graph& graph, const Plane& plane, double sigma) {
  return blurred(graph, plane, graph.keep(blur_taps(sigma)));
}

/// Its planes are the value, and the tint: which scales have won of late, from the coarsest's black
/// to the finest's white.
class Multiscale final : public Model {
 public:
  Multiscale(const MultiscaleOptions& options, const Layout& layout)
      : options_(options), key_(seed_key(options.seed)) {
    const double cell = living_cell(options, layout, kPhotoSide);
    grid_ = layout.grid(cell);
    while ((1 << doublings_) * std::sqrt(2.0) < cell) ++doublings_;
    const double side = snapped(std::sqrt(layout.across.exact * layout.down.exact) / cell);
    for (const double scale : options.scales)
      sigmas_.push_back(
          std::max(scale * side / (options.shown ? 3.5 * kLivingSide : kLivingSide), kLeastSigma));
    // The smallest copy must repeat too.
    const int node = 1 << halvings_for(sigmas_.front());
    const auto whole_nodes = [node](int cells) {
      return std::max((cells + node / 2) / node, 1) * node;
    };
    if (options.wrap) grid_ = {whole_nodes(grid_.width), whole_nodes(grid_.height)};
    if (options.start)
      start_.emplace(Field{Field::Kind::map, -kBaseOne * 3 / 4, kBaseOne * 3 / 4, options.start},
                     Stretch::over(grid_));
  }

  [[nodiscard]] Shape shape() const override {
    return {.grid = grid_,
            .planes = 2,
            .drawn_planes = 2,
            .doublings = doublings_,
            .for_a_step = 1e-8,
            .for_a_pixel = 2e-8};
  }

  void start_row(int y, int16_t* row) const override {
    constexpr int kNoise = 1800;
    for (int x = 0; x < grid_.width; ++x) {
      const int noise = static_cast<int>(noise_at(key_, x, y) % (2 * kNoise + 1)) - kNoise;
      row[x] = static_cast<int16_t>(noise + (start_ ? start_->at(x, y) : 0));
      row[grid_.width + x] = kWhite / 2;
    }
  }

  void add_steps(Graph& graph, const Geometry& geometry, const std::vector<Plane>& planes,
                 const std::vector<Plane>& next, int /*steps*/, bool cycles) const override {
    // It stands in for McCabe's rescaling to ±1 after each step, and needs no greatest value.
    constexpr double kKeeping = 0.964;
    stage::EvolveBase step{.value = planes[0],
                           .rest = sampled(graph, geometry, options_.bias.scaled(kBaseOne / 2)),
                           .planes = {},
                           .amounts = {},
                           .least_difference = 6,
                           .steepness = steepness_for(kBaseOne),
                           .keeping = static_cast<int>(kQ15 * kKeeping),
                           .next = next[0],
                           .smooth = blurred_by(graph, planes[0], 1),
                           .tint = planes[1],
                           .next_tint = next[1]};
    if (options_.shown)
      step.rest = as_signed(graph, 0, {step.rest}, {shown_values(graph, geometry, kBaseOne / 2)});
    if (cycles)
      step.rest =
          as_signed(graph, 0, {step.rest},
                    {ripples(graph, key_, geometry.placement, std::max(sigmas_.front() / 8, 2.0),
                             kRipplingRest * kBaseOne)});
    std::vector<Plane> copies{planes[0]};
    const auto count = static_cast<int>(sigmas_.size());
    for (int i = 0; i < stage::kMostScales; ++i) {
      step.planes[i] = i < count ? difference_at(graph, copies, i) : step.planes[0];
      if (i >= count) continue;
      // A scale 25 times as large moves a value twice as far.
      step.amounts[i] =
          static_cast<int>(kBaseOne * 0.04 * exact::pow(sigmas_[i] / sigmas_[0], 0.215));
      step.tints[i] = count > 1 ? kWhite * i / (count - 1) : kWhite / 2;
    }
    graph.add(step);
  }

  void add_drawing(Graph& graph, const Geometry& geometry,
                   const std::vector<Plane>& planes) const override {
    // How far the tint moves a colour along the palette, against how far a value does.
    constexpr double kTinting = 0.6;
    const double tinting = options_.height_map ? 0 : kTinting * kDetailOne / kWhite;
    Plane value = as_signed(graph, -tinting * kWhite / 2, {planes[0], kDetailOne / kBaseOne},
                            {planes[1], tinting});
    if (options_.shown) {
      // The photograph takes the place of the pattern's broad tones.
      const Plane shown = shown_values(graph, geometry, kDetailOne / (2 * kShareOfPalette));
      const Plane wanted = doublings_ > 0 ? node_means(graph, shown, doublings_) : shown;
      const Plane texture = as_signed(graph, 0, {value}, {blurred_by(graph, value, 3), -1});
      value = as_signed(graph, 0, {wanted}, {texture, 0.8});
    }
    const bool is_lit = options_.is_lit() && !options_.height_map;
    Slopes slopes;
    if (is_lit) {
      // Broad forms stand higher than fine ones.
      slopes = flat_like(graph, planes[0]);
      for (const auto& [sigma, height] : {std::pair{0.7, 1.3}, {2.0, 3.0}, {8.0, 8.0}})
        slopes = with_slopes_of(graph, slopes, blurred_by(graph, planes[0], sigma),
                                kBaseOne / height * (options_.shown ? 1 + sigma : 1), options_);
    }
    for (int level = 0; level < doublings_; ++level) {
      value = blurred_by(graph, upsampled(graph, value, 1), 0.8);
      const Plane detail = detail_on(graph, geometry, value, level);
      // The first detail is coarse enough to show in a proof, so there is less of it.
      const double strength = level == 0 ? 0.45 : 0.7;
      value = as_signed(graph, 0, {value}, {detail, 0.3 * strength * exact::pow(0.85, level)});
      if (!is_lit) continue;
      for (Plane& slope : slopes) slope = blurred_by(graph, upsampled(graph, slope, 1), 0.8);
      slopes = with_slopes_of(graph, slopes, blurred_by(graph, detail, 1),
                              kDetailOne / (2.4 * strength), options_);
    }
    // Doubling softens the base a little, and a proof is to look like its print.
    if (doublings_ == 0) value = blurred_by(graph, value, 0.5);
    const Plane tones =
        as_tones(graph, kWhite / 2.0, {value, kShareOfPalette * kWhite / kDetailOne});
    if (options_.height_map) return output_heights(graph, geometry, tones, options_);
    output_shaded(
        graph, geometry, tones, slopes,
        [this](double tone) { return Surface{blend_of(options_.palette, tone)}; }, options_);
  }

 private:
  /// Within ±`most`, and positive towards the palette's last colour.
  [[nodiscard]] Plane shown_values(Graph& graph, const Geometry& geometry, double most) const {
    const bool rises = options_.height_map ||
                       luma_of(options_.palette.back()) >= luma_of(options_.palette.front());
    return sampled(
        graph, geometry,
        rises ? options_.shown->between(-most, most) : options_.shown->between(most, -most));
  }

  static int halvings_for(double sigma) {
    int halvings = 0;
    while (sigma >= 2 * kSigmaOnCopy * (1 << halvings)) ++halvings;
    return halvings;
  }

  /// The blur of a scale's sigma, less that of twice its sigma. `copies` gains the halved copies.
  Plane difference_at(Graph& graph, std::vector<Plane>& copies, int scale) const {
    const int halvings = halvings_for(sigmas_[scale]);
    while (std::ssize(copies) <= halvings) copies.push_back(node_means(graph, copies.back(), 1));
    const double sigma = sigmas_[scale] / (1 << halvings);
    const Plane near = blurred_by(graph, copies[halvings], sigma);
    Plane difference =
        as_signed(graph, 0, {near}, {blurred_by(graph, near, std::sqrt(3.0) * sigma), -1});
    // Fine scales are left free, so that no two arms are quite alike.
    constexpr double kFinestSymmetric = 4;
    if (options_.symmetry > 1 && (scale == 0 || options_.scales[scale] >= kFinestSymmetric))
      difference = symmetrised(graph, difference, halvings);
    for (int i = 0; i < halvings; ++i) difference = upsampled(graph, difference, 1);
    return difference;
  }

  [[nodiscard]] Plane symmetrised(Graph& graph, const Plane& plane, int halvings) const {
    std::vector<Cell> turns;
    for (int i = 0; i < options_.symmetry; ++i) {
      const auto [cosine, sine] = exact::direction(360.0 * i / options_.symmetry);
      turns.push_back({static_cast<int>(std::lround(kQ14 * cosine)),
                       static_cast<int>(std::lround(kQ14 * sine))});
    }
    constexpr int kHalf = 1 << (stage::Symmetrise::kPlaceBits - 1);
    const Plane out = graph.like(plane);
    graph.add(stage::Symmetrise{.in = plane,
                                .out = out,
                                .centre = {(grid_.width * kHalf >> halvings) - kHalf,
                                           (grid_.height * kHalf >> halvings) - kHalf},
                                .turns = graph.keep(std::move(turns)).data(),
                                .count = options_.symmetry});
    return out;
  }

  /// Two fine scales compete for a few steps, from noise. They see the picture under them, so what
  /// they make sharpens its edges and fills its plain areas with pores.
  [[nodiscard]] Plane detail_on(Graph& graph, const Geometry& geometry, const Plane& value,
                                int level) const {
    constexpr int kSteps = 8;
    constexpr double kFollowing = 1.4;
    constexpr double kNoise = 0.25;
    const int shift = graph.shift_of(value).y;
    const auto coarser = [shift](Cell cell) { return Cell{cell.x >> shift, cell.y >> shift}; };
    const Placement& placement = geometry.placement;
    const Plane noise = graph.like(value);
    graph.add(
        stage::WhiteNoise{.out = noise,
                          .key = subkey(key_, level),
                          .placement = {coarser(placement.origin), coarser(placement.period_across),
                                        coarser(placement.period_down)},
                          .each_frame = false});
    const Plane rest = as_signed(graph, 0, {value, kFollowing});
    Plane state = as_signed(graph, 0, {rest},
                            {blurred_by(graph, noise, 1), kNoise * kDetailOne / kSignedLimit});
    const std::array taps{&graph.keep(blur_taps(1.6)), &graph.keep(blur_taps(3.2)),
                          &graph.keep(blur_taps(6.4))};
    for (int i = 0; i < kSteps; ++i) {
      const stage::EvolveDetail step{
          .value = state,
          .rest = rest,
          .planes = {blurred(graph, state, *taps[0]), blurred(graph, state, *taps[1]),
                     blurred(graph, state, *taps[2])},
          .amounts = {static_cast<int>(0.08 * kDetailOne), static_cast<int>(0.09 * kDetailOne)},
          .least_difference = 6,
          .steepness = steepness_for(kDetailOne),
          .keeping = kQ15 * 9 / 10,
          .next = graph.like(state)};
      graph.add(step);
      state = step.next;
    }
    return as_signed(graph, 0, {state}, {rest, -1});
  }

  MultiscaleOptions options_;
  Size grid_;
  uint32_t key_;
  int doublings_ = 0;
  std::vector<double> sigmas_;  ///< In cells, from the largest down.
  std::optional<FieldView> start_;
};

}  // namespace

std::unique_ptr<Effect> multiscale_effect(const MultiscaleOptions& options) {
  if (options.wrap && options.symmetry > 1)
    throw UsageError("--symmetry: turned copies do not repeat as --wrap does; leave one out");
  return with_optional_photo(options, [](const MultiscaleOptions& given) {
    MultiscaleOptions own = given;
    if (own.palette.empty())
      own.palette = {{7, 19, 31}, {29, 74, 94}, {94, 154, 160}, {230, 216, 181}, {255, 250, 240}};
    own.impasto = own.impasto.value_or(Field::constant(1));
    Director director(own);
    director.bind("--bias", own.bias);
    return living_effect(
        std::move(director), own,
        {[own](const Layout& layout) { return std::make_unique<Multiscale>(own, layout); },
         [given](const auto& change) {
           MultiscaleOptions other = given;
           change(other);
           return multiscale_effect(other);
         },
         own.iterations.value_or(own.shown ? 60 : 150)});
  });
}

}  // namespace morphogen::inline models

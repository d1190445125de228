#include "effects/paint/brushwork.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/exact_math.h"
#include "growth/birth.h"

namespace morphogen::inline effects {
namespace {

using stage::kBrushOne;

/// Larger cells are drawn as if they had this many, which keeps every product within 32 bits.
constexpr double kMostPixelsInCell = 512;
/// So that the nearest entry will do.
constexpr double kBristlesInPixel = 6;
/// The grown painting's own relief keeps this share of its height under the marks.
constexpr double kReliefUnderMarks = 0.35;

/// Bristles come in octaves, from clumps this many cells wide down to this many pixels.
constexpr double kWidestClump = 1.3;
constexpr double kFinestBristle = 1.7;
/// The usual slope of an octave's ridges.
constexpr double kRidgeSlope = 0.25;
/// Each octave has this share of the last one's say in how much paint a bristle carries.
constexpr double kLoadFalloff = 0.72;

/// The coarse octaves are the same at any size, so a print has the clumps of its proof.
std::vector<int32_t> make_bristles(double cell) {
  constexpr int kCount = stage::LayMarks::kBristles;
  std::vector<double> heights(kCount);
  std::vector<double> loads(kCount);
  double say = 0.65;
  uint64_t octave = 0;
  for (double width = kWidestClump; width * cell > kFinestBristle / 2;
       width /= 2, say *= kLoadFalloff) {
    const double presence = std::min(2 * width * cell / kFinestBristle - 1, 1.0);
    const int knots = static_cast<int>(kCount / (width * cell * kBristlesInPixel));
    for (int i = 0; i < kCount; ++i) {
      const double noise =
          presence * knotted_noise(splitmix64(octave), 1.0 * i * knots / kCount, knots);
      heights[i] += kRidgeSlope * width * noise * (octave == 0 ? 0.5 : 1);
      loads[i] += say * noise;
    }
    ++octave;
  }
  std::vector<int32_t> bristles(kCount);
  for (int i = 0; i < kCount; ++i)
    bristles[i] = stage::Bristle::of(static_cast<int>(kQ14 * heights[i]),
                                     static_cast<int>(kBrushOne * std::clamp(loads[i], -1.0, 1.0)))
                      .word;
  return bristles;
}

}  // namespace

double knotted_noise(uint64_t key, double at, int period) {
  const auto knot = [&](int i) {
    return static_cast<double>(pixel_noise(key, i % period, 0) >> 48) / 32768 - 1;
  };
  const auto left = static_cast<int>(at);
  const double t = at - left;
  return knot(left) + (knot(left + 1) - knot(left)) * t * t * (3 - 2 * t);
}

stage::BrushPlace place_of(int pixel, int pixels, int cells, uint64_t key) {
  const double at = (pixel + 0.5) * cells / pixels;
  const auto cell = static_cast<int>(at);
  // About a thread to a cell, unevenly, and a whole number of pairs so that a tile repeats.
  const int pairs = std::max(cells / 2, 1);
  const double pair = at * pairs / cells;
  const double turns = pair + 0.12 * knotted_noise(key, pair, pairs);
  const int thread = sine_of(static_cast<int>(65536 * (turns - std::floor(turns))));
  return {cell, static_cast<int16_t>(kBrushOne * (at - cell - 0.5)),
          static_cast<int16_t>(thread / (kQ14 / kBrushOne))};
}

void add_raking_light(Graph& graph, const Plane& heights, const Plane& colours, double cell,
                      double light, const Plane& mask) {
  const auto [right, up] = exact::direction(light);
  // Heights are Q14 cells over two pixels, and slopes Q12.
  const double steepness = 64 * cell / 8;
  graph.add(stage::LightMarks{.heights = heights,
                              .colours = colours.as<uint16_t>(),
                              .steepness = static_cast<int>(std::min(steepness, 32767.0)),
                              .light_right = static_cast<int>(kBrushOne * right),
                              .light_down = static_cast<int>(-kBrushOne * up),
                              .mask = mask});
}

class Brushwork::Rows final : public PaintRows {
 public:
  Rows(const Brushwork& work, const SoftPainting& soft, BrushMarks& marks)
      : work_(work), soft_(soft), marks_(marks) {}

  [[nodiscard]] bool is_ready(int y) const override {
    const int cell = place(y).cell;
    return cell >= ready_.begin && cell < ready_.end;
  }
  void make_ready(int y) override { ready_ = marks_.load(place(y).cell); }

  void fill(int y, std::span<const Plane> planes, int row) const override {
    soft_.fill(y, planes, row);
    const stage::BrushPlace here = place(y);
    const auto cells = marks_.row(here.cell);
    uint8_t* out = planes[SoftPainting::kInputs].as<uint8_t>().row(row);
    std::memcpy(out, &here, sizeof here);
    std::memcpy(out + sizeof here, cells.data(), cells.size_bytes());
  }

 private:
  [[nodiscard]] stage::BrushPlace place(int y) const {
    return place_of(y, work_.layout_.size.height, work_.grid_.height, 2);
  }

  const Brushwork& work_;
  const SoftPainting& soft_;
  BrushMarks& marks_;
  Range ready_;
};

double Brushwork::strength_at(double cell) {
  const double t =
      std::clamp((cell - kUnbrushedCell) / (kFullyBrushedCell - kUnbrushedCell), 0.0, 1.0);
  return t * t * (3 - 2 * t);
}

Brushwork::Brushwork(const Layout& layout, Size grid, const PaintOptions& options, double strength)
    : layout_(layout),
      grid_(grid),
      strength_(strength),
      impasto_(options.relief().greatest()),
      canvas_(options.canvas),
      paper_(options.paper),
      cell_(std::clamp(1.0 * layout.size.width / grid.width, 1.0, kMostPixelsInCell)),
      bristles_(make_bristles(cell_)) {
  columns_.reserve(layout.size.width);
  for (int x = 0; x < layout.size.width; ++x)
    columns_.push_back(place_of(x, layout.size.width, grid.width, 1));
}

Graph Brushwork::graph(const LightOptions& finish, const SoftPainting::Plan& soft,
                       double picture_kept) const {
  Graph graph = painted_rows(layout_, finish);
  const Plane marks = graph.rows_of(static_cast<int>(
      (sizeof(stage::BrushPlace) + sizeof(stage::CellMarks) * grid_.width) / sizeof(int16_t)));
  const auto full = static_cast<int>(kBrushOne * strength_);
  const auto [colours, relief, shares] = SoftPainting::add(
      graph, soft, SoftPainting::Shares{full, static_cast<int>(full * picture_kept)}, marks);

  // A weave of fewer than three pixels to a thread would only make moiré.
  const double weave = canvas_ * std::clamp((cell_ - 2.5) / 2, 0.0, 1.0);
  const auto level = [](int channel) { return channel * (kQ14 - 1) / 255; };
  const Plane heights = graph.cells();
  graph.add(stage::LayMarks{.marks = marks,
                            .shares = shares,
                            .places = &columns_[finish.columns_of(layout_).begin],
                            .bristles = bristles_.data(),
                            .bristles_in_cell = static_cast<int>(kBristlesInPixel * cell_),
                            .pixels_in_cell = static_cast<int>(std::lround(cell_)),
                            .canvas = static_cast<int>(kBrushOne * weave),
                            .paper = {level(paper_.red), level(paper_.green), level(paper_.blue)},
                            .colours = colours.as<uint16_t>(),
                            .heights = heights});
  LightOptions under = finish;
  under.steepness *= 1 - strength_ * (1 - kReliefUnderMarks);
  add_impasto(graph, layout_, under, relief, colours);
  if (impasto_ > 0)
    add_raking_light(graph, under_impasto(graph, layout_, finish, heights), colours,
                     impasto_ * strength_ * cell_, finish.light);
  output_colours(graph, colours);
  return graph;
}

std::unique_ptr<PaintRows> Brushwork::rows(const SoftPainting& soft, BrushMarks& marks) const {
  return std::make_unique<Rows>(*this, soft, marks);
}

}  // namespace morphogen::inline effects

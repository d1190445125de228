#include "effects/paint/brush_marks.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/threads.h"
#include "growth/birth.h"

namespace morphogen::inline effects {

/// Lengths are in cells.
struct Brush {
  double spacing;
  double half_length;  ///< At most, as is the width.
  double half_width;
  double tolerance;  ///< A mark ends where a channel has changed by this share.
  double contrast;   ///< It is sure to be used where the colour changes this much within its width.
};

namespace {

using stage::kBrushOne;
using stage::LayMarks;

constexpr std::array<Brush, 3> kBrushes{
    {{5, 16, 4.2, 0.06, 0}, {3.6, 9, 2.1, 0.1, 0.3}, {2.1, 4.5, 1, 0.16, 0.36}}};
/// How far from where it was placed a mark looks, or reaches.
constexpr int kMarkReach = 28;
/// Half the curvature, at most, over the brush's half length.
constexpr double kMostBend = 0.3;
/// A mark has at least this share of its brush's width.
constexpr double kNarrowest = 0.45;
/// A mark is this much lighter or darker than its stroke, at most.
constexpr double kMarkVariety = 0.03;

int rows_in_marks_block(Size grid) {
  constexpr int kCellsInBlock = 1 << 16;
  return std::clamp(kCellsInBlock / grid.width, 8, 64);
}

int lattice_size(int cells, const Brush& brush) {
  return std::max(1, static_cast<int>(cells / brush.spacing));
}

int whole_below(double value) {
  const auto truncated = static_cast<int>(value);
  return truncated - (value < truncated ? 1 : 0);
}

int16_t fixed_of(double value, int bits) {
  return static_cast<int16_t>(whole_below(value * (1 << bits) + 0.5));
}

int difference(const Pigment& a, const Pigment& b) {
  return std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2])});
}

/// Where a point lies that is so far along a mark's spine, and so far across from it.
std::array<double, 2> point_of(const BrushMark& mark, double along, double across) {
  const double aside = across + mark.bend * along * along;
  return {mark.x + along * mark.right - aside * mark.down,
          mark.y + along * mark.down + aside * mark.right};
}

/// How far from a mark's middle the centres of the cells lie that it may touch.
struct MarkBounds {
  MarkBounds(const BrushMark& mark, double canvas)
      : corner((std::fabs(mark.right) + std::fabs(mark.down)) / 2),
        tremor(mark.half_width / 32),
        tail(mark.half_length * (1 + share(LayMarks::kTailFray) * (1 + canvas)) + corner),
        head(mark.half_length * (1 + share(LayMarks::kHeadFray)) + corner),
        side(mark.half_width * (1 + share(LayMarks::kSideFray)) + tremor + corner),
        aside(side + std::fabs(mark.bend) * tail * tail),
        solid_side(mark.half_width * (1 - share(LayMarks::kSideFray + LayMarks::kNarrowing / 3)) -
                   tremor - corner - 0.25),
        solid_tail(mark.half_length * (1 - share(LayMarks::kTailFray) * (1 + canvas)) -
                   mark.half_width / 2 - corner -
                   1.0 * (1 << LayMarks::kTailThinningBits) / LayMarks::kShoulder),
        columns(cells_around(mark.x, tail * std::fabs(mark.right) + aside * std::fabs(mark.down))),
        rows(cells_around(mark.y, tail * std::fabs(mark.down) + aside * std::fabs(mark.right))) {}

  static double share(int fixed) { return 1.0 * fixed / kBrushOne; }
  static Range cells_around(double middle, double reach) {
    return {whole_below(middle - reach), whole_below(middle + reach) + 1};
  }

  double corner;  ///< A cell's corners lie this far from its centre, along the mark and across it.
  double tremor;
  double tail;
  double head;
  double side;        ///< From its spine;
  double aside;       ///< and from the spine's tangent.
  double solid_side;  ///< Within these two it hides all that is below.
  double solid_tail;
  Range columns;
  Range rows;
};

}  // namespace

/// Some rows of the grown painting.
class BrushMarks::Surroundings {
 public:
  Surroundings(const BrushMarks& marks, Range rows)
      : width_(marks.grid_.width),
        edge_(marks.wrap_ ? Edge::wrap : Edge::mirror),
        first_(rows.begin),
        pigments_(size_t{1} * width_ * rows.size()),
        phases_(pigments_.size()) {
    const int height = marks.grid_.height;
    for (int y = rows.begin; y < rows.end;) {
      const int row = fold(y, height, edge_);
      const int count = row == y ? std::min(rows.end, height) - y : 1;
      const Rect area{{0, width_}, {row, row + count}};
      marks.pigments_.read(area, &pigments_[index_of(0, y)], sizeof(Pigment) * width_);
      marks.phases_.read(area, &phases_[index_of(0, y)], sizeof(Phase) * width_);
      y += count;
    }
  }

  [[nodiscard]] const Pigment& pigment(std::array<double, 2> at) const {
    return pigments_[index_of(whole_below(at[0]), whole_below(at[1]))];
  }
  [[nodiscard]] Phase phase(std::array<double, 2> at) const {
    return phases_[index_of(whole_below(at[0]), whole_below(at[1]))];
  }

  /// Shapes a mark that has only its place, unless this brush is of no use there.
  [[nodiscard]] bool shape(BrushMark& mark, const Brush& brush, uint64_t noise) const {
    const auto chance = [noise](int byte) {
      return static_cast<double>(noise >> (8 * byte) & 255) / 255;
    };
    const Pigment& own = pigment({mark.x, mark.y});
    if (own[kRelief] == 0) return false;
    // A little off the forms, and either way along them.
    const int turn = phase({mark.x, mark.y}) / 2 + static_cast<int>(2400 * (chance(0) - 0.5)) +
                     (chance(1) < 0.5 ? 32768 : 0);
    mark.right = 1.0 * cosine_of(turn) / kQ14;
    mark.down = -1.0 * sine_of(turn) / kQ14;
    int contrast = 0;
    for (const double way : {-1.0, 1.0}) {
      contrast = std::max(
          {contrast, difference(own, pigment(point_of(mark, 0, way * 2 * brush.half_width))),
           difference(own, pigment(point_of(mark, way * 2 * brush.half_width, 0)))});
    }
    if (contrast < kFullPigment * brush.contrast * (0.25 + 0.75 * chance(2))) return false;

    const double length = brush.half_length * (0.6 + 0.4 * chance(3));
    const auto turned = static_cast<int16_t>(phase(point_of(mark, -length / 2, 0)) -
                                             phase(point_of(mark, length / 2, 0)));
    const double most = kMostBend / brush.half_length;
    mark.bend =
        std::clamp(turned / kPhasesInDegree * (std::numbers::pi / 180) / length / 2, -most, most) +
        most / 2 * (chance(4) - 0.5);
    return fit(mark, brush, length, brush.half_width * (0.55 + 0.45 * chance(5)),
               kMarkVariety * (2 * chance(6) - 1));
  }

 private:
  [[nodiscard]] size_t index_of(int x, int y) const {
    return size_t{1} * (y - first_) * width_ + fold(x, width_, edge_);
  }

  /// Lets a mark spread from its place for as far as its colour lasts, and gives it the mean.
  bool fit(BrushMark& mark, const Brush& brush, double length, double width, double lighter) const {
    const Pigment own = pigment({mark.x, mark.y});
    std::array<int, 3> sum{own[0], own[1], own[2]};
    int count = 1;
    const auto extent = [&](double along, double across, double most) {
      int steps = 1;
      for (; steps <= most; ++steps, ++count) {
        const Pigment& there = pigment(point_of(mark, steps * along, steps * across));
        // Its sides keep the outlines; its ends may run on into the next stroke.
        if (difference(own, there) > kFullPigment * brush.tolerance * (along != 0 ? 1.5 : 1))
          return steps - 0.5;
        for (int c = 0; c < 3; ++c) sum[c] += there[c];
      }
      return most;
    };
    const double ahead = extent(1, 0, length);
    const double behind = extent(-1, 0, length);
    const double left = extent(0, -1, width);
    const double right = extent(0, 1, width);
    mark.half_width = (left + right) / 2;
    if (mark.half_width < kNarrowest * brush.half_width) {
      // The first brush has the whole canvas to cover; the others leave such a place to a finer
      // one.
      if (brush.contrast > 0) return false;
      mark.half_width = kNarrowest * brush.half_width;
    }
    mark.half_length = std::max((ahead + behind) / 2, 2 * mark.half_width);

    const auto [x, y] = point_of(mark, (ahead - behind) / 2, (right - left) / 2);
    // The same parabola, near enough, about its new middle.
    const double slope = mark.bend * (ahead - behind);
    const double norm = std::sqrt(1 + slope * slope);
    mark = {x,
            y,
            (mark.right - slope * mark.down) / norm,
            (mark.down + slope * mark.right) / norm,
            mark.bend,
            mark.half_length,
            mark.half_width,
            {}};
    for (int c = 0; c < 3; ++c)
      mark.look.colour[c] =
          fixed_of(std::min((1 + lighter) * sum[c] / count / kFullPigment, 1.0), kQ14Bits);
    return true;
  }

  int width_;
  Edge edge_;
  int first_;
  std::vector<Pigment> pigments_;
  std::vector<Phase> phases_;
};

BrushMarks::BrushMarks(const ScratchImage& pigments, const ScratchImage& phases, bool wrap,
                       uint64_t key, double canvas)
    : pigments_(pigments),
      phases_(phases),
      grid_(pigments.size()),
      wrap_(wrap),
      key_(key),
      canvas_(canvas) {}

int64_t BrushMarks::footprint(Size grid) {
  const int rows = rows_in_marks_block(grid);
  double marks = 0;
  for (const Brush& brush : kBrushes)
    marks += (rows + 4 * brush.half_length) / (brush.spacing * brush.spacing);
  return (grid.width + 2 * kMarkReach) *
         (rows * int64_t{sizeof(stage::CellMarks) + 1} +
          (rows + 5 * kMarkReach) * int64_t{sizeof(Pigment) + sizeof(Phase)} +
          static_cast<int64_t>(marks * (sizeof(BrushMark) + 8 * sizeof(void*))));
}

std::vector<BrushMark> BrushMarks::place_row(const Surroundings& around, int brush, int row) const {
  const Brush& kind = kBrushes[brush];
  const Size lattice{lattice_size(grid_.width, kind), lattice_size(grid_.height, kind)};
  // Marks from beyond the edge keep it as well covered as the middle.
  const int beyond = wrap_ ? 0 : 2;
  std::vector<BrushMark> marks;
  for (int column = -beyond; column < lattice.width + beyond; ++column) {
    const int own_row = wrap_ ? modulo(row, lattice.height) : row;
    const uint64_t place = pixel_noise(key_ + brush, column, own_row);
    const auto part = [place](int index) {
      return static_cast<int>(place >> (16 * index) & 65535);
    };
    // Where broad marks are left out, the canvas shows.
    if (brush == 0 && part(2) % 256 < 256 * 0.8 * canvas_ * canvas_) continue;
    // On whole sixteenths of a cell, so that a tile's copies round alike.
    const auto jittered = [](int index, int noise, int cells, int count) {
      return std::floor(16 * (index + noise / 65536.0) * cells / count) / 16;
    };
    const int copy = (row - own_row) / lattice.height;
    BrushMark mark{
        .x = jittered(column, part(0), grid_.width, lattice.width),
        .y = jittered(own_row, part(1), grid_.height, lattice.height) + copy * grid_.height,
        .look = {}};
    if (!around.shape(mark, kind, splitmix64(place))) continue;
    constexpr int kLengthBits = stage::kBrushBits - stage::MarkInCell::kCoarserBits;
    stage::MarkInCell& look = mark.look;
    look.right = fixed_of(mark.right, kQ14Bits);
    look.down = fixed_of(mark.down, kQ14Bits);
    look.bend = fixed_of(mark.bend, 15);
    look.half_length = fixed_of(mark.half_length, kLengthBits);
    look.half_width = fixed_of(mark.half_width, kLengthBits);
    look.key = static_cast<int16_t>(part(2) >> 1);
    // Later marks lie higher.
    const double lateness = part(3) / 65536.0;
    look.thickness = fixed_of(0.05 + 0.22 * lateness + 0.07 * brush, kQ14Bits);
    mark.order = ((int64_t{brush} << 16 | part(3)) << 40) + (int64_t{own_row & 0xFFFFF} << 20) +
                 (column & 0xFFFFF);
    marks.push_back(mark);
  }
  marks.shrink_to_fit();
  return marks;
}

void BrushMarks::draw(const BrushMark& mark, Range rows) {
  const MarkBounds bounds(mark, canvas_);
  const Range box = wrap_ ? bounds.columns : bounds.columns.clipped(grid_.width);
  // No cell that it touches lies further across than this, so most of a slanting box is passed
  // over.
  const double widest = bounds.aside + 2 * std::fabs(mark.bend) * bounds.tail * bounds.corner;
  const bool slants = std::fabs(mark.down) * box.size() > 2 * widest;
  const double slope = slants ? mark.right / mark.down : 0;
  const double half = slants ? widest / std::fabs(mark.down) : 0;
  for (int y = std::max(rows.begin, bounds.rows.begin); y < std::min(rows.end, bounds.rows.end);
       ++y) {
    const double middle = mark.x + (y + 0.5 - mark.y) * slope;
    const Range columns = slants ? Range{std::max(box.begin, whole_below(middle - half)),
                                         std::min(box.end, whole_below(middle + half) + 1)}
                                 : box;
    for (int x = columns.begin; x < columns.end; ++x) {
      const size_t cell =
          size_t{1} * (y - block_.begin) * grid_.width + (wrap_ ? modulo(x, grid_.width) : x);
      uint8_t& taken = taken_[cell];
      if (taken == stage::kMarksInCell) continue;
      const double along = (x + 0.5 - mark.x) * mark.right + (y + 0.5 - mark.y) * mark.down;
      const double across = (y + 0.5 - mark.y) * mark.right - (x + 0.5 - mark.x) * mark.down;
      const double off_spine = std::fabs(across - mark.bend * along * along);
      const double lean = 2 * std::fabs(mark.bend * along) * bounds.corner;
      if (along > bounds.tail || along < -bounds.head || off_spine > bounds.side + lean) continue;
      stage::MarkInCell& seen = cells_[cell].marks[taken++] = mark.look;
      seen.along = fixed_of(along, stage::kBrushBits - stage::MarkInCell::kCoarserBits);
      seen.across = fixed_of(across, stage::kBrushBits - stage::MarkInCell::kCoarserBits);
      if (off_spine + lean < bounds.solid_side && std::fabs(along) < bounds.solid_tail)
        taken = stage::kMarksInCell;
    }
  }
}

Range BrushMarks::load(int row) {
  if (row >= block_.begin && row < block_.end) return block_;
  const int rows = rows_in_marks_block(grid_);
  block_ = Range{row / rows * rows, row / rows * rows + rows}.clipped(grid_.height);

  std::map<std::pair<int, int>, std::vector<BrushMark>> near;
  std::vector<std::pair<int, int>> missing;
  for (int brush = 0; brush < std::ssize(kBrushes); ++brush) {
    const int count = lattice_size(grid_.height, kBrushes[brush]);
    const double reach = 1.5 * kBrushes[brush].half_length + kBrushes[brush].half_width + 1;
    const auto row_at = [&](double y) { return whole_below(y * count / grid_.height); };
    for (int j = row_at(block_.begin - reach); j <= row_at(block_.end + reach); ++j) {
      if (!wrap_ && (j < -2 || j >= count + 2)) continue;
      auto known = placed_.extract({brush, j});
      near[{brush, j}] = known ? std::move(known.mapped()) : std::vector<BrushMark>();
      if (!known) missing.emplace_back(brush, j);
    }
  }
  placed_ = std::move(near);
  const Surroundings around(*this, block_.grown(kReach));
  parallel_ranges({0, static_cast<int>(missing.size())}, 1, [&](Range part) {
    for (int i = part.begin; i < part.end; ++i)
      placed_.at(missing[i]) = place_row(around, missing[i].first, missing[i].second);
  });

  std::vector<const BrushMark*> from_top;
  for (const auto& [place, marks] : placed_) {
    for (const BrushMark& mark : marks) from_top.push_back(&mark);
  }
  std::stable_sort(from_top.begin(), from_top.end(),
                   [](const BrushMark* a, const BrushMark* b) { return a->order > b->order; });
  cells_.resize(size_t{1} * grid_.width * block_.size());
  taken_.assign(cells_.size(), 0);
  // Strips that stay in the second-level cache, and the marks that may touch each.
  constexpr int kStripRows = 4;
  std::vector<std::vector<const BrushMark*>> strips(divide_up(block_.size(), kStripRows));
  for (const BrushMark* mark : from_top) {
    const Range touched =
        MarkBounds(*mark, canvas_).rows.shifted(-block_.begin).clipped(block_.size());
    for (int i = touched.begin / kStripRows; !touched.empty() && i * kStripRows < touched.end; ++i)
      strips[i].push_back(mark);
  }
  parallel_ranges({0, static_cast<int>(strips.size())}, 1, [&](Range part) {
    for (int i = part.begin; i < part.end; ++i) {
      const Range strip = Range{i * kStripRows, (i + 1) * kStripRows}.clipped(block_.size());
      std::fill_n(&cells_[size_t{1} * strip.begin * grid_.width],
                  size_t{1} * strip.size() * grid_.width, stage::CellMarks());
      for (const BrushMark* mark : strips[i]) draw(*mark, strip.shifted(block_.begin));
    }
  });
  return block_;
}

std::span<const stage::CellMarks> BrushMarks::row(int y) const {
  return std::span(cells_).subspan(size_t{1} * (y - block_.begin) * grid_.width, grid_.width);
}

}  // namespace morphogen::inline effects

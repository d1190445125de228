#include "effects/paint/moving/paint_layer.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/noise.h"
#include "core/threads.h"

namespace morphogen::inline effects {
namespace {

/// A stroke's oval, in the painting's strokes; and the least half width, in pixels.
constexpr double kHalfLength = 0.8;
constexpr double kHalfWidth = 0.37;
constexpr double kLeastHalfWidth = 3;

/// Squared distances from the nearest stroke. New strokes cover every place to the first. A gap is
/// filled at a review if it is beyond the second, and at once if beyond the third.
constexpr double kCovered = 0.56;
constexpr double kThin = 0.72;
constexpr double kBare = 0.88;
/// What can wait is done once in so many frames, which spares most of the painting.
constexpr int kFramesToReview = 4;
/// What a stroke gains or loses in a frame.
constexpr double kFade = 0.2;
/// With this many times the tolerated mismatch, a stroke would leave a trail if it only faded.
constexpr double kHopeless = 1.5;
/// Ovals that cover a frame have about this many times its area. Room is kept for more.
constexpr double kOverlap = 3.6;
constexpr double kSpareRoom = 1.6;

int lattice_step(double half_width) {
  return std::max(1, static_cast<int>(half_width / 3));
}

}  // namespace

/// How well the strokes cover each point of a lattice.
class PaintLayer::Cover {
 public:
  struct Point {
    float nearest = 1;  ///< A squared distance.
    int strokes = 0;    ///< That cover it.
  };

  Cover(Size size, int step)
      : step_(step),
        size_{divide_up(size.width, step), divide_up(size.height, step)},
        points_(size_.area()) {}

  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] Vector2 place(int x, int y) const { return Vector2{x + 0.5, y + 0.5} * step_; }
  [[nodiscard]] Point& at(int x, int y) { return points_[size_t{1} * y * size_.width + x]; }

  void add(const Oval& oval) {
    for_each(oval, [](Point& point, double distance) {
      point.nearest = std::min(point.nearest, static_cast<float>(distance));
      point.strokes += distance <= kCovered ? 1 : 0;
    });
  }

  /// Does so only if others cover all that it does.
  bool remove_if_spare(const Oval& oval) {
    bool spare = true;
    for_each(oval, [&](const Point& point, double distance) {
      spare = spare && (distance > kThin || point.strokes > (distance <= kCovered ? 1 : 0));
    });
    if (spare)
      for_each(oval, [](Point& point, double distance) {
        point.strokes -= distance <= kCovered ? 1 : 0;
      });
    return spare;
  }

 private:
  template <class Visit>
  void for_each(const Oval& oval, const Visit& visit) {
    const auto points = [&](Range pixels, int count) {
      return Range{pixels.begin / step_, pixels.end / step_ + 1}.clipped(count);
    };
    const Rect bounds = oval.bounds();
    const Range columns = points(bounds.columns, size_.width);
    const Range rows = points(bounds.rows, size_.height);
    for (int y = rows.begin; y < rows.end; ++y) {
      for (int x = columns.begin; x < columns.end; ++x)
        visit(at(x, y), oval.squared_distance(place(x, y)));
    }
  }

  int step_;
  Size size_;
  std::vector<Point> points_;
};

PaintLayer::PaintLayer(Size size, int depth, double stroke, uint32_t key)
    : size_(size), depth_(depth), key_(key) {
  // A stroke moves as one piece, so none is a large part of the frame.
  const double widest = std::min(size.width, size.height) / 16.0;
  half_width_ = std::max(std::min(kHalfWidth * stroke, widest), kLeastHalfWidth);
  half_length_ = half_width_ * kHalfLength / kHalfWidth;
}

int64_t PaintLayer::stroke_bytes() const {
  // An oval that lies slantwise, with the margins of its paint.
  const double side = std::sqrt(2 * (half_length_ * half_length_ + half_width_ * half_width_)) + 5;
  return int64_t{sizeof(LivingStroke)} + static_cast<int64_t>(side * side * depth_ / 2);
}

int64_t PaintLayer::most_bytes() const {
  const double area = (size_.width + half_length_) * (size_.height + half_length_);
  return stroke_bytes() * static_cast<int64_t>(kSpareRoom * kOverlap * area /
                                               (std::numbers::pi * half_length_ * half_width_));
}

int64_t PaintLayer::footprint() const {
  const int step = lattice_step(half_width_);
  return most_bytes() +
         int64_t{sizeof(Cover::Point) + sizeof(uint64_t)} * size_.area() / (step * step);
}

std::vector<Oval> PaintLayer::gaps(const Scene& scene, Cover& cover, double beyond,
                                   uint32_t key) const {
  // In a random order, so that the strokes form no rows.
  std::vector<uint64_t> open;
  const Size size = cover.size();
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      if (cover.at(x, y).nearest > beyond)
        open.push_back(uint64_t{noise_at(key, x, y)} << 32 | (uint64_t{1} * y * size.width + x));
    }
  }
  std::sort(open.begin(), open.end());
  std::vector<Oval> ovals;
  for (const uint64_t entry : open) {
    const auto x = static_cast<int>(static_cast<uint32_t>(entry) % size.width);
    const auto y = static_cast<int>(static_cast<uint32_t>(entry) / size.width);
    if (cover.at(x, y).nearest <= kCovered) continue;
    const Vector2 centre = cover.place(x, y);
    cover.add(ovals.emplace_back(Oval{centre, scene.direction(centre), half_length_, half_width_}));
  }
  return ovals;
}

void PaintLayer::add(std::span<const Oval> ovals, const Raster& painting, const Scene& scene,
                     double strength, uint32_t key) {
  const size_t first = strokes_.size();
  strokes_.resize(first + ovals.size());
  parallel_ranges({0, static_cast<int>(ovals.size())}, 64, [&](Range part) {
    for (int i = part.begin; i < part.end; ++i)
      strokes_[first + i] = {Stroke(ovals[i], painting, scene, subkey(key, i)), strength};
  });
}

void PaintLayer::start(const Scene& scene, const Raster& painting) {
  clear();
  Cover cover(size_, lattice_step(half_width_));
  add(gaps(scene, cover, kCovered, key_), painting, scene, 1, key_);
}

void PaintLayer::age(const Scene& scene, double tolerance, bool reviewing) {
  parallel_ranges({0, static_cast<int>(strokes_.size())}, 256, [&](Range part) {
    for (int i = part.begin; i < part.end; ++i) {
      auto& [stroke, strength, fading] = strokes_[i];
      stroke.follow(scene);
      fading = fading || stroke.mismatch() > tolerance || (reviewing && stroke.is_worn());
      strength = std::min(strength + (fading ? -kFade : kFade), 1.0);
      const Rect bounds = stroke.oval().bounds();
      if (stroke.mismatch() > kHopeless * tolerance ||
          bounds.columns.clipped(size_.width).empty() || bounds.rows.clipped(size_.height).empty())
        strength = 0;
    }
  });
  std::erase_if(strokes_, [](const LivingStroke& one) { return one.strength < kFade / 2; });
}

void PaintLayer::make_room(int64_t bytes) {
  for (int frames = 1; frames * kFade < 1 + kFade / 2; ++frames) {
    int64_t total = bytes;
    for (const LivingStroke& one : strokes_) total += one.stroke.bytes();
    if (total <= most_bytes()) return;
    std::erase_if(strokes_, [&](const LivingStroke& one) {
      return one.fading && one.strength < (frames + 0.5) * kFade;
    });
  }
}

void PaintLayer::advance(const Scene& scene, int frame, double tolerance, const Paints& paints) {
  const bool reviewing = frame % kFramesToReview == 0;
  age(scene, tolerance, reviewing);
  Cover cover(size_, lattice_step(half_width_));
  for (const LivingStroke& one : strokes_) {
    if (!one.fading) cover.add(one.stroke.oval());
  }
  for (LivingStroke& one : strokes_) {
    if (reviewing && !one.fading && scene.holds(one.stroke.oval().centre))
      one.fading = cover.remove_if_spare(one.stroke.oval());
  }
  const uint32_t key = subkey(key_, frame);
  const std::vector<Oval> ovals = gaps(scene, cover, reviewing ? kThin : kBare, key);
  if (ovals.empty()) return;
  make_room(stroke_bytes() * std::ssize(ovals));
  add(ovals, paints(ovals), scene, kFade, key);
}

}  // namespace morphogen::inline effects

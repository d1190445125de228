#include "models/pen/hatching.h"

#include "core/exact_math.h"
#include "core/noise.h"
#include "core/threads.h"

namespace morphogen::inline models {
namespace {

/// A *gap* is the distance between strokes that gives the coverage. In gaps: how far a neighbour is
/// heeded; the least room between two for another to start; and the least for it to go on.
constexpr float kHeeded = 1.5F;
constexpr float kRoomToStart = 1.6F;
constexpr float kRoomToGoOn = 1.42F;
constexpr float kNearestStrokes = 0.45F;
/// Also in gaps.
constexpr float kShortestStroke = 1.25F;
/// How hard a stroke steers for each cell that it is out of place, the tangent of the most that it
/// strays from the form, and how quickly it takes up a new course.
constexpr float kSteering = 0.15F;
constexpr float kMostStray = 0.24F;
constexpr float kResponse = 0.25F;
/// The cosine of the sharpest bend in one step.
constexpr float kSharpestBend = 0.9F;
constexpr int kDirectionBits = 10;

class Hatcher {
 public:
  Hatcher(const Hatching& hatching, StrokeMap& map, std::vector<PenStroke>& strokes)
      : plan_(hatching), map_(map), strokes_(strokes) {
    for (int i = 0; i < 1 << kDirectionBits; ++i) {
      const auto [x, y] = exact::direction(plan_.turn + 180.0 * i / (1 << kDirectionBits));
      directions_.push_back({static_cast<float>(x), static_cast<float>(-y)});
    }
  }

  void fill() {
    // Strokes beget their neighbours. These starts are for the places that none of them reaches.
    constexpr int kStartsApart = 3;
    spread();
    const Size size = plan_.coverage.size;
    for_each_tile(whole(size), {kStartsApart, kStartsApart}, [&](Rect square) {
      const uint32_t noise = noise_at(plan_.key, square.columns.begin, square.rows.begin);
      const auto within = [](Range range, uint32_t bits) {
        return static_cast<float>(range.begin) +
               static_cast<float>(range.size() * (bits & 255)) / 256;
      };
      try_from({within(square.columns, noise), within(square.rows, noise >> 8)});
      spread();
    });
  }

 private:
  struct Neighbours {
    std::optional<float> left;
    std::optional<float> right;
  };

  /// 0 where nothing is to be drawn.
  [[nodiscard]] float gap_at(PenPoint at) const {
    if (!plan_.coverage.holds(at)) return 0;
    const float coverage = plan_.coverage.share_at(at);
    return coverage < plan_.least_coverage ? 0 : 1 / coverage;
  }

  [[nodiscard]] PenPoint form_at(PenPoint at, PenPoint heading) const {
    constexpr int kDropped = 16 - kDirectionBits;
    const PenPoint form =
        directions_[static_cast<Phase>(plan_.phases.nearest(at) + (1 << (kDropped - 1))) >>
                    kDropped];
    return form.dot(heading) < 0 ? form * -1 : form;
  }

  [[nodiscard]] Neighbours neighbours_of(PenPoint at, PenPoint heading, float gap) const {
    return {map_.distance(at, heading.normal() * -1, kHeeded * gap),
            map_.distance(at, heading.normal(), kHeeded * gap)};
  }

  static bool has_room(const Neighbours& near, float gap, float room) {
    const float left = near.left.value_or(kHeeded * gap);
    const float right = near.right.value_or(kHeeded * gap);
    return left + right >= room * gap && std::min(left, right) >= kNearestStrokes * gap;
  }

  /// How far to the right a stroke would best lie: midway between two, or a gap from one.
  static float out_of_place(const Neighbours& near, float gap) {
    if (near.left && near.right) return (*near.right - *near.left) / 2;
    const auto push = [gap](float away) { return away < gap ? gap - away : 0.5F * (gap - away); };
    return near.left ? push(*near.left) : near.right ? -push(*near.right) : 0;
  }

  /// One way from a start, which is not included.
  PenStroke follow(PenPoint at, PenPoint heading) {
    // A stroke must not take its own last points for another's.
    constexpr size_t kRecent = 3;
    const Size size = plan_.coverage.size;
    PenStroke points;
    for (float stray = 0; std::ssize(points) < 4 * int64_t{size.width + size.height};) {
      const PenPoint form = form_at(at + heading * 0.5F, heading);
      const PenPoint next = (form + form.normal() * stray).unit();
      if (next.dot(heading) < kSharpestBend) break;
      heading = next;
      at = at + heading;
      const float gap = gap_at(at);
      if (gap == 0 || map_.is_full_at(at)) break;
      const Neighbours near = neighbours_of(at, heading, gap);
      if (!has_room(near, gap, kRoomToGoOn)) break;
      // Strokes that lie far apart bend over a longer way.
      const float ease = 2 / std::max(gap, 2.0F);
      const float wanted =
          std::clamp(kSteering * ease * out_of_place(near, gap), -kMostStray, kMostStray);
      stray += kResponse * ease * (wanted - stray);
      points.push_back(at);
      if (const size_t count = points.size(); count > 2 * kRecent)
        map_.add(points[count - kRecent - 1], points[count - kRecent]);
    }
    return points;
  }

  void try_from(PenPoint start) {
    const float gap = gap_at(start);
    if (gap == 0) return;
    const PenPoint heading = form_at(start, {1, 0});
    const Neighbours near = neighbours_of(start, heading, gap);
    if (!has_room(near, gap, kRoomToStart)) return;
    start = start + heading.normal() * out_of_place(near, gap);
    if (gap_at(start) == 0 || map_.is_full_at(start)) return;
    PenStroke stroke = follow(start, heading * -1);
    std::ranges::reverse(stroke);
    stroke.push_back(start);
    const PenStroke rest = follow(start, heading);
    stroke.insert(stroke.end(), rest.begin(), rest.end());
    map_.take_back();
    if (stroke.size() < std::max(plan_.shortest, static_cast<size_t>(kShortestStroke * gap)))
      return;
    map_.add(stroke);
    map_.keep();
    stroke.shrink_to_fit();
    strokes_.push_back(std::move(stroke));
  }

  /// Tries a start on each side of every stroke that has not yet offered any.
  void spread() {
    constexpr size_t kPointsBetweenStarts = 3;
    for (; spread_from_ < strokes_.size(); ++spread_from_) {
      stop_if_cancelled();
      const size_t count = strokes_[spread_from_].size();
      for (size_t i = 0; i + 1 < count; i += kPointsBetweenStarts) {
        // From the middle, where a neighbour is likeliest to be long.
        const size_t place = (i + count / 2) % (count - 1);
        const PenPoint at = strokes_[spread_from_][place];
        const PenPoint aside = (strokes_[spread_from_][place + 1] - at).unit().normal();
        const float own = gap_at(at);
        if (own == 0) continue;
        for (const float side : {-1.0F, 1.0F}) {
          const float between = gap_at(at + aside * (side * own / 2));
          if (between > 0) try_from(at + aside * (side * between));
        }
      }
    }
  }

  const Hatching& plan_;
  StrokeMap& map_;
  std::vector<PenStroke>& strokes_;
  std::vector<PenPoint> directions_;
  size_t spread_from_ = 0;
};

}  // namespace

void hatch(const Hatching& hatching, StrokeMap& map, std::vector<PenStroke>& strokes) {
  Hatcher(hatching, map, strokes).fill();
}

}  // namespace morphogen::inline models

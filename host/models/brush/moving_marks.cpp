#include "models/brush/moving_marks.h"

#include "core/noise.h"
#include "core/threads.h"

namespace morphogen::inline models {
namespace {

constexpr int kCellsInPatch = 4;
/// A patch is repainted at once if a channel changes this much in a frame, beyond the noise and a
/// share of its own contrast, which the flow's error may move about.
constexpr float kSuddenChange = 0.035F;
constexpr float kForgivenContrast = 0.2F;
/// And gently once its contrast has changed this much, or it has been stretched or sheared this
/// far.
constexpr float kChangedContrast = 0.1F;
constexpr float kMostStretch = 0.45F;
constexpr float kMostShear = 0.8F;
/// Or once it wants marks of so many layers finer or broader, or so much more or less paint.
constexpr float kMostLayers = 1.2F;
constexpr float kMostPresence = 0.3F;
/// While a field changes, each patch is repainted about once in so many frames.
constexpr int kRestlessFrames = 16;
/// A mark whose colour changes this much in a frame has lost its place, and is fitted again.
constexpr float kLostColour = 0.09F;
/// A gentle change takes a frame for each of these.
constexpr float kFadingStep = 0.25F;

Size patches_of(const Scene& scene) {
  return {divide_up(scene.grid().width, kCellsInPatch),
          divide_up(scene.grid().height, kCellsInPatch)};
}

}  // namespace

MovingMarks::MovingMarks(const Layers& layers, const Scene& scene, const MarkPlacer& placer,
                         bool wraps)
    : layers_(layers),
      scene_(scene),
      wraps_(wraps),
      grid_(patches_of(scene)),
      side_{static_cast<float>(layers.size.width) / static_cast<float>(grid_.width),
            static_cast<float>(layers.size.height) / static_cast<float>(grid_.height)},
      repaints_(grid_.area(), Repaint::at_once),
      marks_(placed(placer, 0)) {
  patches_.reserve(grid_.area());
  run_plainly([&](int x, int y) { patches_.push_back(seen_at(middle_of(x, y), placer)); },
              whole(grid_));
}

int64_t MovingMarks::footprint(const Layers& layers, const Scene& scene) {
  // While they are sorted and merged, marks exist twice.
  return 2 * (int64_t{sizeof(Mark)} * layers.most_marks(layers.size.height) +
              int64_t{sizeof(Patch) + 1} * patches_of(scene).area());
}

Vector2 MovingMarks::middle_of(int x, int y) const {
  return {(static_cast<float>(x) + 0.5F) * side_.x, (static_cast<float>(y) + 0.5F) * side_.y};
}

size_t MovingMarks::index_at(Vector2 at) const {
  return size_t{1} * std::clamp(static_cast<int>(at.y / side_.y), 0, grid_.height - 1) *
             grid_.width +
         std::clamp(static_cast<int>(at.x / side_.x), 0, grid_.width - 1);
}

MovingMarks::Patch MovingMarks::seen_at(Vector2 at, const MarkPlacer& placer) const {
  Patch patch{.layer = placer.covering_layer(at), .presence = placer.presence(at)};
  Tint least{1, 1, 1};
  Tint greatest{};
  for (const Vector2 corner : {Vector2{-1, -1}, Vector2{1, -1}, Vector2{-1, 1}, Vector2{1, 1}}) {
    const Tint colour =
        scene_.smooth_colour(at + Vector2{corner.x * side_.x, corner.y * side_.y} * 0.25F);
    for (int c = 0; c < 3; ++c) {
      patch.colour[c] += colour[c] / 4;
      least[c] = std::min(least[c], colour[c]);
      greatest[c] = std::max(greatest[c], colour[c]);
    }
  }
  patch.contrast = distance(least, greatest);
  return patch;
}

MovingMarks::Patch MovingMarks::carried_to(Vector2 at) const {
  const Vector2 from = at + flow(at);
  const Vector2 place{from.x / side_.x - 0.5F, from.y / side_.y - 0.5F};
  const Cell first{whole_below(place.x), whole_below(place.y)};
  Patch sum{.painted = 0};
  for (int corner = 0; corner < 4; ++corner) {
    const Cell cell{first.x + corner % 2, first.y + corner / 2};
    const float weight = (1 - std::fabs(place.x - static_cast<float>(cell.x))) *
                         (1 - std::fabs(place.y - static_cast<float>(cell.y)));
    const Patch& patch =
        patches_[size_t{1} * std::clamp(cell.y, 0, grid_.height - 1) * grid_.width +
                 std::clamp(cell.x, 0, grid_.width - 1)];
    for (int c = 0; c < 3; ++c) sum.colour[c] += weight * patch.colour[c];
    sum.contrast += weight * patch.contrast;
    sum.stretch += weight * patch.stretch;
    sum.shear += weight * patch.shear;
    sum.layer += weight * patch.layer;
    sum.presence += weight * patch.presence;
    sum.painted += whole(grid_).holds(cell.x, cell.y) ? weight * patch.painted : 0;
  }
  const Vector2 across =
      (flow(at + Vector2{side_.x, 0}) - flow(at - Vector2{side_.x, 0})) * (0.5F / side_.x);
  const Vector2 down =
      (flow(at + Vector2{0, side_.y}) - flow(at - Vector2{0, side_.y})) * (0.5F / side_.y);
  sum.stretch -= across.x + down.y;
  // Less than this in a frame is the flow's own noise.
  constexpr float kSlightestShear = 0.04F;
  sum.shear +=
      std::max(std::fabs(across.x - down.y) + std::fabs(across.y + down.x) - kSlightestShear, 0.0F);
  return sum;
}

void MovingMarks::judge_patches(const MarkPlacer& placer, const Frame& frame) {
  std::vector<Patch>& now = spare_patches_;
  now.resize(patches_.size());
  parallel_ranges({0, grid_.height}, 8, [&](Range rows) {
    run_plainly(
        [&](int x, int y) {
          const size_t index = size_t{1} * y * grid_.width + x;
          const Patch seen = seen_at(middle_of(x, y), placer);
          Patch patch = carried_to(middle_of(x, y));
          // Patches give way at different times, so that no frame changes much.
          const uint32_t noise = noise_at(0, x / 2, y / 2);
          const float patience = 0.6F + 0.4F * static_cast<float>(noise & 255) / 255;
          const bool is_sudden =
              distance(seen.colour, patch.colour) >
              kSuddenChange + frame.noise + kForgivenContrast * (seen.contrast + patch.contrast);
          const bool is_stale =
              std::fabs(patch.stretch) > patience * kMostStretch ||
              patch.shear > patience * kMostShear ||
              std::fabs(seen.layer - patch.layer) > patience * kMostLayers ||
              std::fabs(seen.presence - patch.presence) > patience * kMostPresence ||
              seen.contrast > kChangedContrast + frame.noise + 3 * patch.contrast ||
              (frame.has_animated_field && (frame.place + (noise >> 8)) % kRestlessFrames == 0);
          repaints_[index] = is_sudden || patch.painted < 0.5F ? Repaint::at_once
                             : is_stale                        ? Repaint::gently
                                                               : Repaint::no;
          patch.colour = seen.colour;
          now[index] = repaints_[index] == Repaint::no ? patch : seen;
        },
        {{0, grid_.width}, rows});
  });
  patches_.swap(now);
}

bool MovingMarks::move(Mark& mark, const MarkPlacer& placer, const Frame& frame) const {
  // The flow leads back, so it is read where the mark has come to.
  const Vector2 back = flow(mark.at - flow(mark.at));
  mark.at = mark.at - back;
  const Vector2 reach = mark.heading * std::max(mark.half_length, side_.x);
  if (const Vector2 twist = flow(mark.at + reach) - flow(mark.at - reach); twist.dot(twist) > 0) {
    const Vector2 heading = reach * 2 - twist;
    if (heading.dot(heading) > 0) mark.heading = heading * (1 / std::sqrt(heading.dot(heading)));
  }
  const float beyond = (Layers::kBeyond + 2) * layers_.spacing(mark.layer()) + mark.half_length;
  if (std::min(mark.at.x, mark.at.y) < -beyond ||
      mark.at.x > static_cast<float>(layers_.size.width) + beyond ||
      mark.at.y > static_cast<float>(layers_.size.height) + beyond)
    return false;

  const Repaint repaint = repaints_[index_at(mark.at)];
  if (repaint == Repaint::gently || placer.crosses_fringe(mark)) mark.fading = -kFadingStep;
  mark.opacity = std::min(mark.opacity + mark.fading, 1.0F);
  if (repaint == Repaint::at_once || mark.opacity <= 0) return false;

  const Tint seen = placer.seen_under(mark);
  const float change = distance(seen, mark.seen);
  if (change <= frame.noise) return true;
  if (change > kLostColour + frame.noise && mark.half_width > side_.x / 4) return placer.fit(mark);
  for (int c = 0; c < 3; ++c)
    mark.seen[c] += (seen[c] - mark.seen[c]) * (1 - frame.noise / change * 0.75F);
  placer.loader().mix_colour(mark);
  return true;
}

std::vector<Range> MovingMarks::columns_to_repaint(int layer, int row) const {
  const Size lattice = layers_.lattice(layer);
  const auto patch_row = [&](int64_t y) {
    return static_cast<int>(
        std::clamp<int64_t>(y * grid_.height / lattice.height, 0, grid_.height - 1));
  };
  std::vector<uint8_t> any(grid_.width);
  for (int y = patch_row(row), last = patch_row(row + 1); y <= last; ++y) {
    const Repaint* repaints = &repaints_[size_t{1} * y * grid_.width];
    std::transform(
        any.begin(), any.end(), repaints, any.begin(),
        [](uint8_t so_far, Repaint repaint) { return so_far | static_cast<uint8_t>(repaint); });
  }
  const auto column = [&](int64_t x) { return static_cast<int>(x * lattice.width / grid_.width); };
  std::vector<Range> runs;
  for (int x = 0; x < grid_.width; ++x) {
    if (any[x] == 0) continue;
    const Range columns = Range{column(x), column(x + 1)}.grown(Layers::kBeyond);
    if (runs.empty() || runs.back().end < columns.begin) runs.push_back(columns);
    runs.back().end = columns.end;
  }
  return runs;
}

std::vector<Mark> MovingMarks::placed(const MarkPlacer& placer, uint64_t generation) const {
  std::vector<Mark> all;
  const int beyond = wraps_ ? 0 : Layers::kBeyond;
  for (int layer = 0; layer < layers_.count; ++layer) {
    const int rows = layers_.lattice(layer).height;
    std::vector<std::vector<Mark>> by_row(rows + 2 * beyond);
    parallel_ranges({-beyond, rows + beyond}, 4, [&](Range part) {
      for (int row = part.begin; row < part.end; ++row) {
        for (const Range columns : columns_to_repaint(layer, row))
          placer.place_row(layer, row, generation, by_row[row + beyond], columns,
                           [&](Vector2 at) { return repaints_[index_at(at)] != Repaint::no; });
      }
    });
    for (const std::vector<Mark>& marks : by_row) all.insert(all.end(), marks.begin(), marks.end());
  }
  for (Mark& mark : all) {
    if (repaints_[index_at(mark.at)] == Repaint::gently) mark.opacity = mark.fading = kFadingStep;
  }
  sort_from_bottom(all);
  return all;
}

void MovingMarks::carry_on(const MarkPlacer& placer, const Frame& frame) {
  judge_patches(placer, frame);
  parallel_ranges({0, static_cast<int>(marks_.size())}, 1024, [&](Range part) {
    for (int i = part.begin; i < part.end; ++i) {
      if (!move(marks_[i], placer, frame)) marks_[i].opacity = 0;
    }
  });
  std::erase_if(marks_, [](const Mark& mark) { return mark.opacity <= 0; });
  const std::vector<Mark> fresh = placed(placer, frame.place);
  const auto first_fresh = marks_.insert(marks_.end(), fresh.begin(), fresh.end());
  std::ranges::inplace_merge(marks_, first_fresh, {}, &Mark::order);
}

}  // namespace morphogen::inline models

#include "press/patch_finder.h"

#include <utility>

namespace morphogen::inline press {
namespace {

Range spanning(Range a, Range b) {
  return {std::min(a.begin, b.begin), std::max(a.end, b.end)};
}

}  // namespace

int PatchFinder::root_of(int patch) const {
  while (parents_[patch] != patch) patch = parents_[patch];
  return patch;
}

int PatchFinder::fresh_patch(const Run& run) {
  if (free_.empty()) {
    free_.push_back(static_cast<int>(patches_.size()));
    patches_.emplace_back();
    parents_.emplace_back();
  }
  const int patch = open_.emplace_back(free_.back());
  free_.pop_back();
  patches_[patch] = {run.light, 0, {run.columns, {y_, y_}}, {}};
  return parents_[patch] = patch;
}

int PatchFinder::unite(int a, int b) {
  if (a == b) return a;
  if (b == kLarge || (a != kLarge && patches_[a].area < patches_[b].area)) std::swap(a, b);
  parents_[b] = a;
  if (a == kLarge) return a;
  Patch& kept = patches_[a];
  const Patch& other = patches_[b];
  kept.area += other.area;
  kept.bounds = {spanning(kept.bounds.columns, other.bounds.columns),
                 spanning(kept.bounds.rows, other.bounds.rows)};
  kept.stretches.insert(kept.stretches.end(), other.stretches.begin(), other.stretches.end());
  return a;
}

void PatchFinder::extend(int patch, Range columns) {
  if (patch == kLarge) return;
  Patch& grown = patches_[patch];
  grown.area += columns.size();
  grown.bounds = {spanning(grown.bounds.columns, columns), {grown.bounds.rows.begin, y_ + 1}};
  if (is_small_(grown)) {
    grown.stretches.push_back({columns, y_});
  } else {
    parents_[patch] = kLarge;
  }
}

void PatchFinder::add_row(std::span<const int> ends) {
  runs_.clear();
  auto first = above_.begin();
  for (size_t i = 0; i < ends.size(); ++i) {
    Run run{{i > 0 ? ends[i - 1] : 0, ends[i]}, i % 2 == 1, -1};
    if (run.columns.empty()) continue;
    while (first != above_.end() && first->columns.end <= run.columns.begin) ++first;
    for (auto over = first; over != above_.end() && over->columns.begin < run.columns.end; ++over) {
      if (over->light != run.light) continue;
      run.patch = run.patch < 0 ? root_of(over->patch) : unite(run.patch, root_of(over->patch));
    }
    if (run.patch < 0) run.patch = fresh_patch(run);
    extend(run.patch, run.columns);
    runs_.push_back(run);
  }
  end_row();
}

void PatchFinder::end_row() {
  for (Run& run : runs_) run.patch = root_of(run.patch);
  size_t kept = 0;
  for (const int patch : open_) {
    const bool is_root = parents_[patch] == patch;
    if (is_root && patches_[patch].bounds.rows.end > y_) {
      open_[kept++] = patch;
      continue;
    }
    if (is_root) found_(patches_[patch]);
    patches_[patch] = {};
    free_.push_back(patch);
  }
  open_.resize(kept);
  above_.swap(runs_);
  ++y_;
}

}  // namespace morphogen::inline press

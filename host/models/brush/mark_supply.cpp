#include "models/brush/mark_supply.h"

namespace morphogen::inline models {

std::vector<const Mark*> StillMarks::near(Range rows) {
  std::map<Key, std::vector<Mark>> kept;
  // In a picture that wraps, marks also come from its other end.
  for (int copy = wraps_ ? -1 : 0; copy <= (wraps_ ? 1 : 0); ++copy)
    place(rows.shifted(copy * layers_.size.height), kept);
  placed_ = std::move(kept);
  std::vector<const Mark*> marks;
  for (const auto& [key, row] : placed_) {
    for (const Mark& mark : row) marks.push_back(&mark);
  }
  std::ranges::stable_sort(marks, {}, &Mark::order);
  return marks;
}

void StillMarks::place(Range rows, std::map<Key, std::vector<Mark>>& kept) {
  std::vector<Key> missing;
  const int beyond = wraps_ ? 0 : Layers::kBeyond;
  for (int layer = 0; layer < layers_.count; ++layer) {
    const int count = layers_.lattice(layer).height;
    const auto row_at = [&](double y) {
      return static_cast<int>(std::floor(y * count / layers_.size.height));
    };
    const double reach = layers_.reach(layer);
    for (int row = std::max(row_at(rows.begin - reach), -beyond);
         row <= std::min(row_at(rows.end + reach), count + beyond - 1); ++row) {
      if (kept.contains({layer, row})) continue;
      auto known = placed_.extract({layer, row});
      kept[{layer, row}] = known ? std::move(known.mapped()) : std::vector<Mark>();
      if (!known) missing.emplace_back(layer, row);
    }
  }
  if (!missing.empty()) scene_.load(rows);
  parallel_ranges({0, static_cast<int>(missing.size())}, 1, [&](Range part) {
    for (int i = part.begin; i < part.end; ++i) {
      placer_.place_row(missing[i].first, missing[i].second, 0, kept.at(missing[i]));
      kept.at(missing[i]).shrink_to_fit();
    }
  });
}

std::vector<const Mark*> SequenceMarks::next(
    const RenderTask& task, const MarkPlacer& placer, const MovingMarks::Frame& frame,
    const std::function<std::unique_ptr<MovingMarks>()>& afresh) {
  const auto [step, steps] = task.handover;
  if (task.continuity != Continuity::carried) {
    shown_.reset();
    next_.reset();
    shown_ = afresh();
  } else {
    if (next_ && step <= 1) shown_ = std::move(next_);
    shown_->carry_on(placer, frame);
    if (step == 1) next_ = afresh();
    if (step > 1) next_->carry_on(placer, frame);
  }
  changing_over_.clear();
  if (next_) {
    // Each mark takes a few frames to come or go, at a time of its own. None goes before most of
    // those that take its place have come.
    constexpr float kChangeover = 0.15F;
    constexpr float kHeadStart = 0.1F;
    const float time = static_cast<float>(step) / static_cast<float>(steps);
    for (const MovingMarks* marks : {shown_.get(), next_.get()}) {
      const auto first = std::ssize(changing_over_);
      for (Mark mark : marks->marks()) {
        const bool is_new = marks == next_.get();
        const float start =
            (is_new ? 0 : kHeadStart) + mark.chance(5) * (1 - kHeadStart - kChangeover);
        const float changed =
            step == steps ? 1 : std::clamp((time - start) / kChangeover, 0.0F, 1.0F);
        mark.opacity *= is_new ? changed : 1 - changed;
        if (mark.opacity > 0) changing_over_.push_back(mark);
      }
      std::ranges::inplace_merge(changing_over_, changing_over_.begin() + first, {}, &Mark::order);
    }
  }
  std::vector<const Mark*> marks;
  for (const Mark& mark : next_ ? changing_over_ : shown_->marks()) marks.push_back(&mark);
  return marks;
}

}  // namespace morphogen::inline models

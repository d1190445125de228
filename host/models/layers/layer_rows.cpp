#include "models/layers/layer_rows.h"

#include "pipeline/budget.h"
#include "stages/inks.h"

namespace morphogen::inline models {

void LayerRows::add(PulledRows* picture, int planes, Rect area) {
  Part& part = parts_.emplace_back(Part{picture, planes, area});
  if (picture != nullptr) part.reader.emplace(*picture);
}

void LayerRows::plan(RenderPlan& plan) {
  int count = 1;
  for (Part& part : parts_) {
    if (part.picture == nullptr) continue;
    part.least = part.picture->plan().bytes(Band::lowest);
    plan.hold(part.least + static_cast<int64_t>(part.picture->format().row_bytes()));
    ++count;
  }
  plan.then([this, &plan, count](const Context& context) {
    const int64_t spare =
        context.memory - resting_memory(plan.context()) - plan.bytes(Band::preferred);
    const int64_t share = std::max<int64_t>(spare, 0) / count;
    for (const Part& part : parts_) {
      if (part.picture == nullptr) continue;
      Context own = with_allowance(context, part.least + share);
      own.progress = {};
      own.notice = part.picture->plan().context().notice;
      part.picture->plan().begin(own);
      plan.hold(share);
    }
  });
}

void LayerRows::read(std::span<const Plane> planes, Range rows) {
  for (Part& part : parts_) {
    const auto [columns, own_rows] = part.area;
    const Range shown{std::max(rows.begin, own_rows.begin), std::min(rows.end, own_rows.end)};
    const std::span own = planes.first(part.planes);
    planes = planes.subspan(part.planes);
    for (int y = rows.begin; y < rows.end; ++y) {
      const bool is_shown = y >= shown.begin && y < shown.end && !part.area.empty();
      std::array<int16_t*, stage::kMostInks> starts{};
      for (int c = 0; c < part.planes; ++c) {
        if (!is_shown || columns.size() < own[c].width) std::fill_n(own[c].row(y), own[c].width, 0);
        if (is_shown) starts[c] = own[c].row(y) + columns.begin;
        if (is_shown && !part.reader) std::fill_n(starts[c], columns.size(), kWhite);
      }
      if (is_shown && part.reader)
        part.reader->read_row(y - own_rows.begin, std::span(starts).first(part.planes),
                              columns.size());
    }
  }
}

void LayerRows::finish() {
  for (const Part& part : parts_) {
    if (part.reader) part.picture->drain();
  }
}

}  // namespace morphogen::inline models

#include "press/panels.h"

#include <cmath>

#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen::inline press {
namespace {

constexpr int kMostPanels = 10'000;

/// As nearly equal as whole pixels can be.
std::vector<Range> equal_stretches(Range all, int count, int overlap) {
  const auto border = [&](int64_t i) {
    return all.begin + static_cast<int>(i * (all.size() - overlap) / count);
  };
  std::vector<Range> stretches(count);
  for (int i = 0; i < count; ++i) stretches[i] = {border(i), border(i + 1) + overlap};
  return stretches;
}

/// All but the last have this width, to within a pixel. Rounding does not add up from one to the
/// next.
std::vector<Range> stretches_of_width(Range all, double width, double overlap) {
  std::vector<Range> stretches;
  while (stretches.empty() || stretches.back().end < all.end) {
    const double begin = static_cast<double>(stretches.size()) * (width - overlap);
    stretches.push_back({all.begin + nearest_pixel(begin),
                         std::min(all.begin + nearest_pixel(begin + width), all.end)});
  }
  return stretches;
}

Range unshared_part(const std::vector<Range>& stretches, size_t i) {
  return {i > 0 ? stretches[i - 1].end : stretches[i].begin,
          i + 1 < stretches.size() ? stretches[i + 1].begin : stretches[i].end};
}

}  // namespace

std::vector<Panel> plan_panels(const SheetOptions& options, const Layout& layout) {
  const auto pixels = [&](const char* flag, Length length, double least) {
    const double value = std::round(length.pixels(layout.dpi));
    require_range(flag, value, least, kMaxSide);
    return static_cast<int>(value);
  };
  const int overlap = pixels("--overlap (in pixels)", options.overlap, 0);
  const Rect all = layout.region;
  const Size count = options.panels.value_or(Size{1, 1});
  const std::string flag = options.panels ? "--panels" : "--panel-width";
  const auto require_few = [&](int64_t panels) {
    if (panels > kMostPanels)
      throw UsageError(flag + ": that makes over " + text_of(kMostPanels) +
                       " panels; ask for fewer");
  };
  const auto require_room = [&](int room, int panels) {
    if (room < panels)
      throw UsageError(flag + ": there are more panels than pixels; ask for fewer");
    if (room - overlap < panels)
      throw UsageError("--overlap: it must be less than a panel's side; give less");
  };
  require_few(count.area());
  if (count.width > 1) require_room(all.columns.size(), count.width);
  if (count.height > 1) require_room(all.rows.size(), count.height);
  std::vector<Range> columns = equal_stretches(all.columns, count.width, overlap);
  const std::vector<Range> rows = equal_stretches(all.rows, count.height, overlap);
  if (options.panel_width) {
    const int width = pixels("--panel-width (in pixels)", *options.panel_width, 1);
    require_room(width, 1);
    require_few(all.columns.size() / (width - overlap + 1));
    columns = stretches_of_width(all.columns, options.panel_width->pixels(layout.dpi),
                                 options.overlap.pixels(layout.dpi));
    require_few(std::ssize(columns));
  }

  std::vector<Panel> panels;
  for (size_t row = 0; row < rows.size(); ++row) {
    for (size_t column = 0; column < columns.size(); ++column) {
      const std::string name = "r" + std::to_string(row + 1) + "c" + std::to_string(column + 1);
      SheetPlan plan(options, layout, {columns[column], rows[row]});
      plan.label = "^ " + name + "  " + plan.label;
      plan.unshared = {unshared_part(columns, column), unshared_part(rows, row)};
      panels.push_back({name, std::move(plan)});
    }
  }
  return panels;
}

}  // namespace morphogen::inline press

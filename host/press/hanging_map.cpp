#include <cmath>

#include "core/text.h"
#include "press/lettering.h"
#include "press/panels.h"

namespace morphogen::inline press {
namespace {

constexpr int kMapMargin = 60;
constexpr int kMapHeading = 130;
constexpr Colour kOverlapColour{230, 30, 90};
constexpr Colour kBlankColour{225, 225, 225};

class MapCanvas {
 public:
  MapCanvas(Size picture, int least_width)
      : scale_(1.0 * kMapSide / std::max(picture.width, picture.height)), picture_(picture) {
    const Rect all = area_of(whole(picture));
    raster_.reshape({{std::max(all.columns.end, kMapMargin + least_width) + kMapMargin,
                      all.rows.end + kMapMargin},
                     3,
                     8,
                     150});
    std::ranges::fill(raster_.bytes, 255);
  }

  /// Where a part of the picture lies on the map.
  [[nodiscard]] Rect area_of(Rect pixels) const {
    const auto scaled = [&](Range range, int by) {
      const auto begin = static_cast<int>(range.begin * scale_);
      return Range{begin, std::max(static_cast<int>(range.end * scale_), begin + 1)}.shifted(by);
    };
    return {scaled(pixels.columns, kMapMargin), scaled(pixels.rows, kMapHeading)};
  }

  void show(const Raster& likeness) {
    const auto [columns, rows] = area_of(whole(picture_));
    if (likeness.bytes.empty()) return fill({columns, rows}, kBlankColour, 1);
    const Size size = likeness.format.size;
    for (int y = 0; y < rows.size(); ++y) {
      const uint8_t* row = likeness.row(y * size.height / rows.size());
      for (int x = 0; x < columns.size(); ++x) {
        const uint8_t* pixel = row + int64_t{3} * (x * size.width / columns.size());
        blend(columns.begin + x, rows.begin + y, {pixel[0], pixel[1], pixel[2]}, 1);
      }
    }
  }

  void fill(Rect area, Colour colour, double share) {
    for (int y = area.rows.begin; y < area.rows.end; ++y) {
      for (int x = area.columns.begin; x < area.columns.end; ++x) blend(x, y, colour, share);
    }
  }

  void frame(Rect area, int reach, Colour colour) {
    const auto [columns, rows] = area;
    for (const int x : {columns.begin, columns.end})
      fill({Range{x, x}.grown(reach), rows.grown(reach)}, colour, 1);
    for (const int y : {rows.begin, rows.end})
      fill({columns.grown(reach), Range{y, y}.grown(reach)}, colour, 1);
  }

  void write(const std::string& text, Spot corner, double height) {
    std::vector<RuledLine> lines;
    add_text(lines, text, corner, height);
    const double reach = height / 16 + 0.5;
    for (const RuledLine& line : lines) {
      for (auto y = static_cast<int>(corner.y - reach); y < corner.y + 1.2 * height + reach; ++y) {
        for_pixels_near(line, reach, y, raster_.format.size.width, [&](int x, double squared) {
          blend(x, y, kBlackColour, std::min(reach - std::sqrt(squared), 1.0));
        });
      }
    }
  }

  /// A white plate in the middle of an area, with a name and a line under it.
  void label(Rect area, const std::string& name, const std::string& detail) {
    constexpr double kSmaller = 0.36;
    const double length = std::max(width_of_text(name, 1), width_of_text(detail, kSmaller)) + 0.6;
    const double height =
        std::min({44.0, 0.8 * area.columns.size() / length, area.rows.size() / 3.0});
    const Cell middle{(area.columns.begin + area.columns.end) / 2,
                      (area.rows.begin + area.rows.end) / 2};
    fill({Range{middle.x, middle.x}.grown(static_cast<int>(length * height / 2)),
          Range{middle.y, middle.y}.grown(static_cast<int>(1.15 * height))},
         kWhiteColour, 0.92);
    write(name, {middle.x - width_of_text(name, height) / 2 + height / 8, middle.y - 0.85 * height},
          height);
    write(detail,
          {middle.x - width_of_text(detail, kSmaller * height) / 2, middle.y + 0.48 * height},
          kSmaller * height);
  }

  Raster take() { return std::move(raster_); }

 private:
  void blend(int x, int y, Colour colour, double share) {
    if (!whole(raster_.format.size).holds(x, y)) return;
    uint8_t* pixel = raster_.row(y) + int64_t{3} * x;
    for (int c = 0; c < 3; ++c)
      pixel[c] = static_cast<uint8_t>(std::lround(pixel[c] + share * (colour[c] - pixel[c])));
  }

  double scale_;
  Size picture_;
  Raster raster_;
};

std::string map_heading(const std::vector<Panel>& panels) {
  const SheetPlan& first = panels.front().plan;
  const Rect last = panels.back().plan.trim;
  const auto millimetres = [&](double pixels) {
    return text_of(std::round(254 * pixels / first.dpi) / 10) + " mm";
  };
  const int overlap = std::max(first.trim.columns.end - first.unshared.columns.end,
                               first.trim.rows.end - first.unshared.rows.end);
  return size_in_words(
             {last.columns.end - first.trim.columns.begin, last.rows.end - first.trim.rows.begin},
             first.dpi) +
         " in " + std::to_string(panels.size()) + (panels.size() == 1 ? " panel" : " panels") +
         (overlap > 0 ? ", overlap " + millimetres(overlap) + " (tinted)" : "") +
         (first.bleed > 0 ? ", bleed " + millimetres(first.bleed) : "");
}

}  // namespace

Raster hanging_map(const std::vector<Panel>& panels, const Raster& likeness) {
  const std::string heading = map_heading(panels);
  const std::string advice =
      "Cut each panel to its size here. Hang from left to right, top row first.";
  MapCanvas map(panels.front().plan.picture,
                static_cast<int>(std::max(width_of_text(heading, 22), width_of_text(advice, 14))));
  map.write(heading, {kMapMargin, 40}, 22);
  map.write(advice, {kMapMargin, 84}, 14);
  map.show(likeness);
  for (const auto& [name, plan] : panels) {
    const auto [columns, rows] = plan.trim;
    for (const Rect shared : {Rect{{plan.unshared.columns.end, columns.end}, rows},
                              Rect{columns, {plan.unshared.rows.end, rows.end}}}) {
      if (!shared.empty()) map.fill(map.area_of(shared), kOverlapColour, 0.45);
    }
  }
  for (const Panel& panel : panels) map.frame(map.area_of(panel.plan.trim), 2, kWhiteColour);
  for (const Panel& panel : panels) map.frame(map.area_of(panel.plan.trim), 1, kBlackColour);
  for (const auto& [name, plan] : panels) {
    map.label(map.area_of(plan.trim), name,
              size_in_words({plan.trim.columns.size(), plan.trim.rows.size()}, plan.dpi));
  }
  return map.take();
}

}  // namespace morphogen::inline press

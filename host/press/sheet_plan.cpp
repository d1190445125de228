#include "press/sheet_plan.h"

#include <array>
#include <cmath>

#include "core/text.h"
#include "press/lettering.h"

namespace morphogen::inline press {
namespace {

constexpr double kMillimetresInInch = 25.4;

/// It is wider on a large print, which is read from further away.
int slug_for(const Layout& layout) {
  constexpr double kLeastPixels = 48;
  const double millimetre = layout.dpi / kMillimetresInInch;
  const double wanted = std::min(layout.size.width, layout.size.height) / 150.0;
  // A tiny picture at a huge resolution is not to drown in its marks.
  const double most = std::max({layout.size.width, layout.size.height, 400});
  return static_cast<int>(
      std::clamp(std::clamp(wanted, 8 * millimetre, 25 * millimetre), kLeastPixels, most));
}

/// The stretch of an axis of `length` that holds all of `range`, once that is mirrored into it.
Range folded(Range range, int length) {
  if (range.begin < 0) range.end = std::max(range.end, -range.begin);
  if (range.end > length) range.begin = std::min(range.begin, 2 * length - range.end);
  return range.clipped(length);
}

/// Draws in a sheet's slug. Places count from the trim's top left corner.
class MarkDrawer {
 public:
  MarkDrawer(Sheet& sheet, double slug)
      : sheet_(sheet),
        slug_(slug),
        inner_(sheet.border - slug),
        width_(sheet.trim.width),
        height_(sheet.trim.height) {}

  /// Lines above and below the trim, that point at this column's edge. A whole one has length 1.
  void point_at_column(double x, double length) {
    for (const double side : {-1.0, 1.0}) {
      const double edge = side < 0 ? 0 : height_;
      line({x, edge + side * out(kNear)}, {x, edge + side * out(kNear + kLong * length)});
    }
  }

  void point_at_row(double y, double length) {
    for (const double side : {-1.0, 1.0}) {
      const double edge = side < 0 ? 0 : width_;
      line({edge + side * out(kNear), y}, {edge + side * out(kNear + kLong * length), y});
    }
  }

  /// A ring and a cross at the middle of each side, by which plates are brought into register.
  void add_targets() {
    constexpr std::array kRing{0.0, 0.3827, 0.7071, 0.9239, 1.0};
    const double arm = 0.33 * slug_;
    const double radius = 0.2 * slug_;
    for (const Spot at : {Spot{width_ / 2, -out(0.55)}, Spot{width_ / 2, height_ + out(0.55)},
                          Spot{-out(0.55), height_ / 2}, Spot{width_ + out(0.55), height_ / 2}}) {
      line({at.x - arm, at.y}, {at.x + arm, at.y});
      line({at.x, at.y - arm}, {at.x, at.y + arm});
      for (const Spot quarter : {Spot{1, 1}, Spot{1, -1}, Spot{-1, 1}, Spot{-1, -1}}) {
        const auto on_ring = [&](size_t i) {
          return Spot{at.x + quarter.x * radius * kRing[i],
                      at.y + quarter.y * radius * kRing[4 - i]};
        };
        for (size_t i = 0; i < 4; ++i) line(on_ring(i), on_ring(i + 1));
      }
    }
  }

  /// Words side by side, between `left` and the target, and as large as fits there.
  void add_words(const std::vector<Label>& words, double left, bool is_above, bool are_inks) {
    const double gap = width_of_text("  ", 1);
    double length = 0;
    for (const Label& word : words) length += word.width + gap;
    left += slug_ / 4;
    const double size = std::min(0.36 * slug_, (width_ / 2 - 0.33 * slug_ - left) / length);
    if (words.empty() || size <= 0) return;
    const double middle = is_above ? -out(0.55) : height_ + out(0.55);
    for (int i = 0; i < std::ssize(words); ++i) {
      const auto placed = [&](Spot at) {
        return Spot{sheet_.border + left + size * at.x,
                    sheet_.border + middle - size / 2 + size * at.y};
      };
      for (const RuledLine& stroke : words[i].strokes)
        sheet_.marks.push_back(
            {placed(stroke.from), placed(stroke.to), are_inks ? i : RuledLine::kAllInks});
      left += size * (words[i].width + gap);
    }
  }

 private:
  /// In shares of the slug.
  static constexpr double kNear = 0.2;
  static constexpr double kLong = 0.7;

  [[nodiscard]] double out(double share) const { return inner_ + share * slug_; }
  void line(Spot from, Spot to) {
    const double by = sheet_.border;
    sheet_.marks.push_back({{from.x + by, from.y + by}, {to.x + by, to.y + by}});
  }

  Sheet& sheet_;
  double slug_;
  double inner_;
  double width_;
  double height_;
};

}  // namespace

SheetPlan::SheetPlan(const SheetOptions& options, const Layout& layout, Rect trim)
    : picture(layout.size),
      dpi(layout.dpi),
      trim(trim),
      bleed(options.bleed.pixels(layout.dpi)),
      slug(options.crop_marks ? slug_for(layout) : 0),
      label(size_in_words({trim.columns.size(), trim.rows.size()}, dpi)),
      lettering(options.lettering),
      unshared(trim) {
  require_range("--bleed (in pixels)", bleed, 0, kGreatestLength);
  require_range("--size with --bleed and --crop-marks (in pixels)",
                std::max(trim.columns.size(), trim.rows.size()) + 2 * (std::ceil(bleed) + slug), 1,
                kMaxSide);
}

int SheetPlan::bleed_pixels(bool is_page) const {
  return static_cast<int>(is_page ? std::ceil(bleed) : std::round(bleed));
}

Range SheetPlan::all_rows() const {
  return {0, trim.rows.size() + 2 * (bleed_pixels(false) + slug)};
}

Rect SheetPlan::shown(bool is_page, std::optional<Range> rows) const {
  Range bled = trim.rows.grown(bleed_pixels(is_page));
  if (rows) {
    const Range wanted = rows->shifted(bled.begin - slug);
    bled = {std::clamp(wanted.begin, bled.begin, bled.end - 1),
            std::clamp(wanted.end, bled.begin + 1, bled.end)};
  }
  return {folded(trim.columns.grown(bleed_pixels(is_page)), picture.width),
          folded(bled, picture.height)};
}

Sheet SheetPlan::sheet(double drawn_bleed, const std::vector<std::string>& inks) const {
  Sheet made{{trim.columns.size(), trim.rows.size()}, drawn_bleed, drawn_bleed + slug};
  if (slug == 0) return made;
  made.line_width = std::max(1.0, slug / 50.0);
  MarkDrawer drawer(made, slug);
  for (const int x : {0, made.trim.width}) drawer.point_at_column(x, 1);
  for (const int y : {0, made.trim.height}) drawer.point_at_row(y, 1);
  // Short ones show where a neighbour's edge comes.
  const Rect own{unshared.columns.shifted(-trim.columns.begin),
                 unshared.rows.shifted(-trim.rows.begin)};
  for (const int x : {own.columns.begin, own.columns.end}) drawer.point_at_column(x, 0.25);
  for (const int y : {own.rows.begin, own.rows.end}) drawer.point_at_row(y, 0.25);
  drawer.add_targets();
  const double left = own.columns.begin < made.trim.width / 6 ? own.columns.begin : 0;
  drawer.add_words({label_of(label, nullptr)}, left, true, false);
  std::vector<Label> names(inks.size());
  std::ranges::transform(inks, names.begin(),
                         [this](const std::string& name) { return label_of(name, lettering); });
  drawer.add_words(names, left, false, true);
  return made;
}

std::string size_in_words(Size pixels, double dpi) {
  const auto millimetres = [&](int length) {
    return text_of(std::round(length * kMillimetresInInch / dpi));
  };
  return millimetres(pixels.width) + " X " + millimetres(pixels.height) + " MM";
}

}  // namespace morphogen::inline press

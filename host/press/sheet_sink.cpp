#include "press/sheet_sink.h"

#include <cmath>

#include "image/pixel_rows.h"
#include "press/lettering.h"

namespace morphogen::inline press {
namespace {

std::vector<std::string> names_of_inks(const PictureFormat& format) {
  if (!format.inking && format.cmyk) return {"Cyan", "Magenta", "Yellow", "Black"};
  std::vector<std::string> names;
  for (const Ink& ink : format.inking.value_or(Inking()).inks) names.push_back(ink.name);
  return names;
}

}  // namespace

void SheetSink::begin(const PictureFormat& format) {
  given_ = page_ = format;
  const bool is_page = wants_level_set();
  const int bleed = plan_.bleed_pixels(is_page);
  Sheet sheet = plan_.sheet(is_page ? plan_.bleed : bleed, names_of_inks(format));
  slug_ = format.outlines ? 0 : plan_.slug;
  // Outlines may have more samples than pixels, or fewer.
  const auto in_samples = [&](Range trim, Range given, int samples, double& first, double& last) {
    const Range pixels = trim.grown(bleed).shifted(-given.begin);
    const double spacing = 1.0 * given.size() / samples;
    const Range found{static_cast<int>(std::floor(pixels.begin / spacing + 1e-6)),
                      static_cast<int>(std::ceil(pixels.end / spacing - 1e-6))};
    const double origin = sheet.border + given.begin - trim.begin;
    first = origin + found.begin * spacing - slug_;
    last = origin + found.end * spacing + slug_;
    return found;
  };
  bled_ = {in_samples(plan_.trim.columns, given_area_.columns, format.size.width, sheet.first.x,
                      sheet.last.x),
           in_samples(plan_.trim.rows, given_area_.rows, format.size.height, sheet.first.y,
                      sheet.last.y)};
  rows_left_ = only_rows_.value_or(Range{0, bled_.rows.size() + 2 * slug_});
  page_.size = {bled_.columns.size() + 2 * slug_, rows_left_.size()};
  // A raster's marks are drawn on its own pixels.
  for (RuledLine& line : sheet.marks) {
    for (Spot* end : {&line.from, &line.to})
      if (!format.outlines) *end = {end->x - sheet.first.x, end->y - sheet.first.y};
  }
  page_.sheet = std::move(sheet);
  if (format.outlines && format.outlines->strokes) {
    PlacedPlot& strokes = *page_.outlines->strokes;
    const Cell by{-bled_.columns.begin, -bled_.rows.begin};
    strokes.page = {strokes.page.columns.shifted(by.x), strokes.page.rows.shifted(by.y)};
    strokes.origin = {strokes.origin.x + by.x, strokes.origin.y + by.y};
  }
  bare_ = bare_row(page_, kWhiteColour);
  rows_held_ = std::clamp(std::max(-bled_.rows.begin, bled_.rows.end - format.size.height), 1,
                          format.size.height);
  sink_.begin(page_);
}

int64_t SheetSink::footprint() const {
  return sink_.footprint() + (rows_held_ + 2) * std::ssize(bare_);
}

std::optional<int> SheetSink::source_of(int y) const {
  if (y < slug_ || y >= slug_ + bled_.rows.size()) return std::nullopt;
  return fold(bled_.rows.begin + y - slug_, given_.size.height, Edge::mirror);
}

void SheetSink::lay_out(const uint8_t* given, uint8_t* out) const {
  const Range inside = bled_.columns.clipped(given_.size.width);
  const int shift = slug_ - bled_.columns.begin;
  copy_pixels(given_, given, inside.begin, inside.size(), out, inside.begin + shift);
  for (const Range beyond :
       {Range{bled_.columns.begin, inside.begin}, Range{inside.end, bled_.columns.end}}) {
    for (int x = beyond.begin; x < beyond.end; ++x)
      copy_pixels(given_, given, fold(x, given_.size.width, Edge::mirror), 1, out, x + shift);
  }
}

void SheetSink::pass_on(const uint8_t* row) {
  const int y = rows_left_.begin++;
  if (slug_ == 0) return sink_.write(row);
  // Most rows have no mark, and need no copy.
  marked_.clear();
  const double reach = page_.sheet->line_width / 2 + 0.2;
  for (const RuledLine& line : page_.sheet->marks) {
    for_pixels_near(line, reach, y, page_.size.width, [&](int x, double /*squared*/) {
      if (marked_.empty()) marked_.assign(row, row + bare_.size());
      darken_pixel(page_, marked_.data(), x, line.ink);
    });
  }
  sink_.write(marked_.empty() ? row : marked_.data());
}

void SheetSink::write(const uint8_t* row) {
  const int y = rows_given_++;
  if (rows_left_.empty()) return;
  if (held_.empty()) held_.assign(rows_held_, bare_);
  lay_out(row, held_[y % rows_held_].data());
  while (!rows_left_.empty()) {
    const std::optional<int> source = source_of(rows_left_.begin);
    if (source > y) break;
    pass_on(source ? held_[*source % rows_held_].data() : bare_.data());
  }
}

}  // namespace morphogen::inline press

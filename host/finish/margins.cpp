#include "finish/margins.h"

#include <cmath>

#include "image/pixel_rows.h"

namespace morphogen::inline finish {
namespace {

class MarginSink final : public SinkFilter {
 public:
  /// It is given `shown`, a part of `region`; or if that is empty, one pixel to learn the format
  /// by.
  MarginSink(RowSink& sink, Rect region, Rect shown, Colour paper)
      : SinkFilter(sink), region_(region), shown_(shown), paper_(paper) {}

  [[nodiscard]] int64_t footprint() const override {
    return sink_.footprint() + 2 * std::ssize(bare_);
  }

  void begin(const PictureFormat& format) override {
    given_ = page_ = format;
    const bool is_bare = shown_.empty();
    // Outlines may have more samples than pixels, or fewer.
    const auto pad = [&](int samples, Range shown, Range all, int& before) {
      if (is_bare) return all.size();
      const double density = 1.0 * samples / shown.size();
      before = static_cast<int>(std::lround(density * (shown.begin - all.begin)));
      return before + samples + static_cast<int>(std::lround(density * (all.end - shown.end)));
    };
    page_.size = {pad(format.size.width, shown_.columns, region_.columns, first_.x),
                  pad(format.size.height, shown_.rows, region_.rows, first_.y)};
    if (page_.outlines) page_.outlines->size = {region_.columns.size(), region_.rows.size()};
    if (page_.outlines && page_.outlines->strokes) {
      page_.outlines->strokes = {is_bare ? nullptr : page_.outlines->strokes->plot,
                                 whole(page_.size), first_};
    }
    bare_ = bare_row(page_, paper_);
    row_ = bare_;
    sink_.begin(page_);
  }

  void write(const uint8_t* row) override {
    if (shown_.empty()) return;
    write_bare_until(first_.y);
    copy_pixels(given_, row, 0, given_.size.width, row_.data(), first_.x);
    sink_.write(row_.data());
    ++next_row_;
  }

  void finish() override {
    write_bare_until(page_.size.height);
    sink_.finish();
  }

 private:
  void write_bare_until(int end) {
    for (; next_row_ < end; ++next_row_) sink_.write(bare_.data());
  }

  Rect region_;
  Rect shown_;
  Colour paper_;
  PictureFormat given_;
  PictureFormat page_;
  Cell first_{};
  std::vector<uint8_t> bare_;
  std::vector<uint8_t> row_;
  int next_row_ = 0;
};

}  // namespace

RowSink& with_margins(RenderPlan& plan, LayoutRequest& request, const RowSource* source,
                      Colour paper, RowSink& sink) {
  const Layout page = layout_for(request, source);
  const Size size{page.picture.columns.size(), page.picture.rows.size()};
  if (size == page.size && request.framing.margin.value <= 0 && request.framing.fit == Fit::cover)
    return sink;
  LayoutRequest inner{page.sides()[0], page.sides()[1],
                      page.dpi,        {},
                      request.traced,  {request.framing.crop, request.framing.focus}};
  const Cell corner{page.picture.columns.begin, page.picture.rows.begin};
  const Rect part{page.region.columns.shifted(-corner.x).clipped(size.width),
                  page.region.rows.shifted(-corner.y).clipped(size.height)};
  inner.region = part.empty() ? whole({1, 1}) : part;
  request = inner;
  return plan.make<MarginSink>(
      sink, page.region, Rect{part.columns.shifted(corner.x), part.rows.shifted(corner.y)}, paper);
}

}  // namespace morphogen::inline finish

#include "io/graphics/filled_contours.h"

#include <algorithm>

namespace morphogen::inline io {
namespace {

/// A row is crossed at so many heights. Along each, the covered lengths are exact.
constexpr int kScansInRow = 15;

class FilledContours final : public RowSource {
 public:
  FilledContours(const Contours& contours, const Placing& placing)
      : format_{placing.canvas, 2}, steps_(placing.canvas.width + 2) {
    const auto placed = [&](Spot at) {
      return Spot{placing.corner.x + placing.scale * at.x, placing.corner.y + placing.scale * at.y};
    };
    for (const std::vector<Spot>& contour : contours) {
      for (size_t i = 0; i < contour.size(); ++i) {
        const Spot from = placed(contour[i]);
        const Spot to = placed(contour[(i + 1) % contour.size()]);
        if (from.y != to.y)
          waiting_.push_back(from.y < to.y ? Side{from, to, 1} : Side{to, from, -1});
      }
    }
    std::ranges::sort(waiting_, std::greater(), [](const Side& side) { return side.top.y; });
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  void read(uint8_t* row) override {
    const double y = next_row_++;
    std::erase_if(crossing_, [y](const Side& side) { return side.bottom.y <= y; });
    for (; !waiting_.empty() && waiting_.back().top.y < y + 1; waiting_.pop_back())
      crossing_.push_back(waiting_.back());
    for (int scan = 0; scan < kScansInRow; ++scan) add_scan(y + (scan + 0.5) / kScansInRow);
    int covered = 0;
    for (int x = 0; x < format_.size.width; ++x) {
      covered += steps_[x];
      *row++ = 0;
      *row++ = static_cast<uint8_t>((255 * covered + 128 * kScansInRow) / (256 * kScansInRow));
    }
    std::ranges::fill(steps_, 0);
  }

 private:
  struct Side {
    Spot top;
    Spot bottom;
    int winding;
  };

  void add_scan(double y) {
    // In 256ths of a pixel.
    std::vector<std::pair<int64_t, int>> places;
    for (const auto& [top, bottom, winding] : crossing_) {
      if (y < top.y || y >= bottom.y) continue;
      const double x = top.x + (bottom.x - top.x) * (y - top.y) / (bottom.y - top.y);
      places.emplace_back(std::llround(256 * std::clamp<double>(x, 0, format_.size.width)),
                          winding);
    }
    std::ranges::sort(places);
    int winding = 0;
    for (const auto& [place, turn] : places) {
      const int step = (winding + turn != 0 ? 1 : 0) - (winding != 0 ? 1 : 0);
      winding += turn;
      const auto part = static_cast<int>(place % 256);
      steps_[place / 256] += step * (256 - part);
      steps_[place / 256 + 1] += step * part;
    }
  }

  PictureFormat format_;
  std::vector<Side> waiting_, crossing_;
  std::vector<int> steps_;  ///< From each pixel's covered share to the next one's.
  int next_row_ = 0;
};

}  // namespace

std::unique_ptr<RowSource> filled_contours(const Contours& contours, const Placing& placing) {
  return std::make_unique<FilledContours>(contours, placing);
}

}  // namespace morphogen::inline io

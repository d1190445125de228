#include "io/artwork/tracing_sink.h"

#include "core/threads.h"
#include "vector/plot.h"
#include "vector/strokes.h"
#include "vector/tracer.h"

namespace morphogen::inline io {
namespace {

/// Curves are fitted, on all threads, once they have this many points.
constexpr int64_t kPointsInBatch = 1 << 17;
/// The bytes that fitting takes for each point of the longest outline, and for each of any other.
constexpr int64_t kFittingBytes = 72;
constexpr int64_t kWaitingBytes = 40;

/// Fits many polygons at once.
template <class Fit>
std::vector<Curve> fit_all(const std::vector<std::span<const Point>>& polygons, const Fit& fit) {
  std::vector<Curve> curves(polygons.size());
  parallel_ranges({0, static_cast<int>(polygons.size())}, 16, [&](Range part) {
    for (int i = part.begin; i < part.end; ++i) curves[i] = fit(polygons[i]);
  });
  return curves;
}

void write_strokes(PathWriter& writer, int ink, std::span<const Polyline> strokes,
                   const Fitting& fitting) {
  constexpr size_t kStrokesInBatch = 4096;
  for (size_t first = 0; first < strokes.size(); first += kStrokesInBatch) {
    const auto batch = strokes.subspan(first, std::min(kStrokesInBatch, strokes.size() - first));
    for (const Curve& curve :
         fit_all({batch.begin(), batch.end()},
                 [&](std::span<const Point> points) { return fit_stroke(points, fitting); }))
      writer.add(ink, {&curve, 1});
  }
}

/// What makes one ink's paths.
class InkTracer {
 public:
  virtual ~InkTracer() = default;
  /// Ink is where the value is negative. This writes nothing, so inks may be traced side by side.
  virtual void add_row(std::span<const int> values) = 0;
  /// Called after each row, for one ink at a time.
  virtual void write_some() {}
  virtual void finish() = 0;
};

class OutlineTracer final : public InkTracer {
 public:
  OutlineTracer(const PictureFormat& format, PathWriter& writer, int ink)
      : writer_(writer),
        ink_(ink),
        // On the whole, a curve then strays by about a fiftieth of a mark.
        fitting_{std::clamp(format.outlines->mark * 0.092, 0.15, 0.46), format.size},
        tracer_(format.size.width, [this](Shape shape) {
          points_ += std::ssize(shape.outline) + shape.holes.points();
          shapes_.push_back(std::move(shape));
        }) {}

  void add_row(std::span<const int> values) override { tracer_.add_row(values); }

  void write_some() override {
    if (points_ >= kPointsInBatch) flush();
  }

  void finish() override {
    tracer_.finish();
    flush();
  }

 private:
  void flush() {
    std::vector<std::span<const Point>> polygons;
    std::vector<size_t> starts;
    for (const Shape& shape : shapes_) {
      starts.push_back(polygons.size());
      polygons.emplace_back(shape.outline);
      shape.holes.for_each([&](std::span<const Point> hole) { polygons.push_back(hole); });
    }
    starts.push_back(polygons.size());
    const std::vector<Curve> curves = fit_all(
        polygons, [this](std::span<const Point> points) { return fit_outline(points, fitting_); });
    for (size_t i = 0; i < shapes_.size(); ++i) {
      if (!curves[starts[i]].segments.empty())
        writer_.add(ink_, std::span(curves).subspan(starts[i], starts[i + 1] - starts[i]));
    }
    shapes_.clear();
    points_ = 0;
  }

  PathWriter& writer_;
  int ink_;
  Fitting fitting_;
  std::vector<Shape> shapes_;
  int64_t points_ = 0;
  Tracer tracer_;
};

/// Strokes are joined and ordered over the whole picture, so it is held, a bit for each sample.
class StrokeTracer final : public InkTracer {
 public:
  StrokeTracer(const PictureFormat& format, PathWriter& writer, int ink)
      : writer_(writer), ink_(ink), size_(format.size), mark_(format.outlines->mark) {}

  void add_row(std::span<const int> values) override {
    if (!marks_) marks_.emplace(size_);
    for (int x = 0; x < size_.width; ++x) {
      if (values[x] < 0) marks_->set(x, next_row_);
    }
    ++next_row_;
  }

  void finish() override {
    constexpr double kStrayInMarks = 0.16;
    thin(*marks_);
    std::vector<Polyline> strokes = find_strokes(*marks_, mark_);
    marks_.reset();
    order_strokes(strokes, size_);
    write_strokes(writer_, ink_, strokes, {kStrayInMarks * mark_, size_});
  }

 private:
  PathWriter& writer_;
  int ink_;
  Size size_;
  double mark_;
  std::optional<Bitmap> marks_;
  int next_row_ = 0;
};

/// Passes on strokes that were given as such.
class PlotCopier final : public InkTracer {
 public:
  PlotCopier(const PictureFormat& format, PathWriter& writer, int ink)
      : writer_(writer), ink_(ink), size_(format.size), outlines_(*format.outlines) {}

  void add_row(std::span<const int> /*values*/) override {}

  void finish() override {
    const PlacedPlot& placed = *outlines_.strokes;
    if (!placed.plot) return;
    const std::vector<Polyline>& strokes = placed.plot->layers[placed.first_layer + ink_];
    if (placed.page == whole(size_) && placed.origin.x == 0 && placed.origin.y == 0)
      return write(strokes);
    std::vector<Polyline> shown;
    for (const int down : sides_of(placed.page.rows, size_.height)) {
      for (const int across : sides_of(placed.page.columns, size_.width)) {
        for (Polyline stroke : strokes) {
          for (Point& point : stroke) {
            point = {
                mirrored(point.x + placed.origin.x * Tracer::kUnits, placed.page.columns, across),
                mirrored(point.y + placed.origin.y * Tracer::kUnits, placed.page.rows, down)};
          }
          std::ranges::move(cut_to({std::move(stroke)}, whole(size_)), std::back_inserter(shown));
        }
      }
    }
    order_strokes(shown, size_);
    write(shown);
  }

 private:
  void write(const std::vector<Polyline>& strokes) {
    constexpr double kStrayInPens = 0.08;
    if (!outlines_.are_dots)
      return write_strokes(writer_, ink_, strokes, {kStrayInPens * outlines_.pen, size_});
    const auto scaled = [](int64_t place) {
      return static_cast<int>((place * kCurveUnits + Tracer::kUnits / 2) / Tracer::kUnits);
    };
    for (const Polyline& dot : strokes) {
      const Point at{scaled(dot.front().x), scaled(dot.front().y)};
      const Curve curve{at, {{at, at, at, true}}};
      writer_.add(ink_, {&curve, 1});
    }
  }

  /// The page itself is 0; and -1 and 1 lie before and after it, if the picture goes on there.
  static std::vector<int> sides_of(Range page, int length) {
    std::vector sides{0};
    if (page.begin > 0) sides.push_back(-1);
    if (page.end < length) sides.push_back(1);
    return sides;
  }

  static int mirrored(int place, Range page, int side) {
    return side == 0 ? place : 2 * Tracer::kUnits * (side < 0 ? page.begin : page.end) - place;
  }

  PathWriter& writer_;
  int ink_;
  Size size_;
  Outlines outlines_;
};

class TracingSink final : public RowSink {
 public:
  explicit TracingSink(std::unique_ptr<PathWriter> writer) : writer_(std::move(writer)) {}

  [[nodiscard]] bool wants_level_set() const override { return true; }

  void begin(const PictureFormat& format) override {
    format_ = format;
    const Outlines& outlines = *format.outlines;
    writer_->begin({{format.size.width * kCurveUnits, format.size.height * kCurveUnits},
                    format.whole_sheet(),
                    format.dpi,
                    *format.inking,
                    format.cmyk,
                    outlines.pen * kCurveUnits,
                    outlines.are_dots});
    values_.assign(format.channels, std::vector<int>(format.size.width));
    for (int ink = 0; ink < format.channels; ++ink) {
      if (outlines.strokes) {
        tracers_.push_back(std::make_unique<PlotCopier>(format, *writer_, ink));
      } else if (outlines.pen > 0) {
        tracers_.push_back(std::make_unique<StrokeTracer>(format, *writer_, ink));
      } else {
        tracers_.push_back(std::make_unique<OutlineTracer>(format, *writer_, ink));
      }
    }
  }

  [[nodiscard]] int64_t footprint() const override {
    const Size size = format_.size;
    const int64_t waiting = kWaitingBytes * std::min(kPointsInBatch, size.area());
    const int64_t tracing = format_.outlines->strokes ? kWaitingBytes * kPointsInBatch
                            : format_.outlines->pen > 0
                                ? format_.channels * Bitmap::bytes(size) +
                                      strokes_footprint(size, format_.outlines->mark)
                                : format_.channels * (Tracer::footprint(size) + waiting) +
                                      kFittingBytes * Tracer::most_points(size);
    return tracing + int64_t{4} * format_.channels * size.width + writer_->footprint();
  }

  void write(const uint8_t* row) override {
    const auto* samples = reinterpret_cast<const uint16_t*>(row);
    constexpr int kLeastSharedWidth = 512;
    const int inks = format_.channels;
    parallel_ranges({0, inks}, format_.size.width < kLeastSharedWidth ? inks : 1, [&](Range part) {
      for (int ink = part.begin; ink < part.end; ++ink) {
        std::vector<int>& values = values_[ink];
        for (size_t x = 0; x < values.size(); ++x) values[x] = 65535 - 2 * samples[x * inks + ink];
        tracers_[ink]->add_row(values);
      }
    });
    for (const auto& tracer : tracers_) tracer->write_some();
  }

  void finish() override {
    for (const auto& tracer : tracers_) tracer->finish();
    writer_->finish();
  }

 private:
  std::unique_ptr<PathWriter> writer_;
  PictureFormat format_;
  std::vector<std::vector<int>> values_;  ///< A row for each ink.
  std::vector<std::unique_ptr<InkTracer>> tracers_;
};

}  // namespace

std::unique_ptr<RowSink> trace_into(std::unique_ptr<PathWriter> writer) {
  return std::make_unique<TracingSink>(std::move(writer));
}

}  // namespace morphogen::inline io

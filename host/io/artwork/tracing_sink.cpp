#include "io/artwork/tracing_sink.h"

#include "core/threads.h"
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
    constexpr size_t kStrokesInBatch = 4096;
    constexpr double kStrayInMarks = 0.16;
    thin(*marks_);
    std::vector<Polyline> strokes = find_strokes(*marks_, mark_);
    marks_.reset();
    order_strokes(strokes, size_);
    const Fitting fitting{kStrayInMarks * mark_, size_};
    for (size_t first = 0; first < strokes.size(); first += kStrokesInBatch) {
      const auto batch =
          std::span(strokes).subspan(first, std::min(kStrokesInBatch, strokes.size() - first));
      for (const Curve& curve :
           fit_all({batch.begin(), batch.end()},
                   [&](std::span<const Point> points) { return fit_stroke(points, fitting); }))
        writer_.add(ink_, {&curve, 1});
    }
  }

 private:
  PathWriter& writer_;
  int ink_;
  Size size_;
  double mark_;
  std::optional<Bitmap> marks_;
  int next_row_ = 0;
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
                    outlines.pen * kCurveUnits});
    values_.assign(format.channels, std::vector<int>(format.size.width));
    for (int ink = 0; ink < format.channels; ++ink) {
      if (outlines.pen > 0) {
        tracers_.push_back(std::make_unique<StrokeTracer>(format, *writer_, ink));
      } else {
        tracers_.push_back(std::make_unique<OutlineTracer>(format, *writer_, ink));
      }
    }
  }

  [[nodiscard]] int64_t footprint() const override {
    const Size size = format_.size;
    const int64_t waiting = kWaitingBytes * std::min(kPointsInBatch, size.area());
    const int64_t tracing = format_.outlines->pen > 0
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

#include "io/codecs/svg_writer.h"

#include <cmath>
#include <cstring>

#include "core/text.h"
#include "morphogen/error.h"
#include "vector/tracer.h"

namespace morphogen {
namespace {

/// librsvg loads at most a million elements. Past this many, patches share paths.
constexpr int64_t kMostLonePatches = 200'000;
constexpr int64_t kSharedPathBytes = 1 << 18;

/// libxml2 lets go of what it has parsed only where its buffer ends between elements, and gives up
/// once it holds 10 MB. Blank runs longer than that buffer make sure of it.
constexpr int64_t kBytesBetweenBlanks = 1 << 20;
constexpr size_t kBlankBytes = 8192;

std::string fill_of(Colour colour) {
  return "fill=\"#" + hex_of({colour.red, colour.green, colour.blue}) + "\"";
}

class SvgWriter final : public RowSink {
 public:
  explicit SvgWriter(OutputFile& file) : file_(file) {}

  [[nodiscard]] bool wants_level_set() const override { return true; }

  void begin(const PictureFormat& format) override {
    if (!format.outlines || format.channels != 1) {
      throw UsageError(file_.path() +
                       ": SVG holds the outlines of one ink of a halftone or pattern; use "
                       "--separations, or .png or .tif");
    }
    size_ = format.size;
    values_.resize(size_.width);
    const Outlines& outlines = *format.outlines;
    const auto millimetres = [&](int pixels) {
      return text_of(std::round(pixels * 25400.0 / format.dpi) / 1000) + "mm";
    };
    const std::string width = std::to_string(size_.width * Tracer::kUnits);
    const std::string height = std::to_string(size_.height * Tracer::kUnits);
    text_ =
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\" "
        "width=\"" +
        millimetres(outlines.size.width) + "\" height=\"" + millimetres(outlines.size.height) +
        "\" viewBox=\"0 0 " + width + " " + height +
        "\" preserveAspectRatio=\"none\">\n<rect id=\"paper\" width=\"" + width + "\" height=\"" +
        height + "\" " + fill_of(outlines.paper) + "/>\n<g id=\"ink\" " + fill_of(outlines.ink) +
        ">\n";
    tracer_.emplace(size_.width, [this](const Shape& shape) { add_shape(shape); });
  }

  [[nodiscard]] int64_t footprint() const override {
    return Tracer::footprint(size_) + 4 * (std::ssize(values_) + kFlushedBytes);
  }

  void write(const uint8_t* row) override {
    for (int x = 0; x < size_.width; ++x) {
      uint16_t level = 0;
      std::memcpy(&level, row + size_t{2} * x, sizeof level);
      values_[x] = 2 * level - 65535;
    }
    tracer_->add_row(values_);
  }

  void finish() override {
    tracer_->finish();
    end_path();
    text_ += "</g>\n</svg>\n";
    flush();
  }

 private:
  static constexpr int64_t kFlushedBytes = 1 << 16;

  [[nodiscard]] int64_t position() const { return flushed_ + std::ssize(text_); }

  void add_shape(const Shape& shape) {
    if (!path_start_) {
      path_start_ = position();
      text_ += "<path d=\"";
    }
    add_polygon(shape.outline);
    shape.holes.for_each([this](std::span<const Point> hole) { add_polygon(hole); });
    if (++patches_ <= kMostLonePatches || position() - *path_start_ > kSharedPathBytes) end_path();
  }

  void add_polygon(std::span<const Point> points) {
    text_ += "M" + std::to_string(points[0].x) + " " + std::to_string(points[0].y) + "l";
    for (size_t i = 1; i < points.size(); ++i) {
      const int right = points[i].x - points[i - 1].x;
      const int down = points[i].y - points[i - 1].y;
      text_ += (right >= 0 && i > 1 ? " " : "") + std::to_string(right);
      text_ += (down >= 0 ? " " : "") + std::to_string(down);
      if (std::ssize(text_) > kFlushedBytes) flush();
    }
    text_ += 'z';
  }

  void end_path() {
    if (!std::exchange(path_start_, std::nullopt)) return;
    text_ += "\"/>\n";
    if (position() - last_blank_ < kBytesBetweenBlanks) return;
    text_ += std::string(kBlankBytes, ' ') + "\n";
    last_blank_ = position();
  }

  void flush() {
    file_.write(text_.data(), text_.size());
    flushed_ += std::ssize(text_);
    text_.clear();
  }

  OutputFile& file_;
  Size size_;
  std::vector<int> values_;
  std::string text_;
  int64_t flushed_ = 0;
  int64_t last_blank_ = 0;
  int64_t patches_ = 0;
  std::optional<int64_t> path_start_;
  std::optional<Tracer> tracer_;
};

}  // namespace

std::unique_ptr<RowSink> write_svg(OutputFile& file) {
  return std::make_unique<SvgWriter>(file);
}

}  // namespace morphogen

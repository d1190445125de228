#include "io/svg_writer.h"

#include <cmath>
#include <cstring>
#include <optional>

#include "core/text.h"
#include "io/output_file.h"
#include "io/tracer.h"
#include "morphogen/error.h"

namespace morphogen {
namespace {

std::string fill_of(Colour colour) {
  return "fill=\"#" + hex_of({colour.red, colour.green, colour.blue}) + "\"";
}

class SvgWriter final : public RowSink {
 public:
  explicit SvgWriter(const std::string& path) : file_(path) {}

  [[nodiscard]] bool wants_field() const override { return true; }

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
        height + "\" " + fill_of(outlines.paper) + "/>\n<g id=\"ink\" fill-rule=\"evenodd\" " +
        fill_of(outlines.ink) + ">\n";
    tracer_.emplace(size_.width, [this](const std::string& shape) {
      text_ += "<path d=\"";
      text_ += shape;
      text_ += "\"/>\n";
      if (text_.size() > 1 << 16) flush();
    });
  }

  /// A patch of ink is held until it is complete, and in a dark picture one patch is nearly all.
  [[nodiscard]] int64_t footprint() const override {
    return 3 * size_.area() + int64_t{400} * size_.width;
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
    text_ += "</g>\n</svg>\n";
    flush();
    file_.commit();
  }

 private:
  void flush() {
    file_.write(text_.data(), text_.size());
    text_.clear();
  }

  OutputFile file_;
  Size size_;
  std::vector<int> values_;
  std::string text_;
  std::optional<Tracer> tracer_;
};

}  // namespace

std::unique_ptr<RowSink> write_svg(const std::string& path) {
  return std::make_unique<SvgWriter>(path);
}

}  // namespace morphogen

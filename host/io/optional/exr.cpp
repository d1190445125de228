#include <ImfChannelList.h>
#include <ImfHeader.h>
#include <ImfRgbaFile.h>
#include <ImfStandardAttributes.h>

#include <cmath>
#include <set>

#include "io/optional/readers.h"
#include "morphogen/error.h"

namespace morphogen {
namespace {

Chromaticities chromaticities_in(const Imf::Header& header) {
  if (!Imf::hasChromaticities(header)) return kSrgbChromaticities;
  const Imf::Chromaticities& c = Imf::chromaticities(header);
  return {
      {{c.red.x, c.red.y}, {c.green.x, c.green.y}, {c.blue.x, c.blue.y}, {c.white.x, c.white.y}}};
}

/// Gives the display window. What the data window leaves of it is black, or clear.
class ExrReader final : public RowSource {
 public:
  explicit ExrReader(InputFile file) : file_(std::move(file)) {
    guarded([this] { exr_.emplace(file_.seekable_name().c_str(), 0); });
    choose_layer();
    const Imf::Header& header = exr_->header();
    shown_ = header.displayWindow();
    stored_ = header.dataWindow();
    format_ = {size_of(shown_), (exr_->channels() & Imf::WRITE_A) != 0 ? 4 : 3, 16};
    file_.require_size(format_.size);
    file_.require_size(size_of(stored_));
    format_.pixel_aspect = pixel_aspect_of(1, header.pixelAspectRatio());
    if (Imf::hasXDensity(header)) format_.dpi = Imf::xDensity(header);
    encoder_.emplace(chromaticities_in(header));
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  /// A block of rows with all its channels, stored, unpacked and as the library hands it over.
  [[nodiscard]] int64_t footprint() const override {
    const Imf::Header& header = exr_->header();
    int64_t channels = 2;
    for (auto i = header.channels().begin(); i != header.channels().end(); ++i) ++channels;
    const int64_t rows = header.hasTileDescription() ? header.tileDescription().ySize
                         : header.compression() == Imf::DWAB_COMPRESSION ? 256
                                                                         : 32;
    return kFormatsModuleBytes + 16 * channels * rows * size_of(stored_).width;
  }

  void read(uint8_t* row) override {
    std::fill_n(row, format_.row_bytes(), 0);
    const int y = shown_.min.y + next_row_++;
    if (y < stored_.min.y || y > stored_.max.y) return;
    guarded([&] {
      if (pixels_.empty()) {
        pixels_.resize(size_of(stored_).width);
        exr_->setFrameBuffer(pixels_.data() - stored_.min.x, 1, 0);
      }
      exr_->readPixels(y);
    });
    for (int x = std::max(shown_.min.x, stored_.min.x); x <= std::min(shown_.max.x, stored_.max.x);
         ++x) {
      convert(pixels_[x - stored_.min.x],
              reinterpret_cast<uint16_t*>(row) + int64_t{x - shown_.min.x} * format_.channels);
    }
  }

 private:
  static Size size_of(const Imath::Box2i& box) {
    const auto side = [](int64_t least, int64_t greatest) {
      return static_cast<int>(std::min<int64_t>(greatest - least + 1, INT32_MAX));
    };
    return {side(box.min.x, box.max.x), side(box.min.y, box.max.y)};
  }

  /// Renderers may put even the finished picture in a layer.
  void choose_layer() {
    const auto has_colour = [this] {
      return (exr_->channels() & (Imf::WRITE_RGB | Imf::WRITE_Y)) != 0;
    };
    if (has_colour()) return;
    std::set<std::string> layers;
    exr_->header().channels().layers(layers);
    for (const std::string& layer : layers) {
      if (layers.size() > 1 && !layer.ends_with("Combined") && layer != "beauty" && layer != "rgba")
        continue;
      guarded([&] { exr_->setLayerName(layer); });
      if (has_colour()) return;
    }
    file_.fail("none of its layers is plainly the finished picture; save that one as R, G and B");
  }

  /// Its colours are linear light, already multiplied by alpha.
  void convert(const Imf::Rgba& pixel, uint16_t* out) const {
    const float alpha = format_.has_alpha() ? (pixel.a > 0 ? std::min<float>(pixel.a, 1) : 0) : 1;
    const auto straight = [alpha](float light) {
      return alpha > 0 && !std::isnan(light) ? std::clamp(light / alpha, -1e5F, 1e5F) : 0;
    };
    const auto light =
        encoder_->in_srgb_primaries({straight(pixel.r), straight(pixel.g), straight(pixel.b)});
    for (int c = 0; c < 3; ++c) out[c] = encoder_->encoded(light[c]);
    if (format_.has_alpha()) out[3] = static_cast<uint16_t>(std::lround(65535 * alpha));
  }

  template <class Work>
  void guarded(const Work& work) {
    try {
      work();
    } catch (const Error&) {
      throw;
    } catch (const std::exception& error) {
      // The library's message starts with the name by which it was given the file.
      const std::string_view message = error.what();
      const size_t name_end = message.rfind("\". ");
      file_.fail_damaged("OpenEXR", message.substr(name_end == message.npos ? 0 : name_end + 3));
    }
  }

  InputFile file_;
  std::optional<Imf::RgbaInputFile> exr_;
  Imath::Box2i shown_;
  Imath::Box2i stored_;
  PictureFormat format_;
  std::optional<LightEncoder> encoder_;
  std::vector<Imf::Rgba> pixels_;
  int next_row_ = 0;
};

}  // namespace

Decoded read_exr(InputFile file) {
  return {std::make_unique<ExrReader>(std::move(file))};
}

}  // namespace morphogen

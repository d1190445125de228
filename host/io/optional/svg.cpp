// SVG pictures, by librsvg.
#include <librsvg/rsvg.h>

#include <cstring>

#include "core/on_exit.h"
#include "core/text.h"
#include "io/graphics/modules.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

constexpr double kSvgDpi = 96;
constexpr size_t kMostSvgBytes = size_t{64} << 20;
/// It is drawn in strips of about so many pixels.
constexpr int kPixelsInStrip = 1 << 22;

class SvgRows final : public RowSource {
 public:
  SvgRows(InputFile file, const GraphicRequest& request) : name_(file.path()) {
    const std::string bytes = file.read_rest(kMostSvgBytes);
    bytes_ = std::ssize(bytes);
    // As it has no address of its own, the library lets it load no other file.
    GError* error = nullptr;
    document_.reset(rsvg_handle_new_from_data(reinterpret_cast<const guint8*>(bytes.data()),
                                              bytes.size(), &error));
    if (!document_) fail(error);
    rsvg_handle_set_dpi(document_.get(), kSvgDpi);
    if (rsvg_handle_get_intrinsic_size_in_pixels(document_.get(), &extent_.x, &extent_.y) ==
        FALSE) {
      RsvgRectangle box{};
      rsvg_handle_get_intrinsic_dimensions(document_.get(), nullptr, nullptr, nullptr, nullptr,
                                           nullptr, &box);
      extent_ = {box.width, box.height};
    }
    if (std::min(extent_.x, extent_.y) <= 0)
      throw Error(name_ + ": it has no size; give its <svg> a viewBox, or a width and a height");
    placing_ = placing_for(extent_, request, request.fits);
    format_ = {placing_.canvas, 4, 8, std::clamp(kSvgDpi * placing_.scale, 1.0, 1e6)};
    rows_in_strip_ =
        std::min({divide_up(kPixelsInStrip, format_.size.width), format_.size.height, 1 << 14});
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  /// The library, its tree, and a few surfaces.
  [[nodiscard]] int64_t footprint() const override {
    return (int64_t{32} << 20) + 20 * bytes_ + int64_t{16} * format_.size.width * rows_in_strip_;
  }

  void read(uint8_t* row) override {
    if (next_row_ % rows_in_strip_ == 0) draw_strip();
    const uint32_t* pixels =
        &strip_[size_t{1} * (next_row_++ % rows_in_strip_) * format_.size.width];
    for (const uint32_t pixel : std::span(pixels, format_.size.width)) {
      for (const int shift : {16, 8, 0, 24}) *row++ = static_cast<uint8_t>(pixel >> shift);
    }
  }

 private:
  [[noreturn]] void fail(GError* error) const {
    std::string cause = error != nullptr ? error->message : "";
    g_clear_error(&error);
    std::erase(cause, '\n');
    throw Error(name_ + ": it cannot be drawn as an SVG (" + shortened(cause) + "); save it again");
  }

  void draw_strip() {
    const int width = format_.size.width;
    strip_.assign(size_t{1} * width * rows_in_strip_, 0);
    cairo_surface_t* surface =
        cairo_image_surface_create_for_data(reinterpret_cast<uint8_t*>(strip_.data()),
                                            CAIRO_FORMAT_ARGB32, width, rows_in_strip_, 4 * width);
    cairo_t* painter = cairo_create(surface);
    const OnExit release([=] {
      cairo_destroy(painter);
      cairo_surface_destroy(surface);
    });
    cairo_translate(painter, placing_.corner.x, placing_.corner.y - next_row_);
    cairo_scale(painter, placing_.scale, placing_.scale);
    const RsvgRectangle view{0, 0, extent_.x, extent_.y};
    GError* error = nullptr;
    if (rsvg_handle_render_document(document_.get(), painter, &view, &error) == FALSE) fail(error);
  }

  std::string name_;
  int64_t bytes_ = 0;
  std::unique_ptr<RsvgHandle, void (*)(void*)> document_{nullptr, g_object_unref};
  Spot extent_;
  Placing placing_;
  PictureFormat format_;
  int rows_in_strip_ = 1;
  int next_row_ = 0;
  std::vector<uint32_t> strip_;
};

Decoded draw(InputFile file, const GraphicRequest& request) {
  Decoded decoded{std::make_unique<SvgRows>(std::move(file), request)};
  decoded.alpha = AlphaKind::multiplied;
  return decoded;
}

}  // namespace

const SvgModule* morphogen_svg_module() {
  static const SvgModule module{MORPHOGEN_VERSION, draw};
  return &module;
}

}  // namespace morphogen::inline io

#include "io/png_writer.h"

#include <png.h>
#include <zlib.h>

#include <array>
#include <cmath>
#include <new>
#include <vector>

#include "core/error.h"
#include "io/c_guard.h"
#include "io/output_file.h"

namespace morphogen {
namespace {

int colour_type(const PictureFormat& format) {
  constexpr std::array kTypes{PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA, PNG_COLOR_TYPE_RGB,
                              PNG_COLOR_TYPE_RGB_ALPHA};
  return format.palette.empty() ? kTypes.at(format.channels - 1) : PNG_COLOR_TYPE_PALETTE;
}

class PngWriter final : public RowSink {
 public:
  explicit PngWriter(const std::string& path) : file_(path) {
    state_.png = png_create_write_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning);
    state_.info = png_create_info_struct(state_.png);
    if (state_.info == nullptr) throw std::bad_alloc();
  }

  void begin(const PictureFormat& format) override {
    row_bytes_ = static_cast<int64_t>(format.row_bytes());
    std::vector<png_color> palette;
    for (const Colour& colour : format.palette) {
      palette.push_back({colour.red, colour.green, colour.blue});
    }
    const auto per_metre = static_cast<uint32_t>(std::lround(format.dpi / 0.0254));
    guarded([&] {
      png_structp png = state_.png;
      png_set_write_fn(png, this, on_write, [](png_structp /*png*/) {});
      png_set_user_limits(png, kMaxSide, kMaxSide);
      png_set_IHDR(png, state_.info, format.size.width, format.size.height, format.depth,
                   colour_type(format), PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                   PNG_FILTER_TYPE_DEFAULT);
      if (!palette.empty()) {
        png_set_PLTE(png, state_.info, palette.data(), static_cast<int>(palette.size()));
      }
      if (per_metre > 0) png_set_pHYs(png, state_.info, per_metre, per_metre, PNG_RESOLUTION_METER);
      png_set_filter(png, 0, format.depth < 8 ? PNG_FILTER_UP : PNG_FILTER_SUB);
      png_set_compression_strategy(png, Z_RLE);
      png_set_compression_level(png, 1);
      png_set_compression_buffer_size(png, size_t{1} << 18);
      png_write_info(png, state_.info);
      png_set_swap(png);
    });
  }

  [[nodiscard]] int64_t footprint() const override { return 4 * row_bytes_; }

  void write(const uint8_t* row) override {
    guarded([&] { png_write_row(state_.png, row); });
  }

  void finish() override {
    guarded([this] { png_write_end(state_.png, nullptr); });
    file_.commit();
  }

 private:
  struct State {
    png_structp png = nullptr;
    png_infop info = nullptr;
    ~State() { png_destroy_write_struct(&png, &info); }
  };

  static void on_error(png_structp png, png_const_charp message) {
    static_cast<PngWriter*>(png_get_error_ptr(png))->guard_.leave(message);
  }

  static void on_warning(png_structp /*png*/, png_const_charp /*message*/) {}

  static void on_write(png_structp png, png_bytep bytes, size_t count) {
    auto& self = *static_cast<PngWriter*>(png_get_io_ptr(png));
    self.guard_.callback([&] { self.file_.write(bytes, count); });
  }

  template <class Work>
  void guarded(const Work& work) {
    if (!guard_.call(work))
      throw Error(file_.path() + ": libpng failed (" + guard_.message() + ")");
  }

  OutputFile file_;
  CGuard guard_;
  State state_;
  int64_t row_bytes_ = 0;
};

}  // namespace

std::unique_ptr<RowSink> write_png(const std::string& path) {
  return std::make_unique<PngWriter>(path);
}

}  // namespace morphogen

#include "io/png_reader.h"

#include <png.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <vector>

#include "io/c_guard.h"

namespace morphogen {
namespace {

/// PNG stores whole pixels per metre, which is 0.0254 dpi: 300 comes back as 299.9994.
double dpi_of(uint32_t per_metre) {
  const double dpi = per_metre * 0.0254;
  return std::fabs(dpi - std::round(dpi)) < 0.0254 ? std::round(dpi) : dpi;
}

class PngReader final : public RowSource {
 public:
  explicit PngReader(InputFile file) : file_(std::move(file)) {
    state_.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning);
    state_.info = png_create_info_struct(state_.png);
    if (state_.info == nullptr) throw std::bad_alloc();
    guarded([this] {
      png_set_read_fn(state_.png, this, on_read);
      png_set_user_limits(state_.png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
      // Each chunk's CRC already covers the same bytes.
      png_set_option(state_.png, PNG_IGNORE_ADLER32, PNG_OPTION_ON);
      png_read_info(state_.png, state_.info);
    });
    format_.size = {static_cast<int>(png_get_image_width(state_.png, state_.info)),
                    static_cast<int>(png_get_image_height(state_.png, state_.info))};
    file_.require_size(format_.size);
    guarded([this] {
      png_set_expand(state_.png);
      png_set_swap(state_.png);
      passes_ = png_set_interlace_handling(state_.png);
      png_read_update_info(state_.png, state_.info);
    });
    format_.channels = png_get_channels(state_.png, state_.info);
    format_.depth = png_get_bit_depth(state_.png, state_.info);
    format_.dpi = dpi_of(png_get_x_pixels_per_meter(state_.png, state_.info));
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  [[nodiscard]] int64_t footprint() const override {
    return static_cast<int64_t>(format_.row_bytes()) * (passes_ > 1 ? format_.size.height + 3 : 3);
  }

  void read(uint8_t* row) override {
    if (passes_ > 1) {
      if (whole_.empty()) read_whole();
      std::copy_n(whole_row(next_row_), format_.row_bytes(), row);
    } else {
      guarded([&] { png_read_row(state_.png, row, nullptr); });
    }
    if (++next_row_ == format_.size.height) guarded([this] { png_read_end(state_.png, nullptr); });
  }

 private:
  struct State {
    png_structp png = nullptr;
    png_infop info = nullptr;
    ~State() { png_destroy_read_struct(&png, &info, nullptr); }
  };

  static void on_error(png_structp png, png_const_charp message) {
    static_cast<PngReader*>(png_get_error_ptr(png))->guard_.leave(message);
  }

  static void on_warning(png_structp /*png*/, png_const_charp /*message*/) {}

  static void on_read(png_structp png, png_bytep bytes, size_t count) {
    auto& self = *static_cast<PngReader*>(png_get_io_ptr(png));
    self.guard_.callback([&] {
      if (self.file_.read({bytes, count}) < count) self.file_.fail_truncated();
    });
  }

  template <class Work>
  void guarded(const Work& work) {
    if (!guard_.call(work)) file_.fail_damaged("PNG", guard_.message());
  }

  uint8_t* whole_row(int y) { return &whole_[format_.row_bytes() * y]; }

  void read_whole() {
    whole_.resize(format_.row_bytes() * format_.size.height);
    guarded([this] {
      for (int pass = 0; pass < passes_; ++pass) {
        for (int y = 0; y < format_.size.height; ++y)
          png_read_row(state_.png, whole_row(y), nullptr);
      }
    });
  }

  InputFile file_;
  CGuard guard_;
  State state_;
  PictureFormat format_;
  int passes_ = 1;
  int next_row_ = 0;
  std::vector<uint8_t> whole_;
};

}  // namespace

std::unique_ptr<RowSource> read_png(InputFile file) {
  return std::make_unique<PngReader>(std::move(file));
}

}  // namespace morphogen

#include "io/png_writer.h"

#include <png.h>

#include <array>
#include <cmath>
#include <new>
#include <optional>
#include <vector>

#include "core/error.h"
#include "io/c_guard.h"
#include "io/deflate_pipe.h"
#include "io/output_file.h"

namespace morphogen {
namespace {

int colour_type(const PictureFormat& format) {
  constexpr std::array kTypes{PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA, PNG_COLOR_TYPE_RGB,
                              PNG_COLOR_TYPE_RGB_ALPHA};
  return format.palette.empty() ? kTypes.at(format.channels - 1) : PNG_COLOR_TYPE_PALETTE;
}

/// libpng writes the chunks. The pixels are compressed beside it, since it would use one thread.
class PngWriter final : public RowSink {
 public:
  explicit PngWriter(const std::string& path) : file_(path) {
    state_.png = png_create_write_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning);
    state_.info = png_create_info_struct(state_.png);
    if (state_.info == nullptr) throw std::bad_alloc();
  }

  void begin(const PictureFormat& format) override {
    above_.resize(format.row_bytes());
    sixteen_bits_ = format.depth == 16;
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
      png_write_info(png, state_.info);
    });
    pipe_.emplace(above_.size() + 1,
                  [this](std::span<const uint8_t> bytes) { write_chunk("IDAT", bytes); });
  }

  [[nodiscard]] int64_t footprint() const override {
    return std::ssize(above_) + pipe_->footprint();
  }

  void write(const uint8_t* row) override {
    // Each row is stored as its difference from the one above, with 16-bit samples high byte first.
    const size_t count = above_.size();
    uint8_t* __restrict out = pipe_->next();
    const uint8_t* above = above_.data();
    *out++ = PNG_FILTER_VALUE_UP;
    for (size_t i = 0; i < count; ++i) out[i] = static_cast<uint8_t>(row[i] - above[i]);
    for (size_t i = 0; sixteen_bits_ && i < count; i += 2) std::swap(out[i], out[i + 1]);
    std::copy_n(row, count, above_.begin());
  }

  void finish() override {
    pipe_->finish();
    write_chunk("IEND", {});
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

  void write_chunk(const char* name, std::span<const uint8_t> bytes) {
    guarded([&] {
      png_write_chunk(state_.png, reinterpret_cast<png_const_bytep>(name), bytes.data(),
                      bytes.size());
    });
  }

  OutputFile file_;
  CGuard guard_;
  State state_;
  std::vector<uint8_t> above_;
  bool sixteen_bits_ = false;
  std::optional<DeflatePipe> pipe_;
};

}  // namespace

std::unique_ptr<RowSink> write_png(const std::string& path) {
  return std::make_unique<PngWriter>(path);
}

}  // namespace morphogen

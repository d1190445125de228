#include "io/codecs/png_writer.h"

#include <png.h>

#include <zlib.h>
#include <array>
#include <cmath>
#include <new>
#include <optional>
#include <utility>
#include <vector>

#include "io/codecs/c_guard.h"
#include "io/codecs/deflated_rows.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

int colour_type(const PictureFormat& format) {
  constexpr std::array kTypes{PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA, PNG_COLOR_TYPE_RGB,
                              PNG_COLOR_TYPE_RGB_ALPHA};
  return format.palette.empty() ? kTypes.at(format.channels - 1) : PNG_COLOR_TYPE_PALETTE;
}

/// libpng writes the chunks. The pixels are compressed beside it, since it would use one thread.
class PngWriter final : public RowSink {
 public:
  PngWriter(OutputFile& file, const Encoding& encoding)
      : file_(file),
        recipe_(encoding.recipe),
        profile_(encoding.profile),
        credit_(encoding.credit) {
    state_.png = png_create_write_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning);
    state_.info = png_create_info_struct(state_.png);
    if (state_.info == nullptr) throw std::bad_alloc();
  }

  [[nodiscard]] RowCoding wanted_coding(Size /*size*/) const override {
    return RowCoding::less_above;
  }

  void begin(const PictureFormat& format) override {
    if (format.cmyk)
      throw UsageError(file_.path() +
                       ": PNG cannot hold CMYK; use .tif, or with halftone --separations");
    std::vector<png_color> palette;
    palette.reserve(format.palette.size());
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
      png_text text{};
      text.compression = PNG_TEXT_COMPRESSION_NONE;
      text.key = const_cast<char*>("morphogen");
      text.text = recipe_.data();
      if (!recipe_.empty()) png_set_text(png, state_.info, &text, 1);
      png_write_info_before_PLTE(png, state_.info);
    });
    write_colour_space(profile_to_embed(format, profile_));
    guarded([&] { png_write_info(state_.png, state_.info); });
    write_text("Author", credit_.artist);
    write_text("Copyright", credit_.copyright);
    rows_.emplace(format, [this](std::span<const uint8_t> bytes) { write_chunk("IDAT", bytes); });
  }

  [[nodiscard]] int64_t footprint() const override { return rows_->footprint(); }
  void write(const uint8_t* row) override { rows_->write(row); }

  void finish() override {
    rows_->finish();
    write_chunk("IEND", {});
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

  /// libpng would drop a profile whose header it has doubts about.
  void write_colour_space(const Profile& profile) {
    if (profile.empty()) return;
    if (profile == srgb_profile()) return write_chunk("sRGB", std::array<uint8_t, 1>{0});
    // A name, its end, and the method of compression.
    std::vector<uint8_t> chunk{'I', 'C', 'C', 0, 0};
    const size_t start = chunk.size();
    uLongf length = compressBound(profile.size());
    chunk.resize(start + length);
    if (compress(&chunk[start], &length, profile.data(), profile.size()) != Z_OK)
      throw std::bad_alloc();
    write_chunk("iCCP", std::span(chunk).first(start + length));
  }

  void write_text(const std::string& key, const std::string& text) {
    // The key's end; no compression; and no language or translated key.
    const std::string chunk = key + std::string(5, '\0') + text;
    if (!text.empty()) write_chunk("iTXt", std::vector<uint8_t>(chunk.begin(), chunk.end()));
  }

  void write_chunk(const char* name, std::span<const uint8_t> bytes) {
    guarded([&] {
      png_write_chunk(state_.png, reinterpret_cast<png_const_bytep>(name), bytes.data(),
                      bytes.size());
    });
  }

  OutputFile& file_;
  std::string recipe_;
  Profile profile_;
  Credit credit_;
  CGuard guard_;
  State state_;
  std::optional<DeflatedRows> rows_;
};

}  // namespace

std::unique_ptr<RowSink> write_png(OutputFile& file, const Encoding& encoding) {
  return std::make_unique<PngWriter>(file, encoding);
}

}  // namespace morphogen::inline io

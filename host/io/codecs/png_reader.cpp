#include "io/codecs/png_reader.h"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <new>
#include <optional>

#include "io/codecs/c_guard.h"
#include "io/codecs/png_rows.h"
#include "io/metadata/credit.h"

namespace morphogen::inline io {
namespace {

class PngReader final : public RowSource {
 public:
  PngReader(InputFile file, Spill spill, Decoded& decoded)
      : file_(std::move(file)), spill_(std::move(spill)) {
    state_.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning);
    state_.info = png_create_info_struct(state_.png);
    if (state_.info == nullptr) throw std::bad_alloc();
    guarded([this] {
      png_set_read_fn(state_.png, this, on_read);
      png_set_user_limits(state_.png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
      // Not every libpng knows the chunk of colour's code points.
      png_set_keep_unknown_chunks(state_.png, PNG_HANDLE_CHUNK_ALWAYS,
                                  reinterpret_cast<png_const_bytep>("cICP"), 1);
#ifdef PNG_IGNORE_ADLER32
      // Each chunk's CRC already covers the same bytes.
      png_set_option(state_.png, PNG_IGNORE_ADLER32, PNG_OPTION_ON);
#endif
      png_read_info(state_.png, state_.info);
    });
    format_.size = {static_cast<int>(png_get_image_width(state_.png, state_.info)),
                    static_cast<int>(png_get_image_height(state_.png, state_.info))};
    file_.require_size(format_.size);
    const bool is_plain = png_get_bit_depth(state_.png, state_.info) >= 8 &&
                          png_get_color_type(state_.png, state_.info) != PNG_COLOR_TYPE_PALETTE &&
                          png_get_valid(state_.png, state_.info, PNG_INFO_tRNS) == 0;
    guarded([this] {
      png_set_expand(state_.png);
      png_set_swap(state_.png);
      passes_ = png_set_interlace_handling(state_.png);
      png_read_update_info(state_.png, state_.info);
    });
    format_.channels = png_get_channels(state_.png, state_.info);
    format_.depth = png_get_bit_depth(state_.png, state_.info);
    format_.dpi = dpi_of(png_get_x_pixels_per_meter(state_.png, state_.info));
    format_.pixel_aspect = pixel_aspect_of(1, png_get_pixel_aspect_ratio(state_.png, state_.info));
    read_metadata(decoded);
    // libpng has stopped just after the header of the first chunk of rows.
    if (is_plain && passes_ == 1)
      rows_.emplace(file_, format_, png_get_uint_32(last_header_.data()));
  }

  [[nodiscard]] const PictureFormat& format() const override {
    return format_;
  }

  [[nodiscard]] int64_t footprint() const override {
    return PngRows::kFootprint + 5 * static_cast<int64_t>(format_.row_bytes()) +
           (passes_ > 1 ? ScratchImage::footprint(format_.size, pixel_bytes(), spill_) : 0);
  }

  void read(uint8_t* row) override {
    if (rows_) {
      rows_->read(row);
      if (++next_row_ == format_.size.height) rows_->finish();
      return;
    }
    if (passes_ > 1) {
      if (!whole_) read_whole(row);
      whole_->read(row_area(next_row_), row, 0);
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
      if (count == self.last_header_.size()) std::copy_n(bytes, count, self.last_header_.begin());
    });
  }

  template <class Work>
  void guarded(const Work& work) {
    if (!guard_.call(work)) file_.fail_damaged("PNG", guard_.message());
  }

  void read_metadata(Decoded& decoded) const {
    png_charp name = nullptr;
    png_bytep bytes = nullptr;
    png_uint_32 length = 0;
    int compression = 0;
    if (png_get_iCCP(state_.png, state_.info, &name, &compression, &bytes, &length) != 0)
      decoded.profile.assign(bytes, bytes + length);
    if (png_get_eXIf_1(state_.png, state_.info, &length, &bytes) != 0)
      decoded.exif = parse_exif({bytes, length});
    png_unknown_chunkp chunks = nullptr;
    if (png_get_unknown_chunks(state_.png, state_.info, &chunks) > 0 && chunks->size == 4)
      decoded.colour = {chunks->data[0], chunks->data[1], chunks->data[3] == 0};
    png_textp texts = nullptr;
    const int count = png_get_text(state_.png, state_.info, &texts, nullptr);
    for (const png_text& text : std::span(texts, count)) {
      if (std::string_view(text.text).starts_with(kRecipeHeading)) decoded.recipe = text.text;
      const std::string_view key = text.key;
      add_credit(decoded.exif.credit, key == "Author" ? text.text : "",
                 key == "Copyright" ? text.text : "");
      if (key == "XML:com.adobe.xmp") add_credit_in_xmp(decoded.exif.credit, text.text);
    }
  }

  [[nodiscard]] int pixel_bytes() const {
    return format_.channels * format_.depth / 8;
  }
  [[nodiscard]] Rect row_area(int y) const {
    return {{0, format_.size.width}, {y, y + 1}};
  }

  /// An interlaced picture's first row is not complete until its last pass.
  void read_whole(uint8_t* row) {
    whole_.emplace(format_.size, pixel_bytes(), format_.size.width, spill_);
    for (int pass = 0; pass < passes_; ++pass) {
      for (int y = 0; y < format_.size.height; ++y) {
        const bool touched = PNG_ROW_IN_INTERLACE_PASS(y, pass) != 0;
        if (touched) whole_->read(row_area(y), row, 0);
        guarded([&] { png_read_row(state_.png, row, nullptr); });
        if (touched) whole_->write(row_area(y), row, 0);
      }
    }
  }

  InputFile file_;
  Spill spill_;
  CGuard guard_;
  State state_;
  PictureFormat format_;
  int passes_ = 1;
  int next_row_ = 0;
  std::optional<ScratchImage> whole_;
  std::array<uint8_t, 8> last_header_{};
  std::optional<PngRows> rows_;
};

}  // namespace

Decoded read_png(InputFile file, const Spill& spill) {
  Decoded decoded;
  decoded.rows = std::make_unique<PngReader>(std::move(file), spill, decoded);
  return decoded;
}

}  // namespace morphogen::inline io

#include "io/codecs/png_writer.h"

#include <isa-l/igzip_lib.h>
#include <png.h>
#include <zlib.h>

#include <array>
#include <cmath>
#include <new>
#include <optional>
#include <utility>
#include <vector>

#include "io/codecs/c_guard.h"
#include "io/codecs/piece_pipe.h"
#include "morphogen/error.h"

namespace morphogen {
namespace {

int colour_type(const PictureFormat& format) {
  constexpr std::array kTypes{PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA, PNG_COLOR_TYPE_RGB,
                              PNG_COLOR_TYPE_RGB_ALPHA};
  return format.palette.empty() ? kTypes.at(format.channels - 1) : PNG_COLOR_TYPE_PALETTE;
}

void deflate_piece(PiecePipe::Piece& piece) {
  thread_local std::vector<uint8_t> tables(ISAL_DEF_LVL1_DEFAULT);
  const auto stream = std::make_unique<isal_zstream>();
  isal_deflate_stateless_init(stream.get());
  piece.packed.resize(piece.filled + piece.filled / 8 + 1024);
  stream->level = 1;
  stream->level_buf = tables.data();
  stream->level_buf_size = tables.size();
  stream->next_in = piece.plain.data();
  stream->avail_in = piece.filled;
  stream->next_out = piece.packed.data();
  stream->avail_out = piece.packed.size();
  // A flushed piece ends on a byte and refers to nothing before it, so pieces can be joined.
  stream->flush = FULL_FLUSH;
  stream->end_of_stream = 0;
  if (isal_deflate_stateless(stream.get()) != COMP_OK)
    throw Error("compression failed; please report it");
  piece.packed.resize(stream->total_out);
  piece.checksum = isal_adler32(1, piece.plain.data(), piece.filled);
}

/// libpng writes the chunks. The pixels are compressed beside it, since it would use one thread.
class PngWriter final : public RowSink {
 public:
  PngWriter(OutputFile& file, std::string recipe) : file_(file), recipe_(std::move(recipe)) {
    state_.png = png_create_write_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning);
    state_.info = png_create_info_struct(state_.png);
    if (state_.info == nullptr) throw std::bad_alloc();
  }

  void begin(const PictureFormat& format) override {
    if (format.cmyk)
      throw UsageError(file_.path() + ": PNG cannot hold CMYK; use .tif, or --separations");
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
      png_text text{};
      text.compression = PNG_TEXT_COMPRESSION_NONE;
      text.key = const_cast<char*>("morphogen");
      text.text = recipe_.data();
      if (!recipe_.empty()) png_set_text(png, state_.info, &text, 1);
      png_write_info(png, state_.info);
    });
    pipe_.emplace(above_.size() + 1, 1.13, deflate_piece,
                  [this](PiecePipe::Piece& piece) { emit(piece); });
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
    // An empty last block, then the checksum.
    const auto byte = [this](int shift) { return static_cast<uint8_t>(checksum_ >> shift); };
    write_chunk("IDAT", std::array<uint8_t, 6>{0x03, 0x00, byte(24), byte(16), byte(8), byte(0)});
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

  void emit(PiecePipe::Piece& piece) {
    // zlib's header: deflate with a 32 KB window.
    if (!std::exchange(begun_, true)) piece.packed.insert(piece.packed.begin(), {0x78, 0x01});
    write_chunk("IDAT", piece.packed);
    checksum_ = adler32_combine(checksum_, piece.checksum, static_cast<z_off_t>(piece.filled));
  }

  void write_chunk(const char* name, std::span<const uint8_t> bytes) {
    guarded([&] {
      png_write_chunk(state_.png, reinterpret_cast<png_const_bytep>(name), bytes.data(),
                      bytes.size());
    });
  }

  OutputFile& file_;
  std::string recipe_;
  CGuard guard_;
  State state_;
  std::vector<uint8_t> above_;
  bool sixteen_bits_ = false;
  bool begun_ = false;
  uint32_t checksum_ = 1;
  std::optional<PiecePipe> pipe_;
};

}  // namespace

std::unique_ptr<RowSink> write_png(OutputFile& file, const Encoding& encoding) {
  return std::make_unique<PngWriter>(file, encoding.recipe);
}

}  // namespace morphogen

#include "io/codecs/gif_writer.h"

#include <gif_lib.h>

#include <array>
#include <bit>

#include "core/text.h"
#include "io/codecs/gif_palette.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

class GifStill final : public RowSink {
 public:
  GifStill(OutputFile& file, const std::string& recipe) : writer_(file, false, recipe) {}

  void begin(const PictureFormat& format) override {
    writer_bytes_ = writer_.accept(format);
    rows_.begin(format);
  }
  [[nodiscard]] int64_t footprint() const override { return rows_.footprint() + writer_bytes_; }
  void write(const uint8_t* row) override { rows_.write(row); }
  void finish() override {
    writer_.write(picture_, 0);
    writer_.finish();
  }

 private:
  GifWriter writer_;
  int64_t writer_bytes_ = 0;
  Raster picture_;
  RasterSink rows_{picture_};
};

}  // namespace

GifWriter::GifWriter(OutputFile& file, bool moving, std::string comment)
    : file_(file), moving_(moving), comment_(std::move(comment)) {}

GifWriter::~GifWriter() {
  if (gif_ != nullptr) EGifCloseFile(gif_, nullptr);
}

int64_t GifWriter::accept(const PictureFormat& format) const {
  if (std::max(format.size.width, format.size.height) > UINT16_MAX) {
    throw UsageError(file_.path() + ": GIF stops at 65535 pixels a side, and this is " +
                     text_of(format.size) + "; use .png or .tif");
  }
  if (format.depth > 8 || format.cmyk)
    throw UsageError(file_.path() + ": GIF holds neither 16 bits nor CMYK; use .tif");
  return GifPalette::kBytes;
}

int GifWriter::on_write(GifFileType* gif, const unsigned char* bytes, int count) {
  std::vector<uint8_t>& pending = static_cast<GifWriter*>(gif->UserData)->pending_;
  pending.insert(pending.end(), bytes, bytes + count);
  return count;
}

/// What giflib has made is written from here, so that no exception crosses its frames.
void GifWriter::check(int result) {
  if (result == GIF_ERROR) throw Error(file_.path() + ": giflib failed; please report it");
  if (pending_.size() < 1 << 16 && gif_ != nullptr) return;
  file_.write(pending_.data(), pending_.size());
  pending_.clear();
}

void GifWriter::begin(Size size) {
  gif_ = EGifOpen(this, on_write, nullptr);
  if (gif_ == nullptr) throw std::bad_alloc();
  EGifSetGifVersion(gif_, true);
  check(EGifPutScreenDesc(gif_, size.width, size.height, 8, 0, nullptr));
  if (!comment_.empty()) check(EGifPutComment(gif_, comment_.c_str()));
  if (!moving_) return;
  constexpr std::array<uint8_t, 3> kForEver{1, 0, 0};
  check(EGifPutExtensionLeader(gif_, APPLICATION_EXT_FUNC_CODE));
  check(EGifPutExtensionBlock(gif_, 11, "NETSCAPE2.0"));
  check(EGifPutExtensionBlock(gif_, kForEver.size(), kForEver.data()));
  check(EGifPutExtensionTrailer(gif_));
}

void GifWriter::write(const Raster& frame, int hundredths_of_a_second) {
  const auto [width, height] = frame.format.size;
  if (gif_ == nullptr) begin(frame.format.size);
  GifPalette palette(frame);
  const bool clear = palette.clear_index() >= 0;
  const GraphicsControlBlock control{clear ? DISPOSE_BACKGROUND : DISPOSE_DO_NOT, false,
                                     hundredths_of_a_second, palette.clear_index()};
  std::array<GifByteType, 4> extension{};
  EGifGCBToExtension(&control, extension.data());
  check(EGifPutExtension(gif_, GRAPHICS_EXT_FUNC_CODE, extension.size(), extension.data()));

  std::vector<GifColorType> colours;
  for (const Colour colour : palette.colours())
    colours.push_back({colour.red, colour.green, colour.blue});
  colours.resize(std::bit_ceil(std::max<size_t>(colours.size() + (clear ? 1 : 0), 2)));
  const ColorMapObject map{static_cast<int>(colours.size()), std::countr_zero(colours.size()),
                           false, colours.data()};
  check(EGifPutImageDesc(gif_, 0, 0, width, height, false, &map));
  std::vector<uint8_t> indices(width);
  for (int y = 0; y < height; ++y) {
    palette.index_row(frame, y, indices.data());
    check(EGifPutLine(gif_, indices.data(), width));
  }
}

void GifWriter::finish() {
  check(EGifCloseFile(std::exchange(gif_, nullptr), nullptr));
}

std::unique_ptr<RowSink> write_gif(OutputFile& file, const std::string& recipe) {
  return std::make_unique<GifStill>(file, recipe);
}

}  // namespace morphogen::inline io

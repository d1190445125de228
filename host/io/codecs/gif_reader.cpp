#include "io/codecs/gif_reader.h"

#include <gif_lib.h>

#include <algorithm>

namespace morphogen::inline io {
namespace {

/// Walks through a GIF's frames. Several may read one file, each from its start.
class GifFrames {
 public:
  explicit GifFrames(const InputFile& file) : file_(file) {
    int error = 0;
    gif_ = DGifOpen(this, on_read, &error);
    if (gif_ == nullptr) fail(error);
  }
  ~GifFrames() { DGifCloseFile(gif_, nullptr); }
  GifFrames(const GifFrames&) = delete;
  GifFrames& operator=(const GifFrames&) = delete;

  [[nodiscard]] Size screen() const { return {gif_->SWidth, gif_->SHeight}; }
  [[nodiscard]] const GraphicsControlBlock& control() const { return control_; }
  [[nodiscard]] const std::string& comment() const { return comment_; }
  [[nodiscard]] Rect area() const {
    const GifImageDesc& image = gif_->Image;
    return {{image.Left, image.Left + image.Width}, {image.Top, image.Top + image.Height}};
  }

  /// Goes on to a frame, which must then be skipped or drawn. Returns false at the end.
  bool next() {
    control_ = {DISPOSAL_UNSPECIFIED, false, 0, NO_TRANSPARENT_COLOR};
    int strays = 0;
    for (GifRecordType record{};;) {
      // Many files lack the byte that ends a GIF.
      if (has_frame_ && offset_ == file_.size()) return false;
      const int result = DGifGetRecordType(gif_, &record);
      // Some programs leave a stray byte between two blocks.
      constexpr int kMostStrays = 256;
      if (result == GIF_ERROR && gif_->Error == D_GIF_ERR_WRONG_RECORD && ++strays <= kMostStrays)
        continue;
      check(result);
      if (record == TERMINATE_RECORD_TYPE) return false;
      if (record == IMAGE_DESC_RECORD_TYPE) break;
      int code = 0;
      GifByteType* block = nullptr;
      check(DGifGetExtension(gif_, &code, &block));
      if (code == GRAPHICS_EXT_FUNC_CODE && block != nullptr)
        DGifExtensionToGCB(block[0], block + 1, &control_);
      for (; block != nullptr; check(DGifGetExtensionNext(gif_, &block))) {
        if (code == COMMENT_EXT_FUNC_CODE && !has_frame_)
          comment_.append(block + 1, block + 1 + block[0]);
      }
    }
    check(DGifGetImageHeader(gif_));
    return has_frame_ = true;
  }

  void skip() {
    int size = 0;
    GifByteType* block = nullptr;
    check(DGifGetCode(gif_, &size, &block));
    while (block != nullptr) check(DGifGetCodeNext(gif_, &block));
  }

  void draw(Raster& canvas) {
    const Rect frame = area();
    if (frame.empty()) return skip();
    std::vector<GifPixelType> indices(frame.columns.size());
    const auto pass = [&](int first, int step) {
      for (int y = frame.rows.begin + first; y < frame.rows.end; y += step) {
        check(DGifGetLine(gif_, indices.data(), frame.columns.size()));
        if (y < canvas.format.size.height) draw_row(indices, canvas, y);
      }
    };
    if (!gif_->Image.Interlace) return pass(0, 1);
    for (const auto& [first, step] : {std::pair{0, 8}, {4, 8}, {2, 4}, {1, 2}}) pass(first, step);
  }

 private:
  static int on_read(GifFileType* gif, GifByteType* bytes, int count) {
    auto& self = *static_cast<GifFrames*>(gif->UserData);
    const auto got = static_cast<int>(read_at(self.file_.descriptor(), bytes, count, self.offset_));
    self.offset_ += got;
    return static_cast<int>(got);
  }

  void draw_row(const std::vector<GifPixelType>& indices, Raster& canvas, int y) const {
    const ColorMapObject* map =
        gif_->Image.ColorMap != nullptr ? gif_->Image.ColorMap : gif_->SColorMap;
    if (map == nullptr) fail(D_GIF_ERR_NO_COLOR_MAP);
    const Range columns = area().columns.clipped(canvas.format.size.width);
    for (int x = columns.begin; x < columns.end; ++x) {
      const int index = indices[x - columns.begin];
      if (index == control_.TransparentColor) continue;
      const GifColorType colour = index < map->ColorCount ? map->Colors[index] : GifColorType{};
      const std::array<uint8_t, 4> pixel{colour.Red, colour.Green, colour.Blue, 255};
      std::copy_n(pixel.begin(), canvas.format.channels,
                  canvas.row(y) + x * canvas.format.channels);
    }
  }

  void check(int result) const {
    if (result == GIF_ERROR) fail(gif_->Error);
  }

  [[noreturn]] void fail(int error) const {
    if (error == D_GIF_ERR_READ_FAILED) file_.fail_truncated();
    const char* text = GifErrorString(error);
    file_.fail_damaged("GIF", text != nullptr ? text : "it does not decode");
  }

  const InputFile& file_;
  int64_t offset_ = 0;
  bool has_frame_ = false;
  std::string comment_;  ///< Before the first frame.
  GifFileType* gif_ = nullptr;
  GraphicsControlBlock control_{};
};

/// Lays each frame over what the one before left.
class GifPlayer {
 public:
  explicit GifPlayer(InputFile file) : file_(std::move(file)), frames_(file_) {}

  void draw_next(Raster& canvas) {
    const int disposal = frames_.control().DisposalMode;
    if (disposal == DISPOSE_PREVIOUS) canvas.bytes.swap(saved_);
    if (disposal == DISPOSE_BACKGROUND) {
      const Range columns = frames_.area().columns.clipped(canvas.format.size.width);
      const Range rows = frames_.area().rows.clipped(canvas.format.size.height);
      const int channels = canvas.format.channels;
      for (int y = rows.begin; y < rows.end; ++y)
        std::fill_n(canvas.row(y) + columns.begin * channels, columns.size() * channels, 0);
    }
    if (!frames_.next()) file_.fail_truncated();
    if (frames_.control().DisposalMode == DISPOSE_PREVIOUS) saved_ = canvas.bytes;
    frames_.draw(canvas);
  }

 private:
  InputFile file_;
  GifFrames frames_;
  std::vector<uint8_t> saved_;
};

}  // namespace

Decoded read_gif(InputFile file) {
  file.require_seekable();
  Decoded decoded;
  PictureFormat format{{}, 3};
  for (GifFrames frames(file); frames.next(); frames.skip()) {
    const GraphicsControlBlock& control = frames.control();
    const Rect area = frames.area();
    const bool first = decoded.seconds.empty();
    // Some programs state too small a screen; browsers then go by the first frame.
    if (first) {
      if (frames.comment().starts_with(kRecipeHeading)) decoded.recipe = frames.comment();
      format.size = {std::max(frames.screen().width, area.columns.end),
                     std::max(frames.screen().height, area.rows.end)};
    }
    const bool has_gaps =
        control.TransparentColor != NO_TRANSPARENT_COLOR || area.area() < format.size.area();
    if ((first && has_gaps) || control.DisposalMode > DISPOSE_DO_NOT) format.channels = 4;
    decoded.seconds.push_back(shown_seconds(control.DelayTime / 100.0));
  }
  file.require_size(format.size);
  decoded.rows =
      std::make_unique<WholePictures>(format, format.bytes(),
                                      [player = std::make_shared<GifPlayer>(std::move(file))](
                                          Raster& canvas) { player->draw_next(canvas); });
  return decoded;
}

}  // namespace morphogen::inline io

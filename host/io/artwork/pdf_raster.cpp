#include <cstring>
#include <deque>

#include "core/spool.h"
#include "io/artwork/pdf_file.h"
#include "io/artwork/pdf_writer.h"
#include "io/codecs/deflated_rows.h"
#include "io/colour.h"

namespace morphogen::inline io {
namespace {

std::string_view as_text(std::span<const uint8_t> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// One image's channels, or its alpha. They wait in scratch, unless they can go straight to a file.
struct ImageStream {
  ImageStream(const PictureFormat& format, const std::string& scratch, PdfFile* file)
      : format(format),
        waiting(scratch),
        rows(format, [this, file](std::span<const uint8_t> bytes) {
          file != nullptr ? file->write(as_text(bytes)) : waiting.write(as_text(bytes));
        }) {}

  PictureFormat format;
  Spool waiting;
  DeflatedRows rows;
};

/// It takes RGB or CMYK at 8 or 16 bits. Viewers show nothing for a huge image, so a large picture
/// is cut into tiles, which are written a band at a time.
class PdfRaster final : public RowSink {
 public:
  PdfRaster(OutputFile& file, const Encoding& encoding)
      : file_(file, encoding), profile_(encoding.profile), scratch_(encoding.scratch) {}

  void begin(const PictureFormat& format) override {
    constexpr int kLongestTileSide = 65535;
    constexpr int64_t kMostTileBytes = int64_t{512} << 20;
    format_ = format;
    // Device colours are those of the output intent.
    space_ = format.cmyk ? "/DeviceCMYK"
             : colours_of_profile(profile_) == 3 && file_.has_intent()
                 ? "/DeviceRGB"
                 : file_.add_colour_space(profile_to_embed(format, profile_));
    tile_.width = divide_up(format.size.width, divide_up(format.size.width, kLongestTileSide));
    // A viewer holds four samples for each pixel.
    tile_.height = static_cast<int>(std::min<int64_t>(
        kLongestTileSide, kMostTileBytes / (int64_t{tile_.width} * format.depth / 2)));
    if (format.has_alpha()) row_.resize(format.row_bytes());
    begin_band();
  }

  [[nodiscard]] int64_t footprint() const override {
    return std::ssize(row_) + std::ssize(streams_) * streams_.front().rows.footprint() +
           (std::ssize(streams_) - 1) * 4 * Spool::kMostHeld;
  }

  void write(const uint8_t* row) override {
    if (next_row_ == band_.end) {
      end_band();
      begin_band();
    }
    ++next_row_;
    // The streams take the colours from left to right, and then the alphas.
    row = format_.has_alpha() ? with_alphas_last(row) : row;
    for (ImageStream& stream : streams_) {
      stream.rows.write(row);
      row += stream.format.row_bytes();
    }
  }

  void finish() override {
    end_band();
    const Sheet sheet = format_.whole_sheet();
    const std::string content =
        file_.add_stream("", PdfFile::to_pixels(sheet, format_.dpi) + drawing_);
    file_.finish(sheet, format_.dpi,
                 "/Resources << /XObject <<" + images_ + " >> >> /Contents " + content);
  }

 private:
  [[nodiscard]] int tiles_across() const { return divide_up(format_.size.width, tile_.width); }
  [[nodiscard]] Range columns_of(int tile) const {
    return Range{tile * tile_.width, (tile + 1) * tile_.width}.clipped(format_.size.width);
  }

  const uint8_t* with_alphas_last(const uint8_t* row) {
    const size_t sample = format_.depth / 8;
    const size_t width = format_.size.width;
    const size_t colours = sample * format_.colours();
    for (size_t x = 0; x < width; ++x, row += colours + sample) {
      std::memcpy(&row_[colours * x], row, colours);
      std::memcpy(&row_[colours * width + sample * x], row + colours, sample);
    }
    return row_.data();
  }

  void begin_band() {
    band_ = Range{next_row_, next_row_ + tile_.height}.clipped(format_.size.height);
    streams_.clear();
    for (int i = 0; i < tiles_across() * (format_.has_alpha() ? 2 : 1); ++i) {
      const Size size{columns_of(i % tiles_across()).size(), band_.size()};
      streams_.emplace_back(
          PictureFormat{size, i < tiles_across() ? format_.colours() : 1, format_.depth}, scratch_,
          i == 0 ? &file_ : nullptr);
    }
    begin_image(0);
  }

  void end_band() {
    for (int i = 0; i < std::ssize(streams_); ++i) {
      streams_[i].rows.finish();
      if (i > 0) begin_image(i);
      streams_[i].waiting.drain([this](std::string_view bytes) { file_.write(bytes); });
      file_.end_stream();
    }
  }

  void begin_image(int index) {
    const PictureFormat& format = streams_[index].format;
    const std::string width = std::to_string(format.size.width);
    const std::string depth = " /BitsPerComponent " + std::to_string(format.depth);
    const std::string entries = "/Type /XObject /Subtype /Image /Width " + width + " /Height " +
                                std::to_string(format.size.height) + depth +
                                " /Filter /FlateDecode /DecodeParms << /Predictor 12 /Columns " +
                                width + " /Colors " + std::to_string(format.channels) + depth +
                                " >> /ColorSpace ";
    if (index >= tiles_across()) {
      file_.begin_stream(entries + "/DeviceGray");
      return;
    }
    // Each image is two objects: itself and its length.
    const std::string mask =
        format_.has_alpha() ? " /SMask " + file_.reference_ahead(2 * tiles_across() + 1) : "";
    const std::string name = "/Picture" + std::to_string(++tiles_);
    images_ += " " + name + " " + file_.begin_stream(entries + space_ + mask);

    const Sheet sheet = format_.whole_sheet();
    const Spot pixel{(sheet.last.x - sheet.first.x) / format_.size.width,
                     (sheet.last.y - sheet.first.y) / format_.size.height};
    const Range columns = columns_of(index);
    drawing_ += "q " +
                PdfFile::numbers({pixel.x * columns.size(), 0, 0, -pixel.y * band_.size(),
                                  sheet.first.x + pixel.x * columns.begin,
                                  sheet.first.y + pixel.y * band_.end}) +
                "cm " + name + " Do Q\n";
  }

  PdfFile file_;
  Profile profile_;
  std::string scratch_;
  PictureFormat format_;
  std::string space_;
  Size tile_;
  Range band_;
  int next_row_ = 0;
  int tiles_ = 0;
  std::string images_;   ///< The entries of the page's resources.
  std::string drawing_;  ///< Its content.
  std::vector<uint8_t> row_;
  std::deque<ImageStream> streams_;
};

}  // namespace

std::unique_ptr<RowSink> write_pdf_raster(OutputFile& file, const Encoding& encoding) {
  return std::make_unique<PdfRaster>(file, encoding);
}

}  // namespace morphogen::inline io

#include <cstring>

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

/// It takes RGB or CMYK at 8 or 16 bits. Alpha is a second picture, which waits until the first is
/// written.
class PdfRaster final : public RowSink {
 public:
  PdfRaster(OutputFile& file, const Encoding& encoding)
      : file_(file, encoding), profile_(encoding.profile), waiting_alpha_(encoding.scratch) {}

  void begin(const PictureFormat& format) override {
    format_ = format;
    const int colours = format.colours();
    // Device colours are those of the output intent.
    const std::string space = format.cmyk ? "/DeviceCMYK"
                              : colours_of_profile(profile_) == 3 && file_.has_intent()
                                  ? "/DeviceRGB"
                                  : file_.add_colour_space(profile_to_embed(format, profile_));
    // The mask follows the picture and its length.
    const std::string mask = format.has_alpha() ? " /SMask " + file_.reference_ahead(3) : "";
    image_ = file_.begin_stream(image_entries(colours) + " /ColorSpace " + space + mask);
    colours_.emplace(PictureFormat{format.size, colours, format.depth},
                     [this](std::span<const uint8_t> bytes) { file_.write(as_text(bytes)); });
    if (!format.has_alpha()) return;
    row_.resize(format.row_bytes());
    alphas_.emplace(
        PictureFormat{format.size, 1, format.depth},
        [this](std::span<const uint8_t> bytes) { waiting_alpha_.write(as_text(bytes)); });
  }

  [[nodiscard]] int64_t footprint() const override {
    return colours_->footprint() +
           (alphas_ ? alphas_->footprint() + std::ssize(row_) + 4 * Spool::kMostHeld : 0);
  }

  void write(const uint8_t* row) override {
    if (!alphas_) return colours_->write(row);
    const size_t sample = format_.depth / 8;
    const size_t width = format_.size.width;
    const size_t colours = sample * format_.colours();
    uint8_t* alphas = &row_[colours * width];
    for (size_t x = 0; x < width; ++x, row += colours + sample) {
      std::memcpy(&row_[colours * x], row, colours);
      std::memcpy(alphas + sample * x, row + colours, sample);
    }
    colours_->write(row_.data());
    alphas_->write(alphas);
  }

  void finish() override {
    colours_->finish();
    file_.end_stream();
    if (alphas_) {
      alphas_->finish();
      file_.begin_stream(image_entries(1) + " /ColorSpace /DeviceGray");
      waiting_alpha_.drain([this](std::string_view bytes) { file_.write(bytes); });
      file_.end_stream();
    }
    const Sheet sheet = format_.whole_sheet();
    const auto [left, top] = sheet.first;
    const auto [right, bottom] = sheet.last;
    const std::string content = file_.add_stream(
        "", PdfFile::to_pixels(sheet, format_.dpi) +
                PdfFile::numbers({right - left, 0, 0, top - bottom, left, bottom}) +
                "cm /Picture Do");
    file_.finish(sheet, format_.dpi,
                 "/Resources << /XObject << /Picture " + image_ + " >> >> /Contents " + content);
  }

 private:
  [[nodiscard]] std::string image_entries(int channels) const {
    const std::string width = std::to_string(format_.size.width);
    const std::string depth = " /BitsPerComponent " + std::to_string(format_.depth);
    return "/Type /XObject /Subtype /Image /Width " + width + " /Height " +
           std::to_string(format_.size.height) + depth +
           " /Filter /FlateDecode /DecodeParms << /Predictor 12 /Columns " + width + " /Colors " +
           std::to_string(channels) + depth + " >>";
  }

  PdfFile file_;
  Profile profile_;
  Spool waiting_alpha_;
  PictureFormat format_;
  std::string image_;
  std::vector<uint8_t> row_;
  std::optional<DeflatedRows> colours_;
  std::optional<DeflatedRows> alphas_;
};

}  // namespace

std::unique_ptr<RowSink> write_pdf_raster(OutputFile& file, const Encoding& encoding) {
  return std::make_unique<PdfRaster>(file, encoding);
}

}  // namespace morphogen::inline io

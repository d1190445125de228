#include "io/artwork/artwork.h"

#include "image/unpacking_sink.h"
#include "io/artwork/pdf_writer.h"
#include "io/artwork/svg_writer.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

/// Picks the writer once it knows what is coming.
class ArtworkSink final : public RowSink {
 public:
  ArtworkSink(OutputFile& file, Encoding encoding, bool svg)
      : file_(file), encoding_(std::move(encoding)), svg_(svg) {}

  [[nodiscard]] bool wants_level_set() const override { return true; }

  void begin(const PictureFormat& format) override {
    if (format.outlines && format.inking) {
      sink_ = trace_into(svg_ ? svg_paths(file_, encoding_) : pdf_paths(file_, encoding_));
    } else if (!svg_ && unpacked_format(format).colours() >= 3) {
      sink_ = std::make_unique<UnpackingSink>(write_pdf_raster(file_, encoding_));
    } else {
      throw UsageError(file_.path() +
                       ": it holds the outlines that halftone or pattern draws; use .png or .tif");
    }
    sink_->begin(format);
  }

  [[nodiscard]] int64_t footprint() const override { return sink_->footprint(); }
  void write(const uint8_t* row) override { sink_->write(row); }
  void finish() override { sink_->finish(); }

 private:
  OutputFile& file_;
  Encoding encoding_;
  bool svg_;
  std::unique_ptr<RowSink> sink_;
};

}  // namespace

std::unique_ptr<RowSink> write_artwork(OutputFile& file, const Encoding& encoding, bool svg) {
  return std::make_unique<ArtworkSink>(file, encoding, svg);
}

}  // namespace morphogen::inline io

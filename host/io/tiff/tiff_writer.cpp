#include "io/tiff/tiff_writer.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <optional>
#include <span>

#include "io/codecs/deflated_rows.h"
#include "io/codecs/piece_pipe.h"
#include "io/tiff/group4.h"
#include "io/tiff/tiff_handle.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

bool is_bilevel(const PictureFormat& format) {
  return format.depth == 1 && format.palette.empty();
}

/// The most that compression can multiply the size by. Group 4 takes 12 bits for two lone pixels,
/// and LZW 12 bits for a byte.
double worst_growth(const PictureFormat& format) {
  return is_bilevel(format) ? 6.1 : 1.51;
}

int scheme_for(TiffCompression asked, const PictureFormat& format) {
  constexpr std::array kSchemes{COMPRESSION_LZW, COMPRESSION_LZW, COMPRESSION_ADOBE_DEFLATE,
                                COMPRESSION_NONE};
  return asked == TiffCompression::usual && is_bilevel(format)
             ? COMPRESSION_CCITTFAX4
             : kSchemes.at(static_cast<size_t>(asked));
}

void describe(TIFF* tiff, int scheme, const PictureFormat& format, int rows, int strip_rows) {
  const int photometric = is_bilevel(format)        ? PHOTOMETRIC_MINISWHITE
                          : !format.palette.empty() ? PHOTOMETRIC_PALETTE
                          : format.cmyk             ? PHOTOMETRIC_SEPARATED
                          : format.colours() == 3   ? PHOTOMETRIC_RGB
                                                    : PHOTOMETRIC_MINISBLACK;
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, format.size.width);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, rows);
  TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, strip_rows);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, format.depth);
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, format.channels);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, photometric);
  TIFFSetField(tiff, TIFFTAG_COMPRESSION, scheme);
  if (format.cmyk) TIFFSetField(tiff, TIFFTAG_INKSET, INKSET_CMYK);
  if (const uint16_t alpha = EXTRASAMPLE_UNASSALPHA; format.has_alpha())
    TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &alpha);
  if (format.palette.empty()) return;
  std::array<std::array<uint16_t, 256>, 3> maps{};
  for (size_t i = 0; i < format.palette.size(); ++i) {
    maps[0][i] = 257 * format.palette[i].red;
    maps[1][i] = 257 * format.palette[i].green;
    maps[2][i] = 257 * format.palette[i].blue;
  }
  TIFFSetField(tiff, TIFFTAG_COLORMAP, maps[0].data(), maps[1].data(), maps[2].data());
}

class TiffWriter final : public RowSink {
 public:
  TiffWriter(OutputFile& file, Encoding encoding)
      : file_(file), encoding_(std::move(encoding)), tiff_(nullptr, TIFFCleanup) {}

  [[nodiscard]] RowCoding wanted_coding(Size /*size*/) const override {
    return encoding_.compression == TiffCompression::none ? RowCoding::plain : RowCoding::less_left;
  }

  void begin(const PictureFormat& format) override {
    format_ = format;
    coder_ = format.coded(wanted_coding(format.size)).coder();
    scheme_ = scheme_for(encoding_.compression, format);
    pipe_.emplace(
        format.row_bytes(), worst_growth(format), [this](PiecePipe::Piece& piece) { pack(piece); },
        [this](PiecePipe::Piece& piece) {
          const auto bytes = static_cast<tmsize_t>(piece.packed.size());
          require(TIFFWriteRawStrip(tiff_.get(), next_strip_++, piece.packed.data(), bytes) ==
                  bytes);
        });
    tiff_ = open_tiff(file_.descriptor(), needs_big_tiff(format) ? "w8" : "w");
    require(tiff_ != nullptr);
    TIFF* tiff = tiff_.get();
    describe(tiff, scheme_, format, format.size.height,
             std::min(pipe_->units_in_piece(), format.size.height));
    if (coder_.coding != RowCoding::plain)
      TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL);
    TIFFSetField(tiff, TIFFTAG_SOFTWARE, "morphogen");
    TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, format.dpi);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, format.dpi);
    if (!encoding_.recipe.empty())
      TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, encoding_.recipe.c_str());
    const auto& [artist, copyright] = encoding_.credit;
    if (!artist.empty()) TIFFSetField(tiff, TIFFTAG_ARTIST, artist.c_str());
    if (!copyright.empty()) TIFFSetField(tiff, TIFFTAG_COPYRIGHT, copyright.c_str());
    if (const Profile profile = profile_to_embed(format, encoding_.profile); !profile.empty())
      TIFFSetField(tiff, TIFFTAG_ICCPROFILE, static_cast<uint32_t>(profile.size()), profile.data());
  }

  [[nodiscard]] int64_t footprint() const override { return pipe_->footprint(); }

  void write(const uint8_t* row) override {
    if (coder_.coding != format_.coding) return code_row(coder_, 0, row, nullptr, pipe_->next());
    std::copy_n(row, format_.row_bytes(), pipe_->next());
  }

  void finish() override {
    pipe_->finish();
    require(TIFFFlush(tiff_.get()) != 0);
    tiff_.reset();
  }

 private:
  void require(bool written) const {
    if (!written) file_.fail(errno != 0 ? errno : EIO);
  }

  /// libtiff compresses on one thread for each file, so each strip is made in a file of its own, in
  /// memory.
  void pack(PiecePipe::Piece& piece) const {
    const std::span plain(piece.plain.data(), piece.filled);
    if (scheme_ == COMPRESSION_CCITTFAX4)
      return pack_group4(plain, format_.size.width, piece.packed);
    if (is_bilevel(format_))
      std::transform(plain.begin(), plain.end(), plain.begin(), std::bit_not<>());
    if (scheme_ == COMPRESSION_NONE) return piece.packed.assign(plain.begin(), plain.end());
    // ISA-L is several times as fast as libtiff's own deflate.
    if (scheme_ == COMPRESSION_ADOBE_DEFLATE) return deflate_piece(piece, true);
    const Descriptor memory = Descriptor::in_memory();
    const TiffHandle strip = open_tiff(memory.number(), "w");
    require(strip != nullptr);
    const auto rows = static_cast<int>(plain.size() / format_.row_bytes());
    describe(strip.get(), scheme_, format_, rows, rows);
    require(TIFFWriteEncodedStrip(strip.get(), 0, plain.data(), std::ssize(plain)) >= 0);
    piece.packed.resize(TIFFGetStrileByteCount(strip.get(), 0));
    const auto offset = static_cast<int64_t>(TIFFGetStrileOffset(strip.get(), 0));
    require(read_at(memory.number(), piece.packed.data(), piece.packed.size(), offset) ==
            piece.packed.size());
  }

  OutputFile& file_;
  Encoding encoding_;
  PictureFormat format_;
  RowCoder coder_;
  int scheme_ = COMPRESSION_LZW;
  TiffHandle tiff_;
  uint32_t next_strip_ = 0;
  std::optional<PiecePipe> pipe_;
};

}  // namespace

bool needs_big_tiff(const PictureFormat& format) {
  constexpr double kTagsAndProfile = 1e8;
  const double row = worst_growth(format) * static_cast<double>(format.row_bytes()) + 16;
  return row * format.size.height + kTagsAndProfile > UINT32_MAX;
}

std::unique_ptr<RowSink> write_tiff(OutputFile& file, const Encoding& encoding) {
  return std::make_unique<TiffWriter>(file, encoding);
}

}  // namespace morphogen::inline io

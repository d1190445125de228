// Pictures as streams of rows, top first. This is all that effects know of files.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/geometry.h"
#include "filters/row_coding.h"
#include "image/inking.h"
#include "image/sheet.h"

namespace morphogen::inline vector {
struct Plot;
}

namespace morphogen::inline image {

/// Strokes that need no tracing. Places are in the samples of the picture that they belong to.
struct PlacedPlot {
  std::shared_ptr<const Plot> plot;  ///< Null where none of it shows.
  Rect page;                         ///< Beyond this they are mirrored, for a bleed.
  Cell origin{};
  int first_layer = 0;
};

/// Marks that are to be traced: the samples are the level set, with ink from half of full up.
struct Outlines {
  Size size;  ///< In the pixels that the resolution counts; the level set may have fewer samples.
  double mark = 1;  ///< About a mark's width, in samples.
  /// If not 0, marks become strokes along their middles, this many samples wide.
  double pen = 0;
  /// If present these are the marks, and rows mean nothing and need not be written.
  std::optional<PlacedPlot> strokes{};
  bool are_dots = false;  ///< If so, each of those strokes ends where it begins.
};

/// Who made a picture, in UTF-8. An output keeps its input's, and nothing else that the input says
/// of itself, such as its place or its camera.
struct Credit {
  std::string artist{};
  std::string copyright{};

  [[nodiscard]] bool empty() const { return artist.empty() && copyright.empty(); }
};

/// Where a picture's faces are, in shares of its width and height.
struct FacesFound {
  Spot first{};  ///< The corners of the least rectangle round them.
  Spot last{};
  double height = 0;  ///< Of the least of the chief faces; 0 if there are none.

  bool operator==(const FacesFound&) const = default;
};

/// Samples are interleaved. 16-bit ones are in the machine's byte order; those below 8 bits are
/// packed, the leftmost pixel in a byte's highest bits.
struct PictureFormat {
  Size size;
  int channels = 1;  ///< Grey, RGB or CMYK, then perhaps alpha.
  int depth = 8;
  double dpi = 0;                 ///< 0 where unknown.
  std::vector<Colour> palette{};  ///< If not empty, the one channel indexes it.

  bool cmyk = false;       ///< Its samples are amounts of ink.
  bool two_level = false;  ///< Though it has 8 bits, each sample is none or all.
  std::optional<Outlines> outlines{};
  double pixel_aspect = 1;         ///< A pixel's width over its height. `dpi` counts across.
  std::optional<Inking> inking{};  ///< If present, each channel is the amount of one of its inks.
  /// Absent if the picture is all trim. Pixels hold its marks already, and outlines do not.
  std::optional<Sheet> sheet{};
  /// Its RGB is not sRGB, but that of the wider space in which the job paints.
  bool is_in_working_space = false;
  Credit credit{};                      ///< Of a source.
  RowCoding coding = RowCoding::plain;  ///< Of the rows that a sink is given, if it wanted that.
  std::optional<FacesFound> faces{};    ///< Absent unless they were looked for.

  [[nodiscard]] int colours() const { return inking ? channels : cmyk ? 4 : channels >= 3 ? 3 : 1; }
  [[nodiscard]] bool is_ink() const { return cmyk || inking; }
  [[nodiscard]] bool has_alpha() const { return channels > colours(); }
  [[nodiscard]] bool is_rgb() const { return !is_ink() && (colours() == 3 || !palette.empty()); }
  [[nodiscard]] Sheet whole_sheet() const {
    return sheet.value_or(Sheet::of(outlines ? outlines->size : size));
  }
  /// With the coding, as far as such pixels can have it.
  [[nodiscard]] PictureFormat coded(RowCoding wanted) const {
    const bool is_yuv = wanted >= RowCoding::yuv601;
    const bool halves = channels == 3 && depth == 8 && size.width % 2 == 0 && size.height % 2 == 0;
    PictureFormat format = *this;
    if (depth >= 8 && !outlines && !(is_yuv && (is_ink() || has_alpha())))
      format.coding = wanted == RowCoding::halved_yuv709 && !halves ? RowCoding::yuv709 : wanted;
    return format;
  }
  [[nodiscard]] RowCoder coder() const { return RowCoder::of(coding, size.width, channels, depth); }
  [[nodiscard]] size_t row_bytes() const {
    if (coding == RowCoding::halved_yuv709) return size_t{3} * size.width / 2;
    return divide_up<size_t>(static_cast<size_t>(size.width) * channels * depth, 8);
  }
  [[nodiscard]] int64_t bytes() const { return static_cast<int64_t>(row_bytes()) * size.height; }
};

/// For a pixel whose colours have been multiplied by the alpha that follows them.
template <class Sample>
void divide_by_alpha(Sample* pixel, int colours) {
  constexpr uint32_t kFull = (1U << (8 * sizeof(Sample))) - 1;
  const uint32_t alpha = std::max<uint32_t>(pixel[colours], 1);
  for (int c = 0; c < colours; ++c)
    pixel[c] = static_cast<Sample>(std::min((pixel[c] * kFull + alpha / 2) / alpha, kFull));
}

/// Gives 8 or 16 bits a sample, and never a palette.
class RowSource {
 public:
  virtual ~RowSource() = default;
  [[nodiscard]] virtual const PictureFormat& format() const = 0;
  /// The most memory that reading will take.
  [[nodiscard]] virtual int64_t footprint() const { return 0; }
  /// Fills `row` with the next row's `format().row_bytes()` bytes.
  virtual void read(uint8_t* row) = 0;
};

/// For what takes over its source, where that must stay the caller's.
class BorrowedSource final : public RowSource {
 public:
  explicit BorrowedSource(RowSource& source) : source_(source) {}

  [[nodiscard]] const PictureFormat& format() const override { return source_.format(); }
  [[nodiscard]] int64_t footprint() const override { return source_.footprint(); }
  void read(uint8_t* row) override { source_.read(row); }

 private:
  RowSource& source_;
};

class RowSink {
 public:
  virtual ~RowSink() = default;
  /// If so, marks come as `Outlines`.
  [[nodiscard]] virtual bool wants_level_set() const { return false; }
  /// If so, spot inks come as their amounts, and not as the print that they would make.
  [[nodiscard]] virtual bool wants_inks() const { return wants_level_set(); }
  /// What it would do to the rows first. They may then come so coded, or plain.
  [[nodiscard]] virtual RowCoding wanted_coding(Size /*size*/) const { return RowCoding::plain; }
  virtual void begin(const PictureFormat& format) = 0;
  /// The most memory that writing will take, once begun.
  [[nodiscard]] virtual int64_t footprint() const { return 0; }
  virtual void write(const uint8_t* row) = 0;
  /// Called after the last row.
  virtual void finish() = 0;
};

/// Passes all on to another sink, but for what a subclass changes. It takes only plain rows.
class SinkFilter : public RowSink {
 public:
  explicit SinkFilter(RowSink& sink) : sink_(sink) {}
  explicit SinkFilter(std::unique_ptr<RowSink> sink) : sink_(*sink), owned_(std::move(sink)) {}

  [[nodiscard]] bool wants_level_set() const override { return sink_.wants_level_set(); }
  [[nodiscard]] bool wants_inks() const override { return sink_.wants_inks(); }
  void begin(const PictureFormat& format) override { sink_.begin(format); }
  [[nodiscard]] int64_t footprint() const override { return sink_.footprint(); }
  void write(const uint8_t* row) override { sink_.write(row); }
  void finish() override { sink_.finish(); }

 protected:
  RowSink& sink_;

 private:
  std::unique_ptr<RowSink> owned_;
};

}  // namespace morphogen::inline image

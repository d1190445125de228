#include "image/kept_alpha.h"

#include <cstring>
#include <optional>
#include <utility>

#include "image/scratch_rows.h"
#include "image/unpacking_sink.h"

namespace morphogen {
namespace {

/// Reads the whole source at its first row, since the alpha is needed at another pace.
class AlphaSplitter final : public RowSource {
 public:
  AlphaSplitter(RowSource& source, Spill spill)
      : source_(source),
        format_(source.format()),
        spill_(std::move(spill)),
        sample_(format_.depth / 8) {
    --format_.channels;
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  [[nodiscard]] int64_t footprint() const override {
    return source_.footprint() +
           ScratchImage::footprint(format_.size, sample_ * format_.channels, spill_) +
           ScratchImage::footprint(format_.size, sample_, spill_) +
           4 * ScratchRows::footprint(format_.size, sample_);
  }

  void read(uint8_t* row) override {
    if (!colours_) split();
    colours_->read({{0, format_.size.width}, {next_row_, next_row_ + 1}}, row, 0);
    ++next_row_;
  }

  /// Once a row has been read.
  [[nodiscard]] const ScratchRows& alpha() const { return *alpha_rows_; }

 private:
  void split() {
    const auto [width, height] = format_.size;
    const size_t colour_bytes = size_t{1} * sample_ * format_.channels;
    colours_.emplace(format_.size, colour_bytes, width, spill_);
    alpha_rows_.emplace(alpha_.emplace(format_.size, sample_, width, spill_));
    std::vector<uint8_t> row(source_.format().row_bytes());
    std::vector<uint8_t> alphas(size_t{1} * sample_ * width);
    for (int y = 0; y < height; ++y) {
      source_.read(row.data());
      for (size_t x = 0; x < static_cast<size_t>(width); ++x) {
        const uint8_t* pixel = &row[x * (colour_bytes + sample_)];
        std::memcpy(&alphas[x * sample_], pixel + colour_bytes, sample_);
        std::memmove(&row[x * colour_bytes], pixel, colour_bytes);
      }
      colours_->write({{0, width}, {y, y + 1}}, row.data(), 0);
      alpha_->write({{0, width}, {y, y + 1}}, alphas.data(), 0);
    }
  }

  RowSource& source_;
  PictureFormat format_;
  Spill spill_;
  int sample_;
  std::optional<ScratchImage> colours_;
  std::optional<ScratchImage> alpha_;
  std::optional<ScratchRows> alpha_rows_;
  int next_row_ = 0;
};

class AlphaJoiner final : public RowSink {
 public:
  AlphaJoiner(RowSink& sink, const AlphaSplitter& source, const Layout& layout)
      : sink_(sink), source_(source), layout_(layout) {}

  void begin(const PictureFormat& format) override {
    format_ = format;
    ++format_.channels;
    row_.resize(format_.row_bytes());
    alphas_.resize(format.size.width);
    sink_.begin(format_);
  }

  [[nodiscard]] int64_t footprint() const override {
    return sink_.footprint() + 8 * std::ssize(row_);
  }

  void write(const uint8_t* row) override {
    if (!alpha_) {
      const auto [across, down] = fit_axes(layout_, source_.format().size, layout_.size);
      alpha_.emplace(source_.alpha(), source_.format().depth,
                     across.part(layout_.region.columns, 0), down.part(layout_.region.rows, 0));
    }
    alpha_->row(next_row_++, alphas_.data());
    const size_t colour_bytes = size_t{1} * (format_.channels - 1) * format_.depth / 8;
    uint8_t* out = row_.data();
    for (const uint16_t alpha : alphas_) {
      out = std::copy_n(std::exchange(row, row + colour_bytes), colour_bytes, out);
      if (format_.depth == 8) *out++ = static_cast<uint8_t>((alpha + 128) / 257);
      if (format_.depth == 16) out = std::copy_n(reinterpret_cast<const uint8_t*>(&alpha), 2, out);
    }
    sink_.write(row_.data());
  }

  void finish() override { sink_.finish(); }

 private:
  RowSink& sink_;
  const AlphaSplitter& source_;
  Layout layout_;
  PictureFormat format_;
  std::optional<RowResampler> alpha_;
  std::vector<uint16_t> alphas_;
  std::vector<uint8_t> row_;
  int next_row_ = 0;
};

}  // namespace

void with_kept_alpha(RowSource& source, RowSink& sink, const LayoutRequest& request,
                     const std::string& scratch,
                     const std::function<void(RowSource&, RowSink&)>& effect) {
  if (!source.format().has_alpha()) return effect(source, sink);
  constexpr int64_t kMostHeld = int64_t{16} << 20;
  AlphaSplitter colours(source, {kMostHeld, scratch});
  UnpackingSink joiner(
      std::make_unique<AlphaJoiner>(sink, colours, fit_layout(request, &source.format())));
  effect(colours, joiner);
}

}  // namespace morphogen

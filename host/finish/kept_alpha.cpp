#include "finish/kept_alpha.h"

#include <cstring>
#include <optional>
#include <utility>

#include "image/alpha/alpha_sink.h"
#include "image/scratch/scratch_rows.h"
#include "image/unpacking_sink.h"

namespace morphogen::inline finish {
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

}  // namespace

void plan_with_kept_alpha(RenderPlan& plan, Effect& effect, RowSource& source, RowSink& sink,
                          const RenderTask& task) {
  constexpr int64_t kMostHeld = int64_t{16} << 20;
  auto& colours = plan.make<AlphaSplitter>(source, plan.context().spill(kMostHeld));
  auto& alpha = plan.make<std::optional<RowResampler>>();
  const auto fill = [&, layout = layout_for(task.layout, &source)](int y, uint16_t* alphas) {
    if (!alpha) {
      const auto [across, down] = fit_axes(layout, colours.format().size, layout.size);
      alpha.emplace(colours.alpha(), colours.format().depth, across.part(layout.region.columns, 0),
                    down.part(layout.region.rows, 0));
    }
    alpha->row(y, alphas);
  };
  effect.plan(plan, &colours, plan.make<UnpackingSink>(std::make_unique<AlphaSink>(sink, fill)),
              task);
}

}  // namespace morphogen::inline finish

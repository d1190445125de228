#include "effects/finisher.h"

#include <cmath>

#include "core/exact_math.h"
#include "core/threads.h"
#include "effects/inker.h"
#include "effects/trimming_sink.h"

namespace morphogen {

Finisher::Finisher(RowSink& sink, const Layout& layout, const Finish& finish)
    : trimmer_(std::make_unique<TrimmingSink>(
          sink, Rect{layout.region.columns, {0, layout.region.rows.size()}})),
      layout_(layout),
      finish_(finish),
      format_(inked_format(
          {{layout.size.width, layout.region.rows.size()}, 3, finish.depth, layout.dpi}, {})) {
  trimmer_->begin(format_);
}

Finisher::~Finisher() = default;

/// With a row above and below, for the relief's slope.
Size Finisher::band_size() const {
  constexpr int kBandPixels = 1 << 20;
  const int rows = std::clamp(kBandPixels / layout_.size.width, 8, 512);
  return {layout_.size.width, std::min(rows, layout_.region.rows.size()) + 2};
}

int64_t Finisher::footprint() const {
  const Size band = band_size();
  return trimmer_->footprint() + int64_t{band.width + 128} * (band.height + 8) * (2 * 8 + 6);
}

void Finisher::pack_row(const uint16_t* colours, uint8_t* out) const {
  const int width = layout_.size.width;
  if (finish_.depth == 16) {
    std::memcpy(out, colours, size_t{6} * width);
  } else if (finish_.depth == 8) {
    for (int i = 0; i < 3 * width; ++i)
      out[i] = static_cast<uint8_t>((colours[i] * 255 + 32895) >> 16);
  } else {
    std::fill_n(out, format_.row_bytes(), 0);
    for (int i = 0; i < 3 * width; ++i)
      out[i / 6] |= colours[i] >> 15 << (i % 6 < 3 ? 6 - i % 6 : 5 - i % 6);
  }
}

void Finisher::write(const RowMaker& make_row, const Run& run, double from) {
  const bool lit = finish_.steepness > 0;
  const Size size = band_size();
  const auto bench = (lit ? run.backend : run.host_backend)->workbench();
  const SharedPlane<uint16_t> colours(*bench, {3 * size.width, size.height});
  const SharedPlane<int16_t> relief(*bench, size);
  const auto [right, up] = exact::direction(finish_.light);
  const auto fixed = [](double value) {
    return static_cast<int>(std::lround(std::min(256 * value, 1e9)));
  };
  stage::Impasto impasto{relief.there(), colours.there(), fixed(finish_.steepness), fixed(right),
                         fixed(up)};
  const Edge edge = finish_.wrap ? Edge::wrap : Edge::mirror;
  impasto.relief.edge_x = edge;

  const size_t row_bytes = format_.row_bytes();
  std::vector<uint8_t> packed(row_bytes * size.height);
  const Range all = layout_.region.rows;
  for_each_tile({{0, 1}, all}, {1, size.height - 2}, [&](Rect band) {
    const Range inner{1, band.rows.size() + 1};
    parallel_ranges(inner.grown(lit ? 1 : 0), 4, [&](Range rows) {
      for (int i = rows.begin; i < rows.end; ++i) {
        make_row(fold(band.rows.begin + i - 1, layout_.size.height, edge), colours.here().row(i),
                 relief.here().row(i));
      }
    });
    if (lit) {
      colours.send();
      relief.send();
      bench->run(impasto, {{0, size.width}, inner});
      colours.fetch();
    }
    parallel_ranges(inner, 16, [&](Range rows) {
      for (int i = rows.begin; i < rows.end; ++i)
        pack_row(colours.here().row(i), &packed[i * row_bytes]);
    });
    for (int i = inner.begin; i < inner.end; ++i) trimmer_->write(&packed[i * row_bytes]);
    run.report(from + (1 - from) * (band.rows.end - all.begin) / all.size());
  });
  trimmer_->finish();
}

}  // namespace morphogen

#pragma once

#include <cstdint>
#include <vector>

#include "image/layout.h"
#include "image/planes.h"
#include "image/trimming_sink.h"

namespace morphogen::inline image {

/// Writes a layout's region from rows of 16-bit red, green and blue that span at least its columns.
class RgbWriter final : public PlaneSink {
 public:
  /// Begins the sink. The rows span `columns`, or without those the whole width.
  RgbWriter(RowSink& sink, const Layout& layout, int depth, std::optional<Range> columns = {});

  [[nodiscard]] int64_t footprint() const override;
  void write(std::span<const BytePlane> planes, Range rows) override;

 private:
  void pack(const uint16_t* colours);

  TrimmingSink trimmer_;
  int depth_;
  int width_;
  std::vector<uint8_t> row_;
};

}  // namespace morphogen::inline image

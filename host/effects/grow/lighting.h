#pragma once

#include <cstdint>
#include <functional>

#include "image/layout.h"
#include "image/rgb_writer.h"
#include "pipeline/pipeline.h"

namespace morphogen {

/// How a grown picture is lit and written.
struct Finish {
  int depth = 8;
  double steepness = 0;  ///< Of the relief; 0 leaves it unlit.
  double light = 0;      ///< Degrees.
  bool wrap = false;
};

/// Lights the relief of a layout's region, on the run's back end, and writes it.
class Lighting {
 public:
  /// Fills one row of the picture, at full width: red, green and blue at 16 bits, and its relief.
  /// Any thread may call it.
  using RowMaker = std::function<void(int y, uint16_t* colours, int16_t* relief)>;

  Lighting(const Layout& layout, const Finish& finish);

  [[nodiscard]] int64_t least_bytes(const Run& run) const;
  [[nodiscard]] Pipeline& pipeline() { return pipeline_; }

  /// The rest of the process takes `other_bytes`. `rows` has been begun, and is finished.
  void write(const RowMaker& make_row, RgbWriter& rows, const Run& run, int64_t other_bytes);

 private:
  /// An unlit picture has no stage, and so no use for a device.
  [[nodiscard]] Run on_its_backend(Run run) const;

  Layout layout_;
  Finish finish_;
  Pipeline pipeline_;
};

}  // namespace morphogen

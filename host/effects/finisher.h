#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "core/picture.h"
#include "effects/layout.h"
#include "rule/workbench.h"
#include "tiling/run.h"

namespace morphogen {

/// How a grown picture is lit and written.
struct Finish {
  int depth = 8;
  double steepness = 0;  ///< Of the relief; 0 leaves it unlit.
  double light = 0;      ///< Degrees.
  bool wrap = false;
};

/// Writes a layout's region band by band, with impasto on the run's back end.
class Finisher {
 public:
  /// Fills one row of the picture, at full width: red, green and blue at 16 bits, and its relief.
  /// Any thread may call it.
  using RowMaker = std::function<void(int y, uint16_t* colours, int16_t* relief)>;

  /// Begins the sink.
  Finisher(RowSink& sink, const Layout& layout, const Finish& finish);
  ~Finisher();

  [[nodiscard]] int64_t footprint() const;
  /// Reports its progress as the part of the whole from `from` on. Finishes the sink.
  void write(const RowMaker& make_row, const Run& run, double from);

 private:
  [[nodiscard]] Size band_size() const;
  void pack_row(const uint16_t* colours, uint8_t* out) const;

  std::unique_ptr<RowSink> trimmer_;
  Layout layout_;
  Finish finish_;
  PictureFormat format_;
};

}  // namespace morphogen

// Marks on their way to a vector file.
#pragma once

#include <memory>
#include <span>

#include "image/picture.h"
#include "vector/curves.h"

namespace morphogen::inline io {

/// Lengths without a unit are in those of curves.
struct Artwork {
  Size size;
  Sheet sheet;
  double dpi = 0;
  Inking inking;
  bool cmyk = false;
  double pen = 0;  ///< If not 0, paths are open and stroked this wide; else closed and filled.
  bool has_dots = false;  ///< If so, each stroke has no length, and its round ends make a circle.

  /// How many of the sheet's pixels a unit spans, across and down.
  [[nodiscard]] Spot unit() const {
    return {(sheet.last.x - sheet.first.x) / size.width,
            (sheet.last.y - sheet.first.y) / size.height};
  }
};

/// A vector format.
class PathWriter {
 public:
  virtual ~PathWriter() = default;

  virtual void begin(const Artwork& artwork) = 0;
  [[nodiscard]] virtual int64_t footprint() const = 0;
  /// A stroke; or a patch's outline and then its holes, to be filled by the non-zero rule. Inks
  /// come in any order.
  virtual void add(int ink, std::span<const Curve> path) = 0;
  virtual void finish() = 0;
};

/// For a format with `Outlines`.
std::unique_ptr<RowSink> trace_into(std::unique_ptr<PathWriter> writer);

}  // namespace morphogen::inline io

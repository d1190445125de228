#pragma once

#include <cstdint>

#include "image/layout.h"
#include "image/row_writer.h"
#include "pipeline/pipeline.h"

namespace morphogen::inline models {

/// How a grown picture is lit and written.
struct LightOptions {
  PictureFormat output;
  double steepness = 0;  ///< Of the relief; 0 leaves it unlit.
  double light = 0;      ///< Degrees.
  bool wrap = false;
  Field impasto{};  ///< The relief has its full steepness where this is greatest.
};

/// Gives a lighting graph its rows.
class PaintRows {
 public:
  virtual ~PaintRows() = default;

  /// Puts row `y` of the picture into row `at` of the graph's inputs. Any thread may call it.
  virtual void fill(int y, std::span<const Plane> planes, int at) const = 0;
};

// The parts of a lighting graph. Its grid is the region's rows, with one more above and below for
// the relief's slope. Colours are red, green and blue in turn, at 16 bits.
Graph painted_rows(const Layout& layout, const LightOptions& finish);
void add_impasto(Graph& graph, const Layout& layout, const LightOptions& finish,
                 const Plane& relief, const Plane& colours);
void output_lit(Graph& graph, const Layout& layout, const LightOptions& finish,
                const Plane& colours);

/// Those alone. Its inputs are the colours and the relief.
Graph lighting_graph(const Layout& layout, const LightOptions& finish);

/// For colours that have 8 bits already, and no relief.
Graph unlit_graph(const Layout& layout, const LightOptions& finish);

/// Runs such a graph on the context's back end, and writes the region.
class Lighting {
 public:
  Lighting(const Layout& layout, bool wrap, Graph graph);

  [[nodiscard]] int64_t least_bytes(const Context& context) const;

  /// The rest of the process takes `other_bytes`.
  [[nodiscard]] Advance start(std::unique_ptr<PaintRows> rows, RowWriter& writer,
                              const Context& context, int64_t other_bytes);

 private:
  /// A picture that is neither lit nor enlarged has no use for a device.
  [[nodiscard]] Context on_its_backend(Context context) const;

  Layout layout_;
  bool wrap_;
  bool gains_by_device_;
  std::unique_ptr<PlaneSource> source_;
  Pipeline pipeline_;
};

}  // namespace morphogen::inline models

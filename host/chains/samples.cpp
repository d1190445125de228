#include <algorithm>

#include "chains/samples.h"

namespace morphogen::inline chains {

std::array<Plane, 3> input_samples(Graph& graph, Size size, int depth, bool as_tones) {
  const Plane samples = graph.off_grid({divide_up(3 * size.width * (depth / 8), 2), size.height});
  graph.input({&samples, 1});
  const stage::DealSamples deal{
      .samples = samples.as<uint8_t>(),
      .is_deep = depth > 8,
      .as_tones = as_tones,
      .out = {graph.off_grid(size), graph.off_grid(size), graph.off_grid(size)}};
  graph.add(deal);
  return std::to_array(deal.out);
}

BytePlane inked(Graph& graph, const std::vector<BytePlane>& planes, const RowInking& inking) {
  if (inking.channels() == 1 && !inking.as_amounts) return planes.front();
  stage::InkPixels ink{.planes = {},
                       .inking = inking,
                       .out = graph.bytes_beside(planes.front(), inking.width * inking.channels() *
                                                                     (inking.is_deep ? 2 : 1))};
  std::ranges::copy(planes, ink.planes);
  graph.add(ink);
  return ink.out;
}

void output_rows(Graph& graph, BytePlane samples, const PictureFormat& format, Cell corner,
                 const Plane& beside) {
  if (format.coding != RowCoding::plain) {
    const stage::CodeRows code{
        .in = samples,
        .first_row = corner.y,
        .first_byte = corner.x * format.channels * (format.depth / 8),
        .coder = format.coder(),
        .out = graph.bytes_beside(samples, static_cast<int>(format.row_bytes()))};
    graph.add(code);
    samples = code.out;
  }
  std::vector<Graph::Output> outputs{{samples}};
  if (beside) outputs.push_back({beside.as<uint8_t>()});
  graph.output(outputs, {corner.y, corner.y + format.size.height});
}

void output_colours(Graph& graph, const Plane& colours, const PictureFormat& format, Cell corner,
                    const Plane& beside) {
  BytePlane samples = colours.as<uint8_t>();
  if (format.depth < 16) {
    samples = graph.bytes_beside(samples, colours.width);
    graph.add(stage::ToEightBits{.in = colours.as<uint16_t>(), .out = samples});
  }
  output_rows(graph, samples, format, corner, beside);
}

}  // namespace morphogen::inline chains

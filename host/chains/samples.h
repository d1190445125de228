// How samples come into a graph, and leave it.
#pragma once

#include <array>
#include <vector>

#include "image/picture.h"
#include "pipeline/graph.h"

namespace morphogen::inline chains {

/// Adds an input for an RGB picture's own samples, and returns its channels; see
/// `stage::DealSamples`.
std::array<Plane, 3> input_samples(Graph& graph, Size size, int depth, bool as_tones);

/// Drawn planes, interleaved.
BytePlane inked(Graph& graph, const std::vector<BytePlane>& planes, const RowInking& inking);

/// Ends a program, for a `RowWriter`, with the picture of this format that begins at `corner` of
/// the interleaved samples. `beside` may be one more plane for the sink.
void output_rows(Graph& graph, BytePlane samples, const PictureFormat& format, Cell corner,
                 const Plane& beside = {});
/// The same from red, green and blue at 16 bits.
void output_colours(Graph& graph, const Plane& colours, const PictureFormat& format, Cell corner,
                    const Plane& beside = {});

}  // namespace morphogen::inline chains

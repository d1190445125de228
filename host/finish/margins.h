#pragma once

#include <functional>

#include "image/layout.h"

namespace morphogen::inline finish {

/// Lets `draw` render the picture alone, to the request and the sink that it is given, and lays the
/// bare paper round it that --margin and --fit ask for.
void with_margins(const LayoutRequest& request, const PictureFormat& source, Colour paper,
                  RowSink& sink, const std::function<void(const LayoutRequest&, RowSink&)>& draw);

}  // namespace morphogen::inline finish

// A mural divided into panels, and the map by which they are hung.
#pragma once

#include <string>
#include <vector>

#include "image/raster.h"
#include "press/sheet_plan.h"

namespace morphogen::inline press {

struct Panel {
  std::string name;  ///< "r1c2".
  SheetPlan plan;
};

/// The panels of a layout's region, row by row. Throws a UsageError if there can be none such.
std::vector<Panel> plan_panels(const SheetOptions& options, const Layout& layout);

/// `likeness` is the whole layout, small, in 8-bit RGB; or is empty.
Raster hanging_map(const std::vector<Panel>& panels, const Raster& likeness);

/// The map has room for a likeness this long.
inline constexpr int kMapSide = 1600;

}  // namespace morphogen::inline press

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "press/named_curves.h"

namespace morphogen::inline io {

/// A table as a spreadsheet saves it: a column of coverages that were sent, and then one of those
/// that were measured for each curve. docs/press.md has the forms. `name` is for errors.
std::vector<NamedCurve> parse_curves(std::string_view bytes, const std::string& name);

}  // namespace morphogen::inline io

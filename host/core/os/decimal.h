#pragma once

#include <cstddef>
#include <string_view>

namespace morphogen::inline core {

/// Reads the decimal number that the text begins with, in any locale. Returns its length; or 0 if
/// there is none, and `value` then stays as it was.
size_t read_decimal(std::string_view text, double& value);

}  // namespace morphogen::inline core

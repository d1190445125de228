// This C++ library has no `from_chars` for real numbers; but its C library has only one locale.
#include "core/os/decimal.h"

#include <cerrno>
#include <cstdlib>
#include <string>

namespace morphogen::inline core {

size_t read_decimal(std::string_view text, double& value) {
  // Otherwise the 0x100 of a size would be hexadecimal.
  const std::string digits(text.substr(0, text.find_first_not_of("0123456789.eE+-")));
  char* rest = nullptr;
  errno = 0;
  const double found = std::strtod(digits.c_str(), &rest);
  if (rest == digits.c_str() || errno != 0 || digits.starts_with('+')) return 0;
  value = found;
  return rest - digits.c_str();
}

}  // namespace morphogen::inline core

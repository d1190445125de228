#include "core/os/decimal.h"

#include <charconv>

namespace morphogen::inline core {

size_t read_decimal(std::string_view text, double& value) {
  const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() ? rest - text.data() : 0;
}

}  // namespace morphogen::inline core

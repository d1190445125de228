#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/geometry.h"

namespace morphogen::inline core {

/// The shortest text that reads back as `value`, in any locale.
std::string text_of(double value);
/// With so many digits after the point.
std::string text_of(double value, int decimals);
/// "640x480".
std::string text_of(Size size);
/// Rounded up, as --memory takes it: "96M".
std::string megabytes(int64_t bytes);
/// Two digits for each byte.
std::string hex_of(std::initializer_list<uint8_t> bytes);
/// Its start alone, if it is too long for a line of error.
std::string shortened(std::string_view text);
/// "a", "a and b", "a, b and c".
std::string listed(const std::vector<std::string>& words);
std::string lower_case(std::string_view text);
/// The characters of some UTF-8, with U+FFFD for whatever is not that.
std::u32string characters_of(std::string_view text);

/// Throws a UsageError that names `flag` unless `value` lies from `least` to `greatest`.
void require_range(std::string_view flag, double value, double least, double greatest);

}  // namespace morphogen::inline core

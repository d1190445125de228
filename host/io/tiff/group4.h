#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace morphogen::inline io {

/// Compresses rows of one bit a pixel, with 1 for white, as ITU-T T.6 says. libtiff gives the same
/// bytes, but searches each row several times and takes five times as long.
void pack_group4(std::span<const uint8_t> rows, int width, std::vector<uint8_t>& out);

}  // namespace morphogen::inline io

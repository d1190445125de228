#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "core/picture.h"

namespace morphogen {

/// A picture as its file stores it, with what is needed to show it.
struct Decoded {
  std::unique_ptr<RowSource> rows;
  std::vector<uint8_t> profile{};  ///< ICC; empty for sRGB.
  int orientation = 1;             ///< As EXIF numbers them.
  std::string recipe{};            ///< Empty unless morphogen wrote the file.
};

/// What is stored beside a picture's pixels, and how.
struct Encoding {
  std::string recipe{};
  std::vector<uint8_t> profile{};  ///< The press's, for CMYK.
  int quality = 92;                ///< For JPEG.
};

/// Every recipe that morphogen writes starts with this.
inline constexpr std::string_view kRecipeHeading = "# morphogen recipe";

}  // namespace morphogen

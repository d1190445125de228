// What a picture is printed with, and on. docs/press.md states the model of overprinting.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace morphogen::inline image {

struct Colour {
  uint8_t red = 0;
  uint8_t green = 0;
  uint8_t blue = 0;

  [[nodiscard]] int operator[](int channel) const {
    return channel == 0 ? red : channel == 1 ? green : blue;
  }
  bool operator==(const Colour&) const = default;
};

inline constexpr Colour kBlackColour{0, 0, 0};
inline constexpr Colour kWhiteColour{255, 255, 255};

/// In 256ths of a level.
inline int luma_of(Colour colour) {
  return 77 * colour.red + 150 * colour.green + 29 * colour.blue;
}

inline constexpr const char* kUnderbaseName = "Underbase";

struct Ink {
  std::string name;
  Colour colour;        ///< Of a solid on the paper.
  bool opaque = false;  ///< It hides what is under it, where any other ink filters that.

  bool operator==(const Ink&) const = default;
};

struct Inking {
  std::vector<Ink> inks;                       ///< In the order of printing.
  std::optional<Colour> paper = kWhiteColour;  ///< Absent for no background.

  [[nodiscard]] Colour ground() const { return paper.value_or(kWhiteColour); }

  /// What an opaque ink puts in place of the colour under it, and any other multiplies that by.
  [[nodiscard]] Colour layer(size_t index) const {
    const Ink& ink = inks[index];
    if (ink.opaque || !paper) return ink.colour;
    const auto passed = [&](int c) {
      const int under = (*paper)[c];
      return static_cast<uint8_t>(
          ink.colour[c] >= under ? 255 : (255 * ink.colour[c] + under / 2) / under);
    };
    return {passed(0), passed(1), passed(2)};
  }
};

}  // namespace morphogen::inline image

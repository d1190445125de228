// morphogen as a library. Commands and flags are those of the program, so `morphogen COMMAND
// --help` documents them, and the pixels are the same. Nothing here prints or exits; failures are
// thrown as morphogen::Error, or its subclass UsageError.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "morphogen/error.h"

#pragma GCC visibility push(default)
namespace morphogen {

/// Names without their dashes, and values as they would be typed: {{"radius", "0.8mm"}, {"wrap",
/// "true"}}.
using Flags = std::vector<std::pair<std::string, std::string>>;

/// Told the share of the work that is done. It may throw, to stop the work.
using ProgressCallback = std::function<void(double)>;

/// 8-bit sRGB, top row first, with no gaps between rows.
struct Image {
  int width = 0;
  int height = 0;
  int channels = 0;  ///< 1 to 4: grey, grey and alpha, RGB, or RGB and alpha.
  std::vector<std::uint8_t> pixels;
};

/// Such as "0.1.0".
std::string version();

/// Runs "halftone", "pattern", "grow" or "paint" from file to file, at any size, as the program
/// does. `input` is empty for "pattern" and "grow". If files of a batch fail, the rest are rendered
/// and the first failure is then thrown. A program that writes video should ignore SIGPIPE.
void render_file(const std::string& command, const std::string& input, const std::string& output,
                 const Flags& flags = {}, const ProgressCallback& progress = {});

/// The same in memory, for one picture of up to 8 bits that is not CMYK. `input` is empty for
/// "pattern" and "grow". Flags that concern files have no effect.
Image render_image(const std::string& command, const Image& input, const Flags& flags = {},
                   const ProgressCallback& progress = {});

}  // namespace morphogen
#pragma GCC visibility pop

// morphogen as a library. Commands and flags are those of the program, so `morphogen COMMAND
// --help` documents them, and the pixels are the same. Nothing here prints or exits; failures are
// thrown as morphogen::Error, or one of its subclasses.
//
// Any threads may call the functions, and use different Renderers, at the same time. One Renderer
// is for one thread at a time, except for its `cancel`. A progress callback is called on one thread
// at a time, which may be any of those that do the work.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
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

/// The same, with samples from 0 to 65535.
struct Image16 {
  int width = 0;
  int height = 0;
  int channels = 0;
  std::vector<std::uint16_t> pixels;
};

/// Such as "0.1.0".
std::string version();

/// Runs a command, such as "halftone" or "pattern", from file to file, at any size, as the program
/// does. `input` is empty for one that takes no picture. If files of a batch fail, the rest are
/// rendered and the first failure is then thrown.
void render_file(const std::string& command, const std::string& input, const std::string& output,
                 const Flags& flags = {}, const ProgressCallback& progress = {});

/// The same in memory, for one picture of up to 8 bits that is not CMYK. `input` is empty for
/// a command that takes no picture. Flags that concern files have no effect.
Image render_image(const std::string& command, const Image& input, const Flags& flags = {},
                   const ProgressCallback& progress = {});

/// Renders picture after picture with one command. It starts its back end once, measures each look
/// once, and keeps its buffers for as long as the pictures have one size.
class Renderer {
 public:
  /// Reads the files that the flags name, such as a FIELD's picture.
  explicit Renderer(const std::string& command, const Flags& flags = {});
  ~Renderer();
  Renderer(Renderer&& other) noexcept;
  Renderer& operator=(Renderer&& other) noexcept;

  /// Replaces all the flags. If it throws, the old ones stay.
  void set_flags(const Flags& flags);

  /// As `render_image`.
  Image render(const Image& input = {}, const ProgressCallback& progress = {});
  /// The same with 16 bits. The result has all 16 only with {"depth", "16"}.
  Image16 render16(const Image16& input = {}, const ProgressCallback& progress = {});
  /// As the function of the same name.
  void render_file(const std::string& input, const std::string& output,
                   const ProgressCallback& progress = {});

  /// Makes the render that is under way, if there is one, throw Cancelled soon. Later ones are not
  /// affected.
  void cancel() noexcept;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace morphogen
#pragma GCC visibility pop

// The public functions.
#include <algorithm>
#include <cstring>

#include "api/engine.h"
#include "api/recipes/recipes.h"
#include "morphogen/morphogen.h"

namespace morphogen {
namespace {

template <class AnyImage>
Raster render_in_memory(Engine& engine, const AnyImage& input, const ProgressCallback& progress) {
  if (engine.settings().job.writes_cmyk)
    throw UsageError("--color: an Image cannot hold CMYK; use render_file");
  if (input.pixels.empty()) return engine.render_raster({}, progress);
  Raster picture{{{input.width, input.height}, input.channels, 8 * sizeof(input.pixels[0])}};
  const bool whole = std::min({input.width, input.height, input.channels}) >= 1 &&
                     input.channels <= 4 && std::max(input.width, input.height) <= kMaxSide &&
                     picture.format.size.area() * input.channels == std::ssize(input.pixels);
  if (!whole)
    throw UsageError(
        "the image's pixels do not match its size; give width x height x channels samples");
  const auto* bytes = reinterpret_cast<const uint8_t*>(input.pixels.data());
  picture.bytes.assign(bytes, bytes + picture.format.bytes());
  return engine.render_raster({"", &picture}, progress);
}

}  // namespace

struct Renderer::State {
  State(const std::string& name, const Flags& flags)
      : command(effect_command(name)), engine(command, arguments_of(command, flags)) {}

  const EffectCommand& command;
  Engine engine;
};

Renderer::Renderer(const std::string& command, const Flags& flags)
    : state_(std::make_unique<State>(command, flags)) {}
Renderer::~Renderer() = default;
Renderer::Renderer(Renderer&&) noexcept = default;
Renderer& Renderer::operator=(Renderer&&) noexcept = default;

void Renderer::set_flags(const Flags& flags) {
  state_->engine.configure(state_->command, arguments_of(state_->command, flags));
}

Image Renderer::render(const Image& input, const ProgressCallback& progress) {
  if (state_->engine.settings().common.depth == 16)
    throw UsageError("--depth: an Image has 8 bits; use an Image16 or render_file for 16");
  Raster result = render_in_memory(state_->engine, input, progress);
  return {result.format.size.width, result.format.size.height, result.format.channels,
          std::move(result.bytes)};
}

Image16 Renderer::render16(const Image16& input, const ProgressCallback& progress) {
  const Raster result = render_in_memory(state_->engine, input, progress);
  const PictureFormat& format = result.format;
  Image16 image{format.size.width, format.size.height, format.channels,
                std::vector<uint16_t>(format.size.area() * format.channels)};
  if (format.depth == 16) {
    std::memcpy(image.pixels.data(), result.bytes.data(), result.bytes.size());
  } else {
    std::transform(result.bytes.begin(), result.bytes.end(), image.pixels.begin(),
                   [](int level) { return 257 * level; });
  }
  return image;
}

void Renderer::render_file(const std::string& input, const std::string& output,
                           const ProgressCallback& progress) {
  std::vector<std::string> failures;
  JobReports reports;
  reports.failure = [&failures](const std::string& line) { failures.push_back(line); };
  state_->engine.render_files({input}, output, reports, progress);
  if (!failures.empty()) throw Error(failures.front());
}

void Renderer::cancel() noexcept {
  state_->engine.cancel();
}

std::string version() {
  return MORPHOGEN_VERSION;
}

void render_file(const std::string& command, const std::string& input, const std::string& output,
                 const Flags& flags, const ProgressCallback& progress) {
  Renderer(command, flags).render_file(input, output, progress);
}

Image render_image(const std::string& command, const Image& input, const Flags& flags,
                   const ProgressCallback& progress) {
  return Renderer(command, flags).render(input, progress);
}

}  // namespace morphogen

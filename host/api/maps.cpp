#include "api/maps.h"

#include <filesystem>

#include "core/text.h"
#include "image/chief_colours.h"
#include "image/layout.h"
#include "image/tone_reader.h"
#include "io/curve_file.h"
#include "io/digest.h"
#include "io/pictures.h"
#include "jobs/matte.h"

namespace morphogen::inline api {
namespace {

/// Release 0.1.0 stored a name that was not UTF-8 as if it had been Latin-1. This undoes that, if
/// only the undone name is that of a file.
std::string existing_name(const std::string& path) {
  std::error_code error;
  if (std::filesystem::exists(path, error)) return path;
  std::string bytes;
  for (size_t i = 0; i < path.size(); ++i) {
    const bool pair = (path[i] == '\xC2' || path[i] == '\xC3') && i + 1 < path.size();
    bytes += pair ? static_cast<char>((path[i] & 3) << 6 | (path[i + 1] & 63)) : path[i];
    i += pair ? 1 : 0;
  }
  return std::filesystem::exists(bytes, error) ? bytes : path;
}

}  // namespace

void MapReader::require_allowed() const {
  if (!allowed_) throw UsageError("this would name a file, which only the command line may do");
}

std::unique_ptr<RowSource> MapReader::open(const std::string& path) {
  if (pictures_.contains(path)) return std::make_unique<RasterSource>(*pictures_.at(path));
  require_allowed();
  return open_picture(paths_.emplace_back(existing_name(path)), {scratch_});
}

std::function<std::unique_ptr<MapFrames>()> MapReader::frames_named(const std::string& path) {
  if (pictures_.contains(path)) return {};
  require_allowed();
  const std::optional<Matte> matte = Matte::named(path, scratch_);
  if (!matte) return {};
  for (const std::string& file : matte->files())
    digest_ = digest_of_file(paths_.emplace_back(file), digest_);
  held_bytes_ += matte->footprint();
  return [matte] { return matte->open(); };
}

std::shared_ptr<const ToneMap> MapReader::read(const std::string& path, int64_t most) {
  const auto source = open(path);
  const PictureFormat& format = source->format();
  held_bytes_ += int64_t{sizeof(int16_t)} * tone_map_size(format.size, most).area();
  // Beside the decoder, a row each of samples, tones and sums.
  const int64_t rows = static_cast<int64_t>(format.row_bytes()) + int64_t{10} * format.size.width;
  least_memory_ = std::max(least_memory_, resting_ + held_bytes_ + source->footprint() + rows);
  const auto map = std::make_shared<ToneMap>(least_memory_ <= budget_ ? read_tone_map(*source, most)
                                                                      : ToneMap{{1, 1}, {0}});
  map->original = fit_layout({}, &format).size;
  digest_ = digest_of(map->tones.data(), sizeof(int16_t) * map->tones.size(),
                      digest_of_text(text_of(map->original), digest_));
  return map;
}

std::vector<NamedCurve> MapReader::read_curves(const std::string& path) {
  constexpr size_t kMostBytes = size_t{1} << 20;
  require_allowed();
  const std::string bytes = InputFile(paths_.emplace_back(path)).read_rest(kMostBytes);
  digest_ = digest_of_text(bytes, digest_);
  return parse_curves(bytes, path);
}

std::vector<Colour> MapReader::read_colours(const std::string& path, int count) {
  const auto source = open(path);
  least_memory_ =
      std::max(least_memory_, resting_ + held_bytes_ + source->footprint() + kChiefColoursBytes +
                                  static_cast<int64_t>(source->format().row_bytes()));
  if (least_memory_ > budget_) return {};
  std::vector<Colour> colours = chief_colours(*source, count);
  if (colours.empty())
    throw UsageError(path + " is all transparent; give a picture with some colours");
  digest_ = digest_of(colours.data(), sizeof(Colour) * colours.size(), digest_);
  return colours;
}

}  // namespace morphogen::inline api

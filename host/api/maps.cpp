#include "api/maps.h"

#include <filesystem>

#include "core/text.h"
#include "delivery/matte.h"
#include "image/alpha/opaque_source.h"
#include "image/chief_colours.h"
#include "image/data_map.h"
#include "image/layout.h"
#include "image/tone_reader.h"
#include "io/curve_file.h"
#include "io/digest.h"
#include "io/pictures.h"

namespace morphogen::inline api {
namespace {

/// A shape's smoothed edge is a blend with white, and would grow outwards in that pale colour.
void whiten_fringes(StartPicture& picture) {
  constexpr int kPaler = 16;
  const auto [width, height] = picture.size;
  std::vector<bool> is_fringe(picture.colours.size());
  for (int64_t i = 0; i < std::ssize(picture.colours); ++i) {
    int darkest = 255;
    int lightest = 0;
    for (int near = 0; near < 9; ++near) {
      const int64_t x = std::clamp<int64_t>(i % width + near % 3 - 1, 0, width - 1);
      const int64_t y = std::clamp<int64_t>(i / width + near / 3 - 1, 0, height - 1);
      const int paleness = StartPicture::paleness(picture.colours[y * width + x]);
      darkest = std::min(darkest, paleness);
      lightest = std::max(lightest, paleness);
    }
    is_fringe[i] = lightest >= StartPicture::kNearlyWhite &&
                   StartPicture::paleness(picture.colours[i]) > darkest + kPaler;
  }
  for (size_t i = 0; i < is_fringe.size(); ++i) {
    if (is_fringe[i]) picture.colours[i] = kWhiteColour;
  }
}

}  // namespace

void MapReader::require_allowed() const {
  if (!allowed_)
    throw UsageError(
        "the page has no such picture, and only the command line may name a file; drop the picture "
        "here");
}

std::unique_ptr<RowSource> MapReader::open(const std::string& path, const Decoding& decoding) {
  if (pictures_.contains(path)) return pictures_.at(path)(decoding);
  require_allowed();
  noted(path, {path});
  return open_picture(path, decoding);
}

const std::string& MapReader::noted(const std::string& name,
                                    const std::vector<std::string>& files) {
  return names_.emplace(name, files).first->first;
}

std::function<std::unique_ptr<MapFrames>()> MapReader::frames_named(const std::string& path) {
  if (pictures_.contains(path)) return {};
  require_allowed();
  const std::optional<Matte> matte = Matte::named(path, scratch_);
  if (!matte) return {};
  noted(path, matte->files());
  for (const std::string& file : matte->files()) digest_ = digest_of_file(file, digest_);
  held_bytes_ += matte->footprint();
  return [matte] { return matte->open(); };
}

std::shared_ptr<const ToneMap> MapReader::read(const std::string& path, int64_t most) {
  return read_grey(path, most, [&](RowSource& source) {
    MapCensus census;
    ToneMap map = read_data_map(source, most, census);
    census.require_meaning(path);
    return map;
  });
}

std::shared_ptr<const ToneMap> MapReader::read_drawing(const std::string& path, int64_t most) {
  return read_grey(path, most, [most](RowSource& source) { return read_tone_map(source, most); });
}

std::shared_ptr<const ToneMap> MapReader::read_grey(
    const std::string& path, int64_t most, const std::function<ToneMap(RowSource&)>& reduce) {
  const auto source = open(path, Decoding::of_map(scratch_));
  const PictureFormat& format = source->format();
  const int64_t bytes = int64_t{sizeof(int16_t)} * tone_map_size(format.size, most).area();
  held_bytes_ += bytes;
  // Beside the decoder: a second map, and rows of samples, tones and sums for both.
  const int64_t rows =
      2 * static_cast<int64_t>(format.row_bytes()) + int64_t{20} * format.size.width;
  least_memory_ =
      std::max(least_memory_, resting_ + held_bytes_ + source->footprint() + bytes + rows);
  const auto map =
      std::make_shared<ToneMap>(least_memory_ <= budget_ ? reduce(*source) : ToneMap{{1, 1}, {0}});
  map->original = fit_layout({}, &format).size;
  digest_ = digest_of(map->tones.data(), sizeof(int16_t) * map->tones.size(),
                      digest_of_text(text_of(map->original), digest_));
  return map;
}

std::shared_ptr<const StartPicture> MapReader::read_start(const std::string& path) {
  const auto file = open(path, {scratch_});
  OpaqueSource source(*file, kWhiteColour);
  const PictureFormat& format = source.format();
  const Size size = tone_map_size(format.size, kMostMapPixels / 4);
  auto start = std::make_shared<StartPicture>(
      StartPicture{{1, 1}, {kWhiteColour}, fit_layout({}, &file->format()).size});
  held_bytes_ += int64_t{sizeof(Colour)} * size.area();
  least_memory_ = std::max(least_memory_, resting_ + held_bytes_ + source.footprint() +
                                              static_cast<int64_t>(format.row_bytes()));
  if (least_memory_ > budget_) return start;
  start->size = size;
  start->colours.clear();
  start->colours.reserve(size.area());
  std::vector<uint8_t> row(format.row_bytes());
  const size_t bytes = format.depth / 8;
  for (int64_t y = 0, read = 0; y < size.height; ++y) {
    for (; read <= (2 * y + 1) * format.size.height / 2 / size.height; ++read)
      source.read(row.data());
    for (int64_t x = 0; x < size.width; ++x) {
      // The last byte of a sample is its highest.
      const uint8_t* red =
          &row[(3 * ((2 * x + 1) * format.size.width / 2 / size.width) + 1) * bytes - 1];
      start->colours.push_back({red[0], red[bytes], red[2 * bytes]});
    }
  }
  whiten_fringes(*start);
  digest_ = digest_of(start->colours.data(), sizeof(Colour) * start->colours.size(),
                      digest_of_text(text_of(start->original), digest_));
  return start;
}

std::vector<NamedCurve> MapReader::read_curves(const std::string& path) {
  constexpr size_t kMostBytes = size_t{1} << 20;
  require_allowed();
  const std::string bytes = InputFile(noted(path)).read_rest(kMostBytes);
  digest_ = digest_of_text(bytes, digest_);
  return parse_curves(bytes, path);
}

std::vector<Colour> MapReader::read_colours(const std::string& path, int count) {
  const auto source = open(path, {scratch_});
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

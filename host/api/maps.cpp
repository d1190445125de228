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
#include "io/graphics/graphic.h"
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

std::string MapReader::path_of(const std::string& name) const {
  require_allowed();
  return locate_ ? locate_(name) : name;
}

bool MapReader::has_file(const std::string& name) const {
  try {
    std::error_code error;
    return std::filesystem::is_regular_file(path_of(name), error);
  } catch (const UsageError&) {
    return false;
  }
}

std::string MapReader::noted(const std::string& name) {
  return names_.emplace(name, std::vector{path_of(name)}).first->second.front();
}

std::string MapReader::sound(const std::string& name) {
  std::string path = allowed_ ? noted(name) : name;
  InputFile(path).require_seekable();
  if (allowed_) digest_ = digest_of_file(path, digest_);
  return path;
}

void MapReader::add(const MapReader& other) {
  least_memory_ = std::max(least_memory_, other.least_memory_ + held_bytes_);
  held_bytes_ += other.held_bytes_;
  names_.insert(other.names_.begin(), other.names_.end());
  digest_ = digest_of(&other.digest_, sizeof other.digest_, digest_);
  follows_length |= other.follows_length;
  follows_clock |= other.follows_clock;
  heard.insert(other.heard.begin(), other.heard.end());
  has_lettering_ |= other.has_lettering_;
}

const std::string& MapReader::choose_font(const std::string& name) {
  const std::set<std::string> of_files{".ttf", ".otf", ".ttc", ".otc", ".woff", ".woff2", ".pfb"};
  const bool is_file = name.find('/') != name.npos || of_files.contains(extension_of(name));
  font_file_ = is_file ? noted(name) : font_file_named(name);
  if (is_file) digest_ = digest_of_file(font_file_, digest_);
  return font_file_;
}

NamedPictures::mapped_type MapReader::opener_of(const std::string& name) {
  if (pictures_.contains(name)) return pictures_.at(name);
  if (!name.starts_with(kLetteringPrefix) || has_file(name))
    return [path = noted(name)](const Decoding& decoding) {
      return open_picture(InputFile(path), decoding);
    };
  has_lettering_ = true;
  return [name, font = font_file_](Decoding decoding) {
    decoding.graphic.font_file = font;
    return as_shown(draw_lettering(name, decoding), decoding);
  };
}

NamedPictures::mapped_type MapReader::input(const std::string& name, const Decoding& decoding) {
  auto open = opener_of(name);
  open(decoding);
  if (names_.contains(name)) digest_ = digest_of_file(names_.at(name).front(), digest_);
  return open;
}

FieldSource MapReader::graphic(const std::string& name, bool as_data, double inset) {
  const auto open = [opener = opener_of(name), inset, scratch = scratch_](Size size) {
    Decoding decoding = Decoding::of_map(scratch);
    decoding.graphic = {.size = size, .fits = true, .inset = inset};
    return opener(decoding);
  };
  const auto draw = [open, as_data](Size size) {
    MapCensus census;
    return as_data ? read_data_map(*open(size), kMostMapPixels, census)
                   : read_tone_map(*open(size), kMostMapPixels);
  };
  // A small copy finds any fault now, and stands for it in a checkpoint.
  const ToneMap small = draw({256, 256});
  digest_ = digest_of(small.tones.data(), sizeof(int16_t) * small.tones.size(), digest_);
  const auto own = open({});
  held_bytes_ += own->footprint();
  return {.kind = FieldSource::Kind::graphic,
          .draw = draw,
          .own_size = name.starts_with(kLetteringPrefix) ? Size() : own->format().size};
}

GraphicRequest MapReader::fitted_start(const LayoutRequest& layout) {
  // It is the same for a proof and its print, and leaves room for growth.
  constexpr double kSide = 2000;
  constexpr double kRoom = 0.12;
  if (!layout.width || !layout.height) return {.inset = kRoom};
  const Layout sheet = fit_layout(
      {layout.width, layout.height, layout.dpi, {}, false, {.margin = layout.framing.margin}},
      nullptr);
  return {.size = sheet.grid(std::sqrt(sheet.across.exact * sheet.down.exact) / kSide),
          .fits = true,
          .inset = kRoom};
}

std::function<std::unique_ptr<MapFrames>()> MapReader::frames_named(const std::string& path) {
  if (pictures_.contains(path)) return {};
  const std::optional<Matte> matte = Matte::named(path_of(path), scratch_);
  if (!matte) return {};
  names_.emplace(path, matte->files());
  for (const std::string& file : matte->files()) digest_ = digest_of_file(file, digest_);
  held_bytes_ += matte->footprint();
  return [matte] { return matte->open(); };
}

std::shared_ptr<const ToneMap> MapReader::read(const std::string& path, int64_t most) {
  return read_grey(path, most, {}, [&](RowSource& source) {
    MapCensus census;
    ToneMap map = read_data_map(source, most, census);
    census.require_meaning(path);
    return map;
  });
}

std::shared_ptr<const ToneMap> MapReader::read_drawing(const std::string& path, int64_t most,
                                                       const GraphicRequest& fit) {
  return read_grey(path, most, fit,
                   [most](RowSource& source) { return read_tone_map(source, most); });
}

std::shared_ptr<const ToneMap> MapReader::read_grey(
    const std::string& path, int64_t most, const GraphicRequest& fit,
    const std::function<ToneMap(RowSource&)>& reduce) {
  Decoding decoding = Decoding::of_map(scratch_);
  decoding.graphic = fit;
  const auto source = open(path, decoding);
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

std::shared_ptr<const StartPicture> MapReader::read_start(const std::string& path,
                                                          const GraphicRequest& fit) {
  const auto file = open(path, {.scratch = scratch_, .graphic = fit});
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
